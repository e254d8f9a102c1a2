"""The tables of an output folder."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields

from festvox_plugin.formats.spreadsheet import format_table
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.labels import Labels, Verdict
from festvox_plugin.records.speech import Phones

_TOKEN_COLUMNS = (
    "utterance",
    "position",
    "word",
    "canonical",
    "realised",
    "confidence",
    "start",
    "end",
    "rules",
    "status",
)


def format_tokens(labels: Labels) -> str:
    """Return tokens.tsv: a row for every token, with its times in seconds."""
    return format_table(_TOKEN_COLUMNS, _token_rows(labels))


def _token_rows(labels: Labels) -> Iterator[Sequence[object]]:
    for utterance in labels.utterances:
        for position, (label, span) in enumerate(zip(utterance.tokens, utterance.spans(), strict=True), 1):
            phones = " ".join(label.canonical), " ".join(label.realised)
            status = label.status or ("suspect" if utterance.suspect else "")
            rules = "; ".join(label.rules).replace('"', "")
            yield (utterance.id, position, label.word, *phones, f"{label.confidence:.4f}", *span, rules, status)


def format_verdicts(verdicts: Sequence[Verdict]) -> str:
    """Return rules.tsv or validation.tsv: a row for every rule that was tried."""
    rows = ([_verdict_cell(value) for value in astuple(verdict)] for verdict in verdicts)
    return format_table([field.name for field in fields(Verdict)], rows)


def _verdict_cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value


def format_predictions(examples: Examples, predicted: Sequence[Phones], commonest: Sequence[Phones]) -> str:
    """Return predictions.tsv: for every token, the held-out prediction and that of the commonest-form baseline."""
    places = (
        (utterance.id, position, label.word)
        for utterance in examples.utterances
        for position, label in enumerate(utterance.tokens, 1)
    )
    rows = (
        (*place, " ".join(prediction), " ".join(baseline))
        for place, prediction, baseline in zip(places, predicted, commonest, strict=True)
    )
    return format_table(("utterance", "position", "word", "predicted", "commonest"), rows)
