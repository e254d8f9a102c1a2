"""The tables of Bennett and Black: each word's forms, percent correct, false positives and false negatives."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from festvox_plugin.database.transcriptions import read_transcriptions
from festvox_plugin.formats.labels_json import output_folder, read_labels
from festvox_plugin.formats.spreadsheet import read_table
from festvox_plugin.labelling.transcribed import transcribed_phones
from festvox_plugin.predictors.scores import error_rates, percent
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import Phones
from festvox_plugin.review.correction_checker import CorrectionChecker

Place = tuple[str, int]  # an utterance's id and a position in it

_MOST_WORDS = 12


def evaluate(
    folder: AnyPath, reference: AnyPath | None = None, *, words: Sequence[str] | None = None
) -> dict[str, Any]:
    """Score an output folder's labels, its held-out predictions and the baselines against `reference`.

    Without a reference the labels stand in for one, which measures agreement and not accuracy.
    """
    folder = output_folder(folder)
    labels = read_labels(folder)
    tokens = {(each.id, n): label for each in labels.utterances for n, label in enumerate(each.tokens, 1)}
    systems = {"labels": {place: label.realised for place, label in tokens.items()}} if reference else {}
    systems |= _predictions(folder / "predictions.tsv")
    systems["stock"] = {place: label.canonical for place, label in tokens.items()}
    truth: dict[Place, Phones | None] = {
        p: None if each.status == "undetermined" else each.realised for p, each in tokens.items()
    }
    warnings: list[str] = []
    offsets: list[float] = []
    if reference:
        truth = _reference(Path(reference), labels, warnings, offsets)
        if pinned := sum(tokens[place].status == "corrected" for place in truth):
            warnings.append(
                f"{pinned} of these tokens were corrected in this build, so their labels are not the aligner's."
            )
    if unscored := {place for place in truth if any(place not in system for system in systems.values())}:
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
    known = {place: phones for place, phones in truth.items() if phones}
    return {
        "reference": str(reference) if reference else "the build's own labels, which is agreement and not accuracy",
        "systems": list(systems),
        **_scores(list(truth), truth, systems),
        "phone_error": {
            name: error_rates([each[p] for p in known], list(known.values()))["phone_error"]
            for name, each in systems.items()
        },
        "boundary_ms": round(1000 * sum(offsets) / len(offsets), 1) if offsets else None,
        "words": {
            word: _scores(by_word[word], truth, systems) | {"forms": _forms(by_word[word], truth, systems)}
            for word in listed
        },
        "warnings": warnings,
    }


def _predictions(path: Path) -> dict[str, dict[Place, Phones]]:
    if not path.exists():
        return {}
    try:
        rows = [((name, int(at)), one, other) for _, (name, at, _, one, other) in read_table(path)[0][1:]]
    except ValueError:
        raise PostlexError(f"{path}: the file is damaged. Run `learn` again.") from None
    return {
        name: {row[0]: tuple(str(row[n]).split()) for row in rows} for n, name in ((1, "predictor"), (2, "commonest"))
    }


def _reference(path: Path, labels: Labels, warnings: list[str], offsets: list[float]) -> dict[Place, Phones | None]:
    """Read the reference. Where it has times, add how far each word boundary is from ours to `offsets`."""
    if not path.is_dir() and path.suffix.lower() not in (".textgrid", ".phn"):
        found = CorrectionChecker.of(labels).gather([path])
        warnings += found.warnings
        return found.tokens
    transcriptions = read_transcriptions(path)
    truth: dict[Place, Phones | None] = {}
    for utterance, analysis in zip(labels.utterances, labels.analyses, strict=True):
        if utterance.id in transcriptions:
            spans = utterance.spans()
            truth |= {(utterance.id, position): None for position in range(1, len(spans) + 1)}
            for index, word, phones in transcribed_phones(
                analysis.tokens, transcriptions[utterance.id].words, labels.phone_set
            ):
                truth[utterance.id, index + 1] = phones
                offsets += [abs(word.phones[0].start - spans[index][0]), abs(word.phones[-1].end - spans[index][1])]
    return truth


def _scores(
    places: list[Place], truth: Mapping[Place, Phones | None], systems: Mapping[str, Mapping[Place, Phones]]
) -> dict[str, Any]:
    known = [place for place in places if truth[place]]
    return {
        "tokens": len(known),
        "undetermined": len(places) - len(known),
        "percent_correct": {
            name: percent(sum(each[p] == truth[p] for p in known), len(known)) for name, each in systems.items()
        },
    }


def _forms(
    places: list[Place], truth: Mapping[Place, Phones | None], systems: Mapping[str, Mapping[Place, Phones]]
) -> dict[str, Any]:
    known = [place for place in places if truth[place]]
    counts = Counter(phones for place in known if (phones := truth[place]))
    counts.update({each[place]: 0 for each in systems.values() for place in known})
    return {
        " ".join(form): {"reference": count}
        | {
            name: {
                "count": sum(each[place] == form for place in known),
                "false_positives": sum(each[place] == form != truth[place] for place in known),
                "false_negatives": sum(each[place] != form == truth[place] for place in known),
            }
            for name, each in systems.items()
        }
        for form, count in counts.most_common()
    }
