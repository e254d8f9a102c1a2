"""The CRF predictor: the Python twin of scheme/crf.scm."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

from festvox_plugin.formats.sexpr import quote, strings
from festvox_plugin.predictors.crf.features import Bands, Row, phone_rows, scheme_feature
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.speech import Phones, PhoneSet, Pronunciation, Token, Utterance, phones_of
from festvox_plugin.records.syllables import pair_phones, rewritten
from festvox_plugin.rules.rule import SAME

KEEP = SAME  # a label is what a phone becomes, with spaces between; "" deletes it
Scores = dict[str, float]  # by label, with KEEP first
Weights = Mapping[str, Mapping[str, Mapping[str, Mapping[str, int]]]]  # phone -> column -> value -> label

UNIT = 1000  # weights are whole thousandths, so that Festival adds them up exactly as Python does
_FIRST = ("phoneme", "word", "far -1", "far 1", "near -1", "near 1")  # the most telling columns


def labels_of(canonical: Phones, realised: Phones, vowels: frozenset[str]) -> list[str]:
    outputs = pair_phones(canonical, realised, vowels)
    return [
        " ".join(KEEP if new == old else new for new in output) for old, output in zip(canonical, outputs, strict=True)
    ]


def outputs_of(canonical: Phones, labels: Sequence[str]) -> list[Phones]:
    return [
        tuple(old if new == KEEP else new for new in label.split())
        for old, label in zip(canonical, labels, strict=True)
    ]


@dataclass(frozen=True, slots=True)
class Posterior:
    """The distribution over one token's labels, given its whole chain."""

    canonical: Phones
    scores: list[Scores]  # the first and last include all that lies outside the token
    links: Mapping[tuple[str, str], float]
    total: float  # log of the sum over all labellings
    marginals: list[Scores]

    def probability(self, labels: Sequence[str]) -> float:
        score = sum(scores.get(label, -math.inf) for scores, label in zip(self.scores, labels, strict=True))
        return math.exp(score + sum(self.links.get(pair, 0) for pair in pairwise(labels)) - self.total)

    def best(self, count: int) -> list[tuple[Phones, float]]:
        """Return the likeliest pronunciations with their probabilities."""
        beam: list[tuple[float, tuple[str, ...]]] = [(0.0, ())]
        for scores in self.scores:
            longer = (
                (score + own + self.links.get((*labels[-1:], label), 0), (*labels, label))  # type: ignore[arg-type]
                for score, labels in beam
                for label, own in scores.items()
            )
            beam = sorted(longer, key=lambda path: -path[0])[: 3 * count]
        found: dict[Phones, float] = {}
        for score, labels in beam:
            if phones := sum(outputs_of(self.canonical, labels), ()):
                found[phones] = found.get(phones, 0) + math.exp(score - self.total)
        return sorted(found.items(), key=lambda pair: -pair[1])[:count]


