"""summary.json: counts, scores, what was skipped and why, and the settings."""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence

from festvox_plugin.guards.licence import Licences
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.predictors.scores import FOLDS, error_rates, percent
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.speech import Phones
from festvox_plugin.records.summary import Summary
from festvox_plugin.records.version import FORMAT


def summarise_labels(labels: Labels) -> Summary:
    """Return the part of the summary that needs no predictor."""
    tokens = [label for utterance in labels.utterances for label in utterance.tokens]
    forms: dict[str, Counter[str]] = defaultdict(Counter)
    for label in tokens:
        forms[label.word][" ".join(label.realised)] += 1
    changed = Counter(label.word for label in tokens if label.realised != label.canonical)
    varying = {*changed, *(word for word in labels.forms if word in forms)}
    listed = sorted(varying, key=lambda word: (-changed[word], word))
    summary: Summary = {
        "format": FORMAT,
        "settings": dict(labels.settings),
        "utterances": len(labels.utterances),
        "minutes": round(sum(utterance.segments[-1].end for utterance in labels.utterances) / 60, 1),
        "tokens": len(tokens),
        "changed_tokens": changed.total(),
        "corrected_tokens": sum(label.status == "corrected" for label in tokens),
        "changes_per_iteration": labels.changes,
        "rules_tried": len(labels.verdicts),
        "rules_kept": sum(verdict.kept for verdict in labels.verdicts),
        "skipped": labels.skipped,
        "suspect": {utterance.id: utterance.suspect for utterance in labels.utterances if utterance.suspect},
        "unknown_words": labels.unknown_words,
        "warnings": list(labels.warnings),
        "words": {word: {"changed": changed[word], "forms": dict(forms[word].most_common())} for word in listed},
    }
    if labels.read:
        summary["read"] = labels.read
    return summary


def add_scores(summary: Summary, examples: Examples, predicted: Sequence[Phones], commonest: Sequence[Phones]) -> None:
    """Add to `summary` how far held-out predictions agree with the labels, beside the two baselines.

    `predicted` and `commonest` have an entry for each token of `examples`.
    """
    systems = {"predictor": predicted, "commonest": commonest, "stock": [canonical for _, canonical in examples.keys]}
    by_word: dict[str, list[int]] = defaultdict(list)
    for number, label in enumerate(examples.labels):
        if label.status != "undetermined":
            by_word[label.word].append(number)

    def agreement(numbers: list[int]) -> dict[str, float]:
        return {
            name: percent(sum(phones[number] == examples.realised[number] for number in numbers), len(numbers))
            for name, phones in systems.items()
        }

    varying = [number for word in summary["words"] for number in by_word[word]]
    summary["held_out"] = {
        "method": f"agreement of the full rule set with the labels, in a {FOLDS}-fold cross-validation over utterances",
        "varying_tokens": len(varying),
        "percent_correct": agreement(varying),
        "errors": {name: error_rates(phones, examples.realised) for name, phones in systems.items()},
    }
    for word, entry in summary["words"].items():
        entry["percent_correct"] = agreement(by_word[word])


def add_accent_and_questions(summary: Summary, licences: Licences) -> None:
    """Add to `summary` the accent that the rules speak, and the changes that they leave for the user to confirm."""
    summary["accent"] = [
        {
            "description": habit.description,
            "rules": [rule.text for rule in habit.rules],
            "heard": habit.shown,
            "of": habit.places,
        }
        for habit in licences.safe.accent.habits
    ]
    summary["questions"] = licences.questions


def format_summary(summary: Summary) -> str:
    """Return the text of summary.json."""
    return json.dumps(summary, indent=1, ensure_ascii=False) + "\n"
