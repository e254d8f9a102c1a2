"""The tables of Bennett and Black: each word's forms, percent correct, false positives and false negatives."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from festvox_plugin.database.transcriptions import read_transcriptions
from festvox_plugin.formats.labels_json import output_folder, read_labels
from festvox_plugin.formats.spreadsheet import read_table
from festvox_plugin.labelling.transcribed import transcribed_phones
from festvox_plugin.predictors.scores import error_rates, percent
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Label, Labels
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import Phones
from festvox_plugin.review.correction_collector import CorrectionCollector

Place = tuple[str, int]  # an utterance's id and a position in it
Truth = dict[Place, Phones | None]  # None where the reference is undetermined
Systems = dict[str, dict[Place, Phones]]  # by name, what each source of pronunciations gives

_MOST_WORDS = 12


class _Reference(NamedTuple):
    """What the systems are scored against."""

    truth: Truth
    boundary_errors: list[float]  # seconds from each of its word boundaries to ours, if it has times
    warnings: list[str]


def evaluate(
    folder: AnyPath, reference: AnyPath | None = None, *, words: Sequence[str] | None = None
) -> dict[str, Any]:
    """Score an output folder's labels, its held-out predictions and the baselines against `reference`.

    Without a reference the labels stand in for one, which measures agreement and not accuracy.
    """
    folder = output_folder(folder)
    labels = read_labels(folder)
    tokens = {
        (utterance.id, position): label
        for utterance in labels.utterances
        for position, label in enumerate(utterance.tokens, 1)
    }
    systems = {"labels": {place: label.realised for place, label in tokens.items()}} if reference else {}
    systems |= _read_predictions(folder / "predictions.tsv")
    systems["stock"] = {place: label.canonical for place, label in tokens.items()}
    truth, boundary_errors, warnings = _choose_reference(reference, labels, tokens)
    unscored = {place for place in truth if any(place not in system for system in systems.values())}
    if unscored:
        truth = {place: phones for place, phones in truth.items() if place not in unscored}
        warnings.append(f"{len(unscored)} tokens of suspect utterances were left out.")
    if not any(truth.values()):
        raise PostlexError(f"{reference}: it labels no token of {folder}. Check the utterance ids and the words.")

    by_word: dict[str, list[Place]] = defaultdict(list)
    for place in truth:
        by_word[tokens[place].word].append(place)
    changed = Counter(tokens[place].word for place, phones in truth.items() if phones != tokens[place].canonical)
    listed = words or labels.settings.get("words") or sorted(by_word, key=lambda word: -changed[word])[:_MOST_WORDS]
    warnings += [f'There is no token of "{word}" to score.' for word in words or () if word not in by_word]
    return {
        "reference": str(reference) if reference else "the build's own labels, which is agreement and not accuracy",
        "systems": list(systems),
        **_scores(list(truth), truth, systems),
        "phone_error": _phone_errors(truth, systems),
        "boundary_ms": round(1000 * sum(boundary_errors) / len(boundary_errors), 1) if boundary_errors else None,
        "words": {
            word: _scores(by_word[word], truth, systems) | {"forms": _form_counts(by_word[word], truth, systems)}
            for word in listed
        },
        "warnings": warnings,
    }


def _read_predictions(path: Path) -> Systems:
    """Return the two systems in predictions.tsv, or none if nothing has been learned."""
    if not path.exists():
        return {}
    systems: Systems = {"predictor": {}, "commonest": {}}
    try:
        rows, _ = read_table(path)
        for _line, (utterance_id, position, _word, predicted, commonest) in rows[1:]:
            place = utterance_id, int(position)
            systems["predictor"][place] = tuple(predicted.split())
            systems["commonest"][place] = tuple(commonest.split())
    except ValueError:
        raise PostlexError(f"{path}: the file is damaged. Run `learn` again.") from None
    return systems


def _choose_reference(path: AnyPath | None, labels: Labels, tokens: Mapping[Place, Label]) -> _Reference:
    """Return the reference at `path`, or without one the labels themselves."""
    if not path:
        truth = {place: None if label.status == "undetermined" else label.realised for place, label in tokens.items()}
        return _Reference(truth, [], [])
    reference = _read_reference(Path(path), labels)
    corrected = sum(tokens[place].status == "corrected" for place in reference.truth)
    if corrected:
        reference.warnings.append(
            f"{corrected} of these tokens were corrected in this build, so their labels are not the aligner's."
        )
    return reference


def _read_reference(path: Path, labels: Labels) -> _Reference:
    """Read a corrections table, or time-aligned transcriptions."""
    if not path.is_dir() and path.suffix.lower() not in (".textgrid", ".phn"):
        corrections = CorrectionCollector.of(labels).gather([path])
        return _Reference(corrections.tokens, [], corrections.warnings)
    transcriptions = read_transcriptions(path)
    truth: Truth = {}
    boundary_errors = []
    for utterance, analysis in zip(labels.utterances, labels.analyses, strict=True):
        if utterance.id in transcriptions:
            spans, words = utterance.spans(), transcriptions[utterance.id].words
            truth |= {(utterance.id, position): None for position in range(1, len(spans) + 1)}
            for index, word, phones in transcribed_phones(analysis.tokens, words, labels.phone_set):
                truth[utterance.id, index + 1] = phones
                start, end = spans[index]
                boundary_errors += [abs(word.phones[0].start - start), abs(word.phones[-1].end - end)]
    return _Reference(truth, boundary_errors, [])


def _phone_errors(truth: Truth, systems: Systems) -> dict[str, float]:
    """Return each system's phone error rate, in percent."""
    known = {place: phones for place, phones in truth.items() if phones}
    return {
        name: error_rates([system[place] for place in known], list(known.values()))["phone_error"]
        for name, system in systems.items()
    }


def _scores(places: list[Place], truth: Truth, systems: Systems) -> dict[str, Any]:
    """Return how many of these tokens can be scored, and the percentage that each system gets right."""
    known = [place for place in places if truth[place]]
    return {
        "tokens": len(known),
        "undetermined": len(places) - len(known),
        "percent_correct": {
            name: percent(sum(system[place] == truth[place] for place in known), len(known))
            for name, system in systems.items()
        },
    }


def _form_counts(places: list[Place], truth: Truth, systems: Systems) -> dict[str, Any]:
    """Return for each form of one word its count in the reference, and each system's count and errors."""
    known = {place: truth[place] for place in places if truth[place]}
    counts = Counter(phones for phones in known.values() if phones)
    counts.update({system[place]: 0 for system in systems.values() for place in known})  # forms the reference lacks
    forms = {}
    for form, count in counts.most_common():
        in_reference = {place for place, phones in known.items() if phones == form}
        entry: dict[str, Any] = {"reference": count}
        for name, system in systems.items():
            chosen = {place for place in known if system[place] == form}
            entry[name] = {
                "count": len(chosen),
                "false_positives": len(chosen - in_reference),
                "false_negatives": len(in_reference - chosen),
            }
        forms[" ".join(form)] = entry
    return forms
