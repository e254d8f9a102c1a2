"""Realign only the stretch of an utterance that a change to one token can reach.

Agüero et al. (2009, section 2) realign the whole database for each rule, because a changed phone
also moves its neighbours. A window around each token takes in those neighbours at far less cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from align.arrays import Floats
from align.decoding.aligner import Aligner, Alignment, Phones, VariantScores
from align.decoding.viterbi import NO_TOKEN
from align.models.tying import PAUSE

_CONTEXT_PHONES = 2  # phones on either side, made up to whole words
_BEAM = 50.0  # nats
_WIDE_BEAM = 4 * _BEAM
_RETRY_FACTOR = 3  # widens the beam of `scores_in_place` if it finds no path
LARGEST_MARGIN = 100.0  # nats; a variant that loses by more is not told from one that is impossible


class Borders(NamedTuple):
    """Where a window of tokens lies in its utterance."""

    start: int  # its first frame
    end: int  # one past its last
    left: int  # the number of the phone before it
    right: int  # and after it


@dataclass(frozen=True, slots=True)
class Trial:
    """Another variant of one token, tried against the one it has."""

    margin: float  # the best path through the new variant, less the best through the old, in nats
    first: int  # the window's first token
    start: int  # and its first frame
    window: Alignment | None  # None if there is no path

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
    over the whole utterance would then find the same path. `features` are those of the whole
    utterance. The margin is clipped to LARGEST_MARGIN either way.
    """
    choices = whole.choices
    first, last = _window_edge(choices, token, -1), _window_edge(choices, token, 1)
    while True:
        edges = borders(aligner, whole, first, last)
        start, end = edges.start, edges.end
        options = [{choice: 0.0} for choice in choices[first : last + 1]]
        options[token - first][variant] = 0.0
        window = align_window(aligner, features, edges, options, (_BEAM, _WIDE_BEAM))
        if window and window.rivals[token - first][choices[token]] < -_BEAM:  # pruned, so the gain is not yet known
            window = align_window(aligner, features, edges, options, (_WIDE_BEAM,))
        if window is None:
            return Trial(-LARGEST_MARGIN, first, start, None)
        scores = window.rivals[token - first]
        margin = max(-LARGEST_MARGIN, min(LARGEST_MARGIN, scores[variant] - scores[choices[token]]))
        if margin <= 0:
            return Trial(margin, first, start, window)
        # The paths have rejoined wherever a phone begins in the state that the old path had there.
        rejoined = np.flatnonzero(window.onsets & (window.states == whole.states[start:end]))
        token_frames = np.flatnonzero(window.tokens == token - first)
        grow_left = first > 0 and not np.any((rejoined > 0) & (rejoined < token_frames[0]))
        grow_right = last < len(choices) - 1 and not np.any(rejoined > token_frames[-1] + 1)
        if not (grow_left or grow_right):
            return Trial(margin, first, start, window)
        if grow_left:
            first -= 1
        if grow_right:
            last += 1


def scores_in_place(
    aligner: Aligner,
    features: Floats,
    whole: Alignment,
    token: int,
    variants: Sequence[Phones],
    beam: float = LARGEST_MARGIN,
) -> VariantScores:
    """Return the score of each of `variants` in the place of one token, less the best one's, in nats.

    The token is realigned with one neighbour on either side. If there is no path, all score 0.
    """
    first, last = max(token - 1, 0), min(token + 1, len(whole.choices) - 1)
    edges = borders(aligner, whole, first, last)
    options = [{choice: 0.0} for choice in whole.choices[first : last + 1]]
    options[token - first] = dict.fromkeys(variants, 0.0)
    window = align_window(aligner, features, edges, options, (beam, _RETRY_FACTOR * beam))
    return window.rivals[token - first] if window else options[token - first]


def align_window(
    aligner: Aligner, features: Floats, edges: Borders, options: Sequence[VariantScores], beams: Sequence[float]
) -> Alignment | None:
    """Align `options` with the frames within `edges`. `features` are those of the whole utterance."""
    start, end, left, right = edges
    return aligner.align(features, options, start=start, end=end, left=left, right=right, beams=beams)


def _window_edge(choices: tuple[Phones, ...], token: int, direction: int) -> int:
    """Return the nearest token to the left (-1) or right (1) that gives `token` _CONTEXT_PHONES of context."""
    phones = 0
    while phones < _CONTEXT_PHONES and 0 <= token + direction < len(choices):
        token += direction
        phones += len(choices[token])
    return token


def borders(aligner: Aligner, whole: Alignment, first: int, last: int) -> Borders:
    """Return where the window of tokens `first` to `last` starts and ends, and the phones that border on it."""
    inside = np.flatnonzero((whole.tokens >= first) & (whole.tokens <= last))
    start, end, left, right = 0, len(whole.tokens), PAUSE, PAUSE
    if first > 0:
        start = int(inside[0])
        left = int(aligner.phones_of(whole.states[start - 1]))
    if last < len(whole.choices) - 1:
        end = int(inside[-1]) + 1
        right = int(aligner.phones_of(whole.states[end]))
    return Borders(start, end, left, right)
