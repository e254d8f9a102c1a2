"""Retime the states of aligned phones for a statistical voice: Viterbi training of a hidden semi-Markov model.

Such a voice speaks each state's mean spectrum for a predicted time. So it gains from states whose frames are alike,
and loses by states whose lengths are erratic. The model weighs the one against the other: a frame costs its squared
distance from its state's mean in this context, and a state costs its squared departure from an expected length.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from align.arrays import IMPOSSIBLE, Floats, Ints, kernel
from align.models.mdef import STATES

PAUSE = 0  # its number among the phones

_ITERATIONS = 5
_REACH = 10  # frames that a boundary may move in one iteration
_CONTEXT_PRIOR = 60.0  # frames at which a neighbouring phone's effect on a mean is half believed
_LENGTH_WEIGHT = 80.0  # nats for a squared departure that equals the expected length
_TOWARDS_USUAL = 0.3  # of an expected length is the state's mean length; the rest is a third of its phone's
_SHORTEST_SCALE = 2.0  # frames; so that the shortest states can still move
_LEAST_VARIANCE = 1e-6  # for so few frames that the means fit them exactly


@dataclass(frozen=True, slots=True)
class Timing:
    """The phones of one utterance, and where their states end."""

    features: Floats  # (frames, dimensions)
    phones: Ints  # (phones,)
    ends: Ints  # (STATES * phones,) rising strictly, up to the number of frames


Mapper = Callable[[Callable[[int], Timing], range], list[Timing]]


def retime(timings: Sequence[Timing], map_utterances: Mapper) -> list[Timing]:
    """Return `timings` with their states moved. `map_utterances(function, numbers)` may work in parallel."""
    for _ in range(_ITERATIONS):
        timings = map_utterances(partial(_realigned, timings, _estimate(timings)), range(len(timings)))
    return list(timings)


@dataclass(frozen=True, slots=True)
class _Models:
    """What each state of each utterance is expected to be like. The lists have an entry for each utterance."""

    means: list[Floats]  # (states, dimensions)
    lengths: list[Floats]  # (states,) in frames
    variance: float  # of every dimension alike, since cepstral distortion weighs them alike


def _estimate(timings: Sequence[Timing]) -> _Models:
    """Estimate each mean as that of its state, plus an effect of the phone before, plus one of the phone after."""
    lengths = np.concatenate([np.diff(timing.ends, prepend=0) for timing in timings]).astype(np.float32)
    sums = np.concatenate([np.add.reduceat(timing.features, np.r_[0, timing.ends[:-1]]) for timing in timings])
    phones = np.concatenate([timing.phones for timing in timings])
    states = (STATES * phones[:, None] + np.arange(STATES)).ravel()

    means = _pooled(states, sums, lengths)
    for shift in (1, -1):  # utterances begin and end with pauses, so a roll may cross from one to the next
        contexts = states * (phones.max() + 1) + np.repeat(np.roll(phones, shift), STATES)
        means += _pooled(contexts, sums - means * lengths[:, None], lengths, _CONTEXT_PRIOR)
    squares = sum(float(np.square(timing.features).sum(dtype=np.float64)) for timing in timings)
    residual = squares + (means * (means * lengths[:, None] - 2 * sums)).sum(dtype=np.float64)

    thirds = np.repeat(lengths.reshape(-1, STATES).mean(axis=1), STATES)
    usual = _pooled(states, lengths[:, None], np.ones_like(lengths))[:, 0]
    expected = (1 - _TOWARDS_USUAL) * thirds + _TOWARDS_USUAL * usual
    starts = np.cumsum([len(timing.ends) for timing in timings[:-1]], dtype=np.int64)
    variance = max(float(residual / lengths.sum() / sums.shape[1]), _LEAST_VARIANCE)
    return _Models(np.split(means, starts), np.split(expected, starts), variance)


def _pooled(groups: Ints, sums: Floats, counts: Floats, prior: float = 0.0) -> Floats:
    """Return for each row the mean of its group, shrunk towards 0 by `prior` further counts.

    Args:
        groups: (rows,) numbers.
        sums: (rows, dimensions).
        counts: (rows,) how many observations each sum is of.
        prior: a count.
    """
    _, groups = np.unique(groups, return_inverse=True)
    membership = csr_array((np.ones(len(groups), np.float32), (groups, np.arange(len(groups)))))
    means: Floats = (membership @ sums) / (membership @ counts + prior)[:, None]
    return means[groups].astype(np.float32)


def _realigned(timings: Sequence[Timing], models: _Models, number: int) -> Timing:
    timing, expected = timings[number], models.lengths[number]
    weights = _LENGTH_WEIGHT / np.maximum(expected, _SHORTEST_SCALE)
    weights[np.repeat(timing.phones == PAUSE, STATES)] = 0  # a pause may have any length
    ends = best_ends(timing.features, models.means[number], models.variance, timing.ends, expected, weights)
    return replace(timing, ends=ends)


@kernel
def best_ends(features: Floats, means: Floats, variance: float, ends: Ints, expected: Floats, weights: Floats) -> Ints:
    """Return the likeliest ends of a sequence of states, each within `_REACH` frames of its old one.

    Every state keeps at least one frame, and the last end stays.

    Args:
        features: (frames, dimensions).
        means: (states, dimensions).
        variance: of each dimension about its mean.
        ends: (states,) the old ends, rising strictly up to the number of frames.
        expected: (states,) lengths in frames.
        weights: (states,) nats for each squared frame by which a length departs from the expected one.
    """
    width = 2 * _REACH + 1
    # Column c stands for a boundary c - _REACH frames after its old place. Row 0 is the start of the utterance.
    scores = np.full((len(ends) + 1, width), IMPOSSIBLE)
    scores[0, _REACH] = 0.0
    best_starts = np.zeros((len(ends), width), np.int64)
    for state in range(len(ends)):
        old_start = ends[state - 1] if state else 0
        first, last = max(old_start - _REACH, 0), min(ends[state] + _REACH, len(features))
        running = np.zeros(last - first + 1)  # the log-likelihood of this state for the frames from `first` on
        for frame in range(first, last):
            distance = np.float32(0.0)
            for dimension in range(features.shape[1]):
                difference = features[frame, dimension] - means[state, dimension]
                distance += difference * difference
            running[frame - first + 1] = running[frame - first] - 0.5 * distance / variance

        for end in range(max(ends[state] - _REACH, 1), last + 1):
            column = end - ends[state] + _REACH
            for start in range(first, min(old_start + _REACH + 1, end)):
                start_column = start - old_start + _REACH
                score = scores[state, start_column] + running[end - first] - running[start - first]
                score -= weights[state] * (end - start - expected[state]) ** 2
                if score > scores[state + 1, column]:
                    scores[state + 1, column], best_starts[state, column] = score, start_column

    moved, column = ends.copy(), _REACH
    for state in range(len(ends) - 1, -1, -1):
        moved[state] += column - _REACH
        column = best_starts[state, column]
    return moved
