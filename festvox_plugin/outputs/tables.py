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
    def rows() -> Iterator[Sequence[object]]:
        for utterance in labels.utterances:
            for position, (label, span) in enumerate(zip(utterance.tokens, utterance.spans(), strict=True), 1):
                phones = " ".join(label.canonical), " ".join(label.realised)
                status = label.status or "suspect" * bool(utterance.suspect)
                rules = "; ".join(label.rules).replace('"', "")
                yield (utterance.id, position, label.word, *phones, f"{label.confidence:.4f}", *span, rules, status)

    return format_table(_TOKEN_COLUMNS, rows())


def format_verdicts(verdicts: Sequence[Verdict]) -> str:
    rows = ([{True: "yes", False: "no"}[v] if isinstance(v, bool) else v for v in astuple(each)] for each in verdicts)
    return format_table([field.name for field in fields(Verdict)], rows)


def format_predictions(examples: Examples, predicted: Sequence[Phones], commonest: Sequence[Phones]) -> str:
    places = ((each.id, n, label.word) for each in examples.utterances for n, label in enumerate(each.tokens, 1))
    rows = (
        (*place, " ".join(one), " ".join(other)) for place, one, other in zip(places, predicted, commonest, strict=True)
    )
    return format_table(("utterance", "position", "word", "predicted", "commonest"), rows)