@dataclass(frozen=True, slots=True)
class Crf:
    name: ClassVar[str] = "crf"

    phone_set: PhoneSet
    columns: Sequence[str]
    bands: Bands
    labels: Mapping[str, Sequence[str]]  # that each phone can take, KEEP first
    spoken: Mapping[str, Sequence[str]]  # those of them that Festival considers
    weights: Weights
    links: Mapping[tuple[str, str], int]  # from one label to the next
    across: bool  # whether a chain is an utterance, or a word
    caution: int  # by which a change must beat keeping the phone
    gates: Mapping[str, int]  # the least promise for which a phone's other features are read

    def predict(self, utterances: Sequence[Utterance]) -> list[Pronunciation]:
        predicted = []
        for tokens, scores in self._chains(utterances, self._spoken_scores):
            labels = iter(self._viterbi(scores))
            for token in tokens:
                phones = phones_of(token.canonical)
                outputs = outputs_of(phones, [next(labels) for _ in phones])
                same = sum(outputs, ()) in (phones, ())
                predicted.append(
                    token.canonical if same else rewritten(token.canonical, outputs, self.phone_set.vowels)
                )
        return predicted

    def probabilities(self, utterances: Sequence[LabelledUtterance], analyses: Sequence[Utterance]) -> list[float]:
        labels = (label for utterance in utterances for label in utterance.tokens)
        return [
            posterior.probability(labels_of(label.canonical, label.realised, self.phone_set.vowels))
            for label, posterior in zip(labels, self.posteriors(analyses), strict=True)
        ]

    def posteriors(self, utterances: Sequence[Utterance]) -> Iterator[Posterior]:
        links = {pair: weight / UNIT for pair, weight in self.links.items()}
        for tokens, whole in self._chains(utterances, self._scores):
            scores = [{label: score / UNIT for label, score in each.items()} for each in whole]
            before = _messages(scores, links)
            after = _messages(scores[::-1], {(b, a): weight for (a, b), weight in links.items()})[::-1]
            total = _log_sum([before[0][label] + own + after[0][label] for label, own in scores[0].items()])
            start = 0
            for token in tokens:
                span = range(start, start := start + len(phones_of(token.canonical)))
                own = [
                    {x: s + before[n][x] * (n == span[0]) + after[n][x] * (n == span[-1]) for x, s in scores[n].items()}
                    for n in span
                ]
                marginals = [
                    {x: math.exp(before[n][x] + s + after[n][x] - total) for x, s in scores[n].items()} for n in span
                ]
                yield Posterior(phones_of(token.canonical), own, links, total, marginals)

    def _chains(
        self, utterances: Sequence[Utterance], score: Callable[[Row], Scores]
    ) -> Iterator[tuple[Sequence[Token], list[Scores]]]:
        for utterance in utterances:
            words = [list(map(score, rows)) for rows in phone_rows(utterance, self.columns, self.bands, self.phone_set)]
            if self.across:
                yield utterance.tokens, [scores for word in words for scores in word]
            else:
                yield from (([token], word) for token, word in zip(utterance.tokens, words, strict=True))

    def _scores(self, row: Row, only: Container[str] = ()) -> Scores:
        scores: Scores = dict.fromkeys(self.labels.get(row["phoneme"], (KEEP,)), 0)
        for name, values in self.weights.get(row["phoneme"], {}).items():
            for label, weight in values.get(row[name], {}).items() if not only or name in only else ():
                scores[label] += weight
        return scores

    def _cautious(self, row: Row, only: Container[str] = ()) -> Scores:
        """Return the scores of the labels that may be spoken. A wrong change is worse than a missed one."""
        scores, labels = self._scores(row, only), self.spoken.get(row["phoneme"], (KEEP,))
        return {label: scores[label] - self.caution * (label != KEEP) for label in labels}

    def promise(self, row: Row) -> float:
        """Return how far the best change leads, going by the first few features alone."""
        keep, *changes = self._cautious(row, _FIRST).values()
        return max(changes, default=-math.inf) - keep

    def _spoken_scores(self, row: Row) -> Scores:
        return self._cautious(row) if self.promise(row) >= self.gates.get(row["phoneme"], 0) else {KEEP: 0}

    def changes(self, rows: Iterable[Row]) -> Iterator[tuple[Row, str]]:
        """Yield the row and the label wherever a change would win, links aside."""
        for row in rows:
            scores = self._cautious(row)
            if (best := max(scores, key=scores.__getitem__)) != KEEP:
                yield row, best

    def _viterbi(self, chain: list[Scores]) -> list[str]:
        if not self.links:
            return [max(scores, key=scores.__getitem__) for scores in chain]
        paths = [(score, [label]) for label, score in chain[0].items()]
        for scores in chain[1:]:
            paths = [
                max(
                    ((score + own + self.links.get((path[-1], label), 0), [*path, label]) for score, path in paths),
                    key=lambda p: p[0],
                )
                for label, own in scores.items()
            ]
        return max(paths, key=lambda path: path[0])[1]

    def scheme(self) -> str:
        lines = [f"((across {'t' if self.across else 'nil'})", " (bands"]
        for name, table in self.bands.items():
            bands = (
                strings([band, *(word for word in table if table[word] == band)])
                for band in sorted(set(table.values()))
            )
            lines.append(f"  ({name} {' '.join(bands)})")
        lines += ["  )", " (links"]
        for first in sorted({first for first, _ in self.links}):
            pairs = (f"({quote(b)} {weight})" for (a, b), weight in self.links.items() if a == first)
            lines.append(f"  ({quote(first)} {' '.join(pairs)})")
        lines += ["  )", " (phones"]
        for phone, labels in self.spoken.items():
            lines.append(
                f"  ({quote(phone)} ({' '.join(f'({quote(label)} {strings(label.split())})' for label in labels)})"
            )
            lines.append(f"   ({' '.join(str(-self.caution * (label != KEEP)) for label in labels)})")
            for early in (True, False):
                lines.append("   (" if early else f"   {self.gates[phone]} (")
                for name, values in self.weights.get(phone, {}).items():
                    rows = {value: [each.get(label, 0) for label in labels] for value, each in values.items()}
                    cells = [f"({quote(v)} {' '.join(map(str, row))})" for v, row in rows.items() if len(set(row)) > 1]
                    if cells and (name in _FIRST) == early:
                        lines.append(f"    ({scheme_feature(name)} {' '.join(cells)})")
                lines[-1] += ")"
            lines[-1] += ")"
        return "\n".join([*lines, "  ))"])


def _messages(chain: list[Scores], links: Mapping[tuple[str, str], float]) -> list[Scores]:
    """Return, for each label at each place, the log of the sum over all the labellings before it."""
    messages = [dict.fromkeys(chain[0], 0.0)]
    for scores, following in pairwise(chain):
        ends = {label: messages[-1][label] + score for label, score in scores.items()}
        if links:
            messages.append({b: _log_sum([end + links.get((a, b), 0) for a, end in ends.items()]) for b in following})
        else:
            messages.append(dict.fromkeys(following, _log_sum(list(ends.values()))))
    return messages


def _log_sum(values: list[float]) -> float:
    top = max(values)
    return top + math.log(sum(math.exp(value - top) for value in values))
