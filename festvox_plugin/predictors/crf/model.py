"""The CRF predictor: the Python twin of scheme/crf.scm."""

import math
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, TypeVar

from festvox_plugin.formats.sexpr import quote, strings
from festvox_plugin.predictors.crf.chain import (
    KEEP,
    Posterior,
    Scores,
    Transitions,
    forward_backward,
    labels_of,
    outputs_of,
    viterbi,
)
from festvox_plugin.predictors.crf.features import Bands, Row, phone_rows, scheme_feature
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.speech import PhoneSet, Pronunciation, Token, Utterance, phones_of
from festvox_plugin.records.syllables import resyllabified

Weights = Mapping[str, Mapping[str, Mapping[str, Mapping[str, int]]]]  # phone -> column -> value -> label
PairWeights = Mapping[str, Mapping[str, Mapping[str, Mapping[tuple[str, str], int]]]]  # ... -> previous label, label
_Name = TypeVar("_Name")

UNIT = 1000  # weights are whole thousandths, so that Festival adds them up exactly as Python does
_GATE_COLUMNS = ("phoneme", "word", "far -1", "far 1", "near -1", "near 1")  # the most telling


class _Chain(NamedTuple):
    """An utterance or a word, with the scores of each of its phones and the transitions into each."""

    tokens: Sequence[Token]
    scores: list[Scores]
    links: list[Transitions]


