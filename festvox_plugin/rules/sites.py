"""Find the places where a rule's tests pass."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from align.arrays import Bools, Ints
from festvox_plugin.records.columns import Column, column
from festvox_plugin.records.speech import PhoneSet, Pronunciation, Utterance
from festvox_plugin.rules.rule import REACH, Attribute, Rule, Test

_Site = tuple[str, str, str, str]  # a phone's value for each of _SITE_ATTRIBUTES
_SITE_ATTRIBUTES: tuple[Attribute, ...] = ("phone", "stress", "part", "edge")
_NOWHERE: _Site = ("0", "0", "0", "0")  # what Festival answers beyond the ends of an utterance
_NOWHERE_CODE, _PAUSE_CODE = 0, 1


class Sites:
    """The table that rules are matched in: a row for each phone, between the canonical phones of its neighbours.

    Tokens are numbered through all the utterances. A strip is the run of rows of one pronunciation.
    Strip `n` is the canonical pronunciation of token `n`; the strips of `others`, each a token's number
    and another pronunciation, follow.

    Attributes:
        strips: The token's number and the pronunciation of each strip.
        starts: (strips,) the first row of each strip.
        ends: (strips,) the row after its last.
        strip_of: (rows,) the last strip that starts at or before each row.
        token_of: (rows,) the token of that strip.
        phone_rows: The rows inside strips, which leaves out pauses, padding and copied context.
    """

    def __init__(
        self, utterances: Sequence[Utterance], phone_set: PhoneSet, others: Iterable[tuple[int, Pronunciation]] = ()
    ) -> None:
        self._vowels = phone_set.vowels
        pause = (phone_set.pause, "0", "0", "word")
        self._site_codes: dict[_Site, int] = {_NOWHERE: _NOWHERE_CODE, pause: _PAUSE_CODE}
        self._passing: dict[Test, Bools] = {}  # for each value of the attribute
        self._encoded: dict[Pronunciation, list[int]] = {}
        tokens = [token for utterance in utterances for token in utterance.tokens]
        others = list(others)
        self.strips = [(number, token.canonical) for number, token in enumerate(tokens)] + others

        codes, spans = self._lay_out(utterances, others)
        rows = np.arange(len(codes))
        self.starts, self.ends = np.array(spans, np.int64).reshape(-1, 2).T
        self.strip_of = np.searchsorted(self.starts, rows, side="right") - 1
        self.token_of = np.array([number for number, _ in self.strips], np.int64)[self.strip_of]
        self.phone_rows = np.flatnonzero((self.strip_of >= 0) & (rows < self.ends[self.strip_of]))
        self._word_rows = self.starts[: len(tokens)]
        self._columns = {
            attribute: column(site[index] for site in self._site_codes).take(codes)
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
        """Return the value of `attribute` in each of `rows`."""
        return self._columns[attribute].take(rows)

    def passes(self, test: Test, rows: Ints, *, whole_word: bool) -> Bools:
        """Return a (rows,) mask of where `test` passes, for a rule that starts at each of `rows`.

        For a `whole_word` rule, offsets to the right count from the word's last phone.
        """
        if whole_word and test.offset >= 0:
            rows = self.ends[self.strip_of[rows]] - 1
        values, codes = self._columns[test.attribute]
        if test not in self._passing:
            self._passing[test] = np.fromiter(map(test.values.__contains__, values), bool, len(values)) == test.wanted
        return self._passing[test][codes[rows + test.offset]]

    def _lay_out(
        self, utterances: Sequence[Utterance], others: Iterable[tuple[int, Pronunciation]]
    ) -> tuple[Ints, list[tuple[int, int]]]:
        """Return the (rows,) site codes, and the start and end of each strip. Padding keeps tests in bounds."""
        padding = [_NOWHERE_CODE] * REACH
        codes = list(padding)
        spans: list[tuple[int, int]] = []

        def add_strip(pronunciation: Pronunciation) -> None:
            strip = self._encode(pronunciation)
            spans.append((len(codes), len(codes) + len(strip)))
            codes.extend(strip)

        for utterance in utterances:
            codes.append(_PAUSE_CODE)
            for token in utterance.tokens:
                add_strip(token.canonical)
                if token.before_pause:
                    codes.append(_PAUSE_CODE)
            codes += padding
        for number, pronunciation in others:
            start, end = spans[number]
            codes += codes[start - REACH : start]
            add_strip(pronunciation)
            codes += codes[end : end + REACH]
        return np.array(codes), spans

    def _encode(self, pronunciation: Pronunciation) -> list[int]:
        """Return the site code of each phone, and give a new code to any site not yet seen."""
        if pronunciation not in self._encoded:
            sites = _describe(pronunciation, self._vowels)
            self._encoded[pronunciation] = [self._site_codes.setdefault(site, len(self._site_codes)) for site in sites]
        return self._encoded[pronunciation]


def _describe(pronunciation: Pronunciation, vowels: frozenset[str]) -> Iterator[_Site]:
    """Yield each phone's attributes, as the segment features of scheme/features.scm give them."""
    for number, (phones, stress) in enumerate(pronunciation, 1):
        part = "onset"
        final_edge = "syllable" if number < len(pronunciation) else "word"
        for index, phone in enumerate(phones, 1):
            edge = "none" if index < len(phones) else final_edge
            yield phone, str(stress), "nucleus" if phone in vowels else part, edge
            if phone in vowels:
                part = "coda"
