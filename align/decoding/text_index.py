"""Shortlist the parts of a long text that a window of speech may be from, in time that does not grow with the text.

Each run of four phones that was heard votes for the places where the text has it. Votes for the same
offset between speech and text add up, as in the seeding of a search for a gene.
"""

from collections.abc import Iterable

import numpy as np

from align.arrays import Ints
from align.decoding.spotting import HALVES, PAUSED, Chain, excerpt
from align.models.tying import PAUSE

Span = tuple[int, int]  # of the text's phones: the first, and one past the last

_GRAM = 4  # phones
_BASE = 256  # more than there are phones
_MOST_PLACES = 40  # a run of phones that the text has more often says little
_STRETCH = 120  # phones heard that vote together: about ten seconds
_DRIFT = 16  # phones by which the offset may change within a stretch
_WINNERS = 2  # offsets for each stretch
_MARGIN = 200  # phones on either side of a winner
_WINDOW = 800  # phones: more than a window of speech holds


class TextIndex:
    """The chain of a text, and where each run of its phones lies."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._junctions = np.flatnonzero(chain.tokens == PAUSED)
        # The number of phones before each junction.
        self.token_starts = (self._junctions - np.arange(len(self._junctions))) // HALVES
        grams = _grams(chain.columns[chain.tokens != PAUSED][::HALVES] // HALVES)
        self._places = np.argsort(grams, kind="stable")
        self._grams = grams[self._places]

    @property
    def length(self) -> int:
        """The number of phones in the text."""
        return int(self.token_starts[-1])

    def shortlist(self, heard: Ints) -> list[Span]:
        """Return the spans of the text that are most like `heard`, the (steps,) phones of a phone loop."""
        phones = heard[(np.diff(heard, prepend=-1) != 0) & (heard != PAUSE)]
        grams = _grams(phones)
        lows, highs = self._grams.searchsorted(grams), self._grams.searchsorted(grams, "right")
        votes = [
            self._places[low:high] - position if high - low <= _MOST_PLACES else self._places[:0]
            for position, (low, high) in enumerate(zip(lows, highs, strict=True))
        ]
        spans = []
        for start in range(0, len(votes), _STRETCH // 2):
            offsets = np.sort(np.concatenate(votes[start : start + _STRETCH]))
            for _ in range(_WINNERS):
                if len(offsets):
                    support = offsets.searchsorted(offsets + _DRIFT) - np.arange(len(offsets))
                    winner = int(offsets[support.argmax()])
                    spans.append((winner + start - _MARGIN, winner + start + _STRETCH + _MARGIN))
                    offsets = offsets[np.abs(offsets - winner) > _MARGIN]
        return spans

    def around(self, tokens: Ints) -> list[Span]:
        """Return a span around each of the tokens on a (steps,) path."""
        starts = self.token_starts[np.unique(tokens[tokens >= 0])].tolist()
        return [(start - _MARGIN, start + _MARGIN) for start in starts]

    def after(self, token: int) -> Span:
        """Return the span that a window is from if the reader goes on after `token`."""
        start = int(self.token_starts[token])
        return start - _MARGIN, start + _WINDOW

    def chain_of(self, spans: Iterable[Span]) -> Chain:
        """Return the chain of the tokens that `spans` touch. They may overlap, and reach beyond the text."""
        tokens = len(self.token_starts) - 1
        merged: list[list[int]] = []
        for start, end in sorted(spans):
            first = int(np.clip(self.token_starts.searchsorted(start, "right") - 1, 0, tokens - 1))
            last = int(np.clip(self.token_starts.searchsorted(end), first + 1, tokens))
            if merged and first <= merged[-1][1] + 1:
                merged[-1][1] = max(merged[-1][1], last)
            else:
                merged.append([first, last])
        return excerpt(self._chain, [(self._junctions[first], self._junctions[last]) for first, last in merged])


def _grams(phones: Ints) -> Ints:
    """Return a number for each run of _GRAM phones."""
    count = max(len(phones) - _GRAM + 1, 0)
    grams = np.zeros(count, np.int64)
    for position in range(_GRAM):
        grams = grams * _BASE + phones[position : position + count]
    return grams
