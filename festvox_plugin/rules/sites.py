"""Find the places where a rule's tests pass."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from align.arrays import Bools, Ints
from festvox_plugin.records.columns import Column, column
from festvox_plugin.records.speech import PhoneSet, Pronunciation, Utterance
from festvox_plugin.rules.rule import REACH, Attribute, Rule, Test

_Site = tuple[str, str, str, str]
_SITE_ATTRIBUTES: tuple[Attribute, ...] = ("phone", "stress", "part", "edge")
_NOWHERE: _Site = ("0", "0", "0", "0")  # what Festival answers beyond the ends of an utterance


class Sites:
    """A row for each phone of some pronunciations, set between the canonical phones of their neighbours.

    Tokens are numbered through all the utterances. Strip `n` is the canonical pronunciation of token
    `n`; the strips of `others`, each a token's number and another pronunciation, follow.
    """

    def __init__(
        self, utterances: Sequence[Utterance], phone_set: PhoneSet, others: Iterable[tuple[int, Pronunciation]] = ()
    ) -> None:
        self._vowels = phone_set.vowels
        self._kinds: dict[_Site, int] = {_NOWHERE: 0, (phone_set.pause, "0", "0", "word"): 1}
        self._passing: dict[Test, Bools] = {}  # for each value of the attribute
        self._spelled: dict[Pronunciation, list[int]] = {}
        tokens = [token for utterance in utterances for token in utterance.tokens]
        self.strips = [(number, token.canonical) for number, token in enumerate(tokens)]

        rows = [0] * REACH
        spans: list[tuple[int, int]] = []

        def append(pronunciation: Pronunciation) -> None:
            spelled = self._spell(pronunciation)
            spans.append((len(rows), len(rows) + len(spelled)))
            rows.extend(spelled)

        for utterance in utterances:
            rows.append(1)
            for token in utterance.tokens:
                append(token.canonical)
                rows += [1] * token.before_pause
            rows += [0] * REACH
        for number, pronunciation in others:
            start, end = spans[number]
            rows += rows[start - REACH : start]
            append(pronunciation)
            rows += rows[end : end + REACH]
            self.strips.append((number, pronunciation))

        self.starts, self.ends = np.array(spans, np.int64).reshape(-1, 2).T
        self.strip_of = np.searchsorted(self.starts, np.arange(len(rows)), side="right") - 1
        self.token_of = np.array([number for number, _ in self.strips], np.int64)[self.strip_of]
        self.phone_rows = np.flatnonzero((self.strip_of >= 0) & (np.arange(len(rows)) < self.ends[self.strip_of]))
        self._word_rows = self.starts[: len(tokens)]
        kinds = np.array(rows)
        self._columns = {
            attribute: column(site[index] for site in self._kinds).take(kinds)
            for index, attribute in enumerate(_SITE_ATTRIBUTES)
        }
        self._columns["word"] = column(token.word for token in tokens).take(self.token_of)
        self._columns["pos"] = column(token.pos for token in tokens).take(self.token_of)

    def find(self, rule: Rule, rows: Ints | None = None) -> Ints:
        """Return the first row of each place where `rule` can apply, among `rows` if they are given."""
        if rows is None:
            rows = self._word_rows if rule.word else self.phone_rows
        for test in rule.tests:
            rows = rows[self.passes(test, rows, whole_word=rule.span.whole_word)]
        return rows

    def look(self, attribute: Attribute, rows: Ints) -> Column:
        return self._columns[attribute].take(rows)

    def passes(self, test: Test, rows: Ints, *, whole_word: bool) -> Bools:
        if whole_word and test.offset >= 0:
            rows = self.ends[self.strip_of[rows]] - 1
        values, codes = self._columns[test.attribute]
        if test not in self._passing:
            self._passing[test] = np.array([(value in test.values) == test.wanted for value in values], bool)
        return self._passing[test][codes[rows + test.offset]]

    def _spell(self, pronunciation: Pronunciation) -> list[int]:
        if pronunciation not in self._spelled:
            sites = _describe(pronunciation, self._vowels)
            self._spelled[pronunciation] = [self._kinds.setdefault(site, len(self._kinds)) for site in sites]
        return self._spelled[pronunciation]


def _describe(pronunciation: Pronunciation, vowels: frozenset[str]) -> Iterator[_Site]:
    """Yield each phone's attributes, as the segment features of scheme/features.scm give them."""
    for number, (phones, stress) in enumerate(pronunciation, 1):
        part = "onset"
        for index, phone in enumerate(phones, 1):
            edge = "none" if index < len(phones) else "syllable" if number < len(pronunciation) else "word"
            yield phone, str(stress), "nucleus" if phone in vowels else part, edge
            if phone in vowels:
                part = "coda"
