"""Realign only the stretch of an utterance that a change to one token can reach."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from align.arrays import Floats
from align.decoding.aligner import Aligner, Alignment, Phones, VariantScores
from align.decoding.viterbi import NO_TOKEN
from align.models.tying import PAUSE

_MARGIN = 2  # phones on either side, made up to whole words
_BEAM = 50.0  # nats
LARGEST_MARGIN = 100.0  # nats; a variant that loses by more is not told from one that is impossible


@dataclass(frozen=True, slots=True)
class Trial:
    """Another variant of one token, tried against the one it has."""

    margin: float  # the best path through the new variant, less the best through the old
    first: int  # the window's first token and first frame
    start: int
    window: Alignment | None

    def spliced(self, whole: Alignment) -> Alignment:
        """Return `whole` with the window's best path in place of its own."""
        window = self.window
        if window is None:
            return whole
        tokens = np.where(window.tokens == NO_TOKEN, NO_TOKEN, window.tokens + self.first).astype(np.int32)
        before, after = slice(self.start), slice(self.start + len(tokens), None)
        end = self.first + len(window.choices)
        tokens = np.concatenate([whole.tokens[before], tokens, whole.tokens[after]])
        onsets = np.concatenate([whole.onsets[before], window.onsets, whole.onsets[after]])
        onsets[1:] &= (tokens[1:] != NO_TOKEN) | (tokens[:-1] != NO_TOKEN)  # pauses that meet are one
        return Alignment(
            choices=whole.choices[: self.first] + window.choices + whole.choices[end:],
            rivals=whole.rivals[: self.first] + window.rivals + whole.rivals[end:],
            tokens=tokens,
            states=np.concatenate([whole.states[before], window.states, whole.states[after]]),
            scores=np.concatenate([whole.scores[before], window.scores, whole.scores[after]]),
            onsets=onsets,
        )


def try_variant(aligner: Aligner, features: Floats, whole: Alignment, token: int, variant: Phones) -> Trial:
    """Offer `variant` to one token of `whole`, and realign it with its neighbours.

    If it wins, the window grows until the new path has rejoined the old at both ends. The search
    over the whole utterance would then find the same path.
    """
    choices = whole.choices
    first, last = _reach(choices, token, -1), _reach(choices, token, 1)
    while True:
        start, end, left, right = borders(aligner, whole, first, last)
        options = [{choice: 0.0} for choice in choices[first : last + 1]]
        options[token - first][variant] = 0.0
        window = aligner.align(features[start:end], options, left=left, right=right, beams=(_BEAM, 4 * _BEAM))
        if window and window.rivals[token - first][choices[token]] < -_BEAM:  # pruned, so the gain is not yet known
            window = aligner.align(features[start:end], options, left=left, right=right, beams=(4 * _BEAM,))
        if window is None:
            return Trial(-LARGEST_MARGIN, first, start, None)
        scores = window.rivals[token - first]
        margin = max(-LARGEST_MARGIN, min(LARGEST_MARGIN, scores[variant] - scores[choices[token]]))
        if margin <= 0:
            return Trial(margin, first, start, window)
        rejoined = np.flatnonzero(window.states == whole.states[start:end])
        own = np.flatnonzero(window.tokens == token - first)
        left_is_open = first > 0 and not np.any(window.onsets[rejoined] & (rejoined > 0) & (rejoined < own[0]))
        right_is_open = last < len(choices) - 1 and not np.any(window.onsets[rejoined] & (rejoined > own[-1] + 1))
        if not (left_is_open or right_is_open):
            return Trial(margin, first, start, window)
        first, last = first - left_is_open, last + right_is_open


def scores_in_place(
    aligner: Aligner,
    features: Floats,
    whole: Alignment,
    token: int,
    variants: Sequence[Phones],
    beam: float = LARGEST_MARGIN,
) -> VariantScores:
    """Return the score of each of `variants` in the place of one token, less the best one's."""
    first, last = max(token - 1, 0), min(token + 1, len(whole.choices) - 1)
    start, end, left, right = borders(aligner, whole, first, last)
    options = [{choice: 0.0} for choice in whole.choices[first : last + 1]]
    options[token - first] = dict.fromkeys(variants, 0.0)
    window = aligner.align(features[start:end], options, left=left, right=right, beams=(beam, 3 * beam))
    return window.rivals[token - first] if window else options[token - first]


def _reach(choices: tuple[Phones, ...], token: int, step: int) -> int:
    phones = 0
    while phones < _MARGIN and 0 <= token + step < len(choices):
        token += step
        phones += len(choices[token])
    return token


def borders(aligner: Aligner, whole: Alignment, first: int, last: int) -> tuple[int, int, int, int]:
    """Return where the window of tokens `first` to `last` starts and ends, and the phones that border on it."""
    inside = np.flatnonzero((whole.tokens >= first) & (whole.tokens <= last))
    start, end, left, right = 0, len(whole.tokens), PAUSE, PAUSE
    if first > 0:
        start = int(inside[0])
        left = int(aligner.phones_of(whole.states[start - 1]))
    if last < len(whole.choices) - 1:
        end = int(inside[-1]) + 1
        right = int(aligner.phones_of(whole.states[end]))
    return start, end, left, right