@dataclass(frozen=True, slots=True)
class Crf:
    """A CRF that keeps, deletes, replaces or adds to each canonical phone (Qader et al., 2015, section 3)."""

    name: ClassVar[str] = "crf"

    phone_set: PhoneSet
    columns: Sequence[str]
    bands: Bands
    labels: Mapping[str, Sequence[str]]  # that each phone can take, KEEP first
    spoken: Mapping[str, Sequence[str]]  # those of them that Festival considers
    weights: Weights
    transitions: Mapping[tuple[str, str], int]  # from one label to the next
    across: bool  # whether a chain is an utterance, or a word
    caution: int  # by which a change must beat keeping the phone
    gates: Mapping[str, int]  # the least `promise` for which a phone's other features are read
    pair_weights: PairWeights = field(default_factory=dict)  # of a bigram-only model, which has no others

    def predict(self, utterances: Sequence[Utterance]) -> list[Pronunciation]:
        """Return a pronunciation for each token. One that would lose every phone stays canonical."""
        predicted = []
        for tokens, chain, links in self._chains(utterances, self._spoken_scores):
            labels = iter(viterbi(chain, links))
            for token in tokens:
                canonical = phones_of(token.canonical)
                outputs = outputs_of(canonical, [next(labels) for _ in canonical])
                phones = sum(outputs, ())
                if phones and phones != canonical:
                    predicted.append(resyllabified(token.canonical, outputs, self.phone_set.vowels))
                else:
                    predicted.append(token.canonical)
        return predicted

    def probabilities(self, utterances: Sequence[LabelledUtterance], analyses: Sequence[Utterance]) -> list[float]:
        """Return the probability of each token's realised phones."""
        labels = (label for utterance in utterances for label in utterance.tokens)
        return [
            posterior.probability(labels_of(label.canonical, label.realised, self.phone_set.vowels))
            for label, posterior in zip(labels, self.posteriors(analyses), strict=True)
        ]

    def posteriors(self, utterances: Sequence[Utterance]) -> Iterator[Posterior]:
        """Yield each token's distribution over all its labels, with no caution and no gates."""
        transitions = _in_nats(self.transitions)
        for tokens, chain, links in self._chains(utterances, self._scores):
            yield from forward_backward(
                [phones_of(token.canonical) for token in tokens],
                list(map(_in_nats, chain)),
                list(map(_in_nats, links)) if self.pair_weights else [transitions] * len(chain),
            )

    def _chains(self, utterances: Sequence[Utterance], score: Callable[[Row], Scores]) -> Iterator[_Chain]:
        """Yield a chain for each utterance, or for each word."""
        for utterance in utterances:
            words = list(phone_rows(utterance, self.columns, self.bands, self.phone_set))
            if self.across:
                yield self._chain(utterance.tokens, [row for word in words for row in word], score)
            else:
                for token, word in zip(utterance.tokens, words, strict=True):
                    yield self._chain([token], word, score)

    def _chain(self, tokens: Sequence[Token], rows: Sequence[Row], score: Callable[[Row], Scores]) -> _Chain:
        scores = list(map(score, rows))
        if not self.pair_weights:
            return _Chain(tokens, scores, [self.transitions] * len(rows))
        links = list(map(self._pair_scores, rows))
        # The first phone is taken to follow one that was kept.
        scores[0] = {label: own + links[0].get((KEEP, label), 0) for label, own in scores[0].items()}
        return _Chain(tokens, scores, links)

    def _pair_scores(self, row: Row) -> Transitions:
        """Return the sum of a phone's bigram feature weights, for each previous label and label."""
        scores: Counter[tuple[str, str]] = Counter()
        for column, by_value in self.pair_weights.get(row["phoneme"], {}).items():
            scores.update(by_value.get(row[column], {}))
        return scores

    def _scores(self, row: Row, only: Container[str] = ()) -> Scores:
        """Return the sum of a phone's feature weights for each label, from all columns or `only` some."""
        scores: Scores = dict.fromkeys(self.labels.get(row["phoneme"], (KEEP,)), 0)
        for column, by_value in self.weights.get(row["phoneme"], {}).items():
            if not only or column in only:
                for label, weight in by_value.get(row[column], {}).items():
                    scores[label] += weight
        return scores

    def _cautious_scores(self, row: Row, only: Container[str] = ()) -> Scores:
        """Return the scores of the labels that may be spoken. A wrong change is worse than a missed one."""
        scores, labels = self._scores(row, only), self.spoken.get(row["phoneme"], (KEEP,))
        return {label: scores[label] if label == KEEP else scores[label] - self.caution for label in labels}

    def promise(self, row: Row) -> float:
        """Return how far the best change leads KEEP, going by `_GATE_COLUMNS` alone."""
        keep, *changes = self._cautious_scores(row, _GATE_COLUMNS).values()
        return max(changes, default=-math.inf) - keep

    def _spoken_scores(self, row: Row) -> Scores:
        """Return the scores as Festival works them out: a phone that fails its gate is simply kept."""
        if self.promise(row) >= self.gates.get(row["phoneme"], 0):
            return self._cautious_scores(row)
        return {KEEP: 0}

    def changes(self, rows: Iterable[Row]) -> Iterator[tuple[Row, str]]:
        """Yield the row and the label wherever a change would win, transitions aside."""
        for row in rows:
            scores = self._cautious_scores(row)
            best = max(scores, key=scores.__getitem__)
            if best != KEEP:
                yield row, best

    def scheme(self) -> str:
        """Return the frequency bands, the transitions and each phone's weights as Scheme data."""
        lines = [f"((across {'t' if self.across else 'nil'})", " (bands"]
        for name, band_of in self.bands.items():
            bands = (
                strings([band, *(word for word in band_of if band_of[word] == band)])
                for band in sorted(set(band_of.values()))
            )
            lines.append(f"  ({name} {' '.join(bands)})")
        lines += ["  )", " (links"]
        lines += [f"  {link}" for link in _format_links(self.transitions)]
        lines += ["  )", " (pairs"]
        for phone, columns in self.pair_weights.items():
            lines.append(f"  ({quote(phone)}")
            for column, by_value in columns.items():
                cells = (f"({quote(value)} {' '.join(_format_links(pairs))})" for value, pairs in by_value.items())
                lines.append(f"   ({scheme_feature(column)} {' '.join(cells)})")
            lines[-1] += ")"
        lines += ["  )", " (phones"]
        lines += [self._format_phone(phone) for phone in self.spoken]
        return "\n".join([*lines, "  ))"])

    def _format_phone(self, phone: str) -> str:
        """Return `(PHONE (LABEL ...) (BIAS ...) (GATE-COLUMN ...) GATE (OTHER-COLUMN ...))`."""
        labels = " ".join(f"({quote(label)} {strings(label.split())})" for label in self.spoken[phone])
        biases = " ".join("0" if label == KEEP else str(-self.caution) for label in self.spoken[phone])
        columns = self.weights.get(phone, {})
        before_gate = "".join(self._format_column(phone, column) for column in columns if column in _GATE_COLUMNS)
        after_gate = "".join(self._format_column(phone, column) for column in columns if column not in _GATE_COLUMNS)
        return (
            f"  ({quote(phone)} ({labels})\n   ({biases})\n   ({before_gate})\n   {self.gates[phone]} ({after_gate}))"
        )

    def _format_column(self, phone: str, column: str) -> str:
        """Return a new line with the weights of each value that favours some label, or "" if none does."""
        cells = []
        for value, by_label in self.weights[phone][column].items():
            weights = [by_label.get(label, 0) for label in self.spoken[phone]]
            if len(set(weights)) > 1:
                cells.append(f"({quote(value)} {' '.join(map(str, weights))})")
        return f"\n    ({scheme_feature(column)} {' '.join(cells)})" if cells else ""


def _in_nats(weights: Mapping[_Name, float]) -> dict[_Name, float]:
    return {name: weight / UNIT for name, weight in weights.items()}


def _format_links(transitions: Mapping[tuple[str, str], int]) -> Iterator[str]:
    """Yield `(LABEL (NEXT WEIGHT) ...)` for each label that some transition leaves."""
    for label in sorted({first for first, _ in transitions}):
        pairs = (f"({quote(second)} {weight})" for (first, second), weight in transitions.items() if first == label)
        yield f"({quote(label)} {' '.join(pairs)})"
