"""Train a speaker model from aligned frames."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from align.arrays import Floats, Ints, kernel
from align.features.frames import DIMENSIONS
from align.models.mdef import STATES
from align.models.tying import Tying

WIDTH = 40  # DIMENSIONS, padded to a whole number of vector registers

# How many frames' worth of trust each prior gets.
ALIKE = 1e9  # for a state: so much that the triphones of a phone are all alike
_PHONE_STATE_PRIOR = 10.0
_COVARIANCE_PRIOR = 100.0


class SpeakerModel(NamedTuple):
    """One Gaussian a state. The states of a phone state share a full covariance."""

    share: float
    phone_states: Ints  # [state]
    whiteners: Floats  # [phone state, dimension, WIDTH]: `frame @ whitener` has unit covariance
    centres: Floats  # [state, WIDTH]: whitened means
    peaks: Floats  # [phone state]


def no_speaker() -> SpeakerModel:
    """Return a speaker model that has no say."""
    return SpeakerModel(0.0, np.zeros(0, np.int32), *(np.zeros((0,) * rank, np.float32) for rank in (3, 2, 1)))


@dataclass(frozen=True, slots=True)
class SpeakerStatistics:
    """All that training needs to know of some frames. Each frame counts from its state's expected mean."""

    counts: Floats  # [state]
    sums: Floats  # [state, dimension]
    squares: Floats  # [phone state, dimension, dimension]

    def __add__(self, other: "SpeakerStatistics") -> "SpeakerStatistics":
        return SpeakerStatistics(self.counts + other.counts, self.sums + other.sums, self.squares + other.squares)

    def __sub__(self, other: "SpeakerStatistics") -> "SpeakerStatistics":
        return SpeakerStatistics(self.counts - other.counts, self.sums - other.sums, self.squares - other.squares)


def collect(aligned: Iterable[tuple[Floats, Ints]], tying: Tying, expected: Floats) -> SpeakerStatistics:
    """Add up (features, states) pairs. `expected` is each state's mean before any training."""
    total = SpeakerStatistics(
        np.zeros(len(expected)),
        np.zeros(expected.shape),
        np.zeros((len(tying.phones) * STATES, DIMENSIONS, DIMENSIONS)),
    )
    for features, states in aligned:
        _accumulate(features, states, tying.phone_states, expected, total.counts, total.sums, total.squares)
    return total


@kernel
def _accumulate(
    features: Floats, states: Ints, phone_states: Ints, expected: Floats, counts: Floats, sums: Floats, squares: Floats
) -> None:
    offset = np.empty(DIMENSIONS)
    for frame, state in enumerate(states):
        counts[state] += 1
        for row in range(DIMENSIONS):
            offset[row] = features[frame, row] - expected[state, row]
            sums[state, row] += offset[row]
        square = squares[phone_states[state]]
        for row in range(DIMENSIONS):
            scale = offset[row]
            for column in range(DIMENSIONS):
                square[row, column] += scale * offset[column]


def linear_scorer(statistics: SpeakerStatistics, tying: Tying, expected: Floats) -> Floats:
    """Return [dimension + 1, phone state]: a rough model with one covariance for all, which is a matrix product."""
    edges = np.searchsorted(tying.phone_states, np.arange(len(statistics.squares)))
    counts = np.add.reduceat(statistics.counts, edges)[:, None]
    moves = np.add.reduceat(statistics.sums, edges) / (counts + _PHONE_STATE_PRIOR)
    scatter = statistics.squares.sum(axis=0) - (moves * counts).T @ moves + _COVARIANCE_PRIOR * np.eye(DIMENSIONS)
    means = expected[edges] + moves
    slopes = np.linalg.solve(scatter / (counts.sum() + _COVARIANCE_PRIOR), means.T)
    return np.vstack([slopes, -0.5 * np.einsum("sd,ds->s", means, slopes)]).astype(np.float32)


def estimate(statistics: SpeakerStatistics, tying: Tying, expected: Floats, state_prior: float) -> SpeakerModel:
    """Return the speaker model that `statistics` support.

    A state's mean is its expected one, moved as its phone state moved, then moved by its own frames
    as far as their number outweighs `state_prior`. So a triphone that the speaker never said still
    has a fair model.
    """
    counts, sums = statistics.counts[:, None], statistics.sums
    edges = np.searchsorted(tying.phone_states, np.arange(len(statistics.squares) + 1))
    shared_counts = np.add.reduceat(counts, edges[:-1])
    shared_moves = np.add.reduceat(sums, edges[:-1]) / (shared_counts + _PHONE_STATE_PRIOR)
    moves = (sums + state_prior * shared_moves[tying.phone_states]) / (counts + state_prior)

    groups = [slice(start, end) for start, end in pairwise(edges)]
    scatter = statistics.squares.copy()
    for shared, own in enumerate(groups):
        explained = moves[own].T @ (sums[own] - 0.5 * counts[own] * moves[own])
        scatter[shared] -= explained + explained.T
    pooled = (scatter.sum(axis=0) + _COVARIANCE_PRIOR * np.eye(DIMENSIONS)) / (counts.sum() + _COVARIANCE_PRIOR)
    covariances = (scatter + _COVARIANCE_PRIOR * pooled) / (shared_counts[:, :, None] + _COVARIANCE_PRIOR)

    whiteners = np.zeros((len(groups), DIMENSIONS, WIDTH), np.float32)
    whiteners[:, :, :DIMENSIONS] = np.linalg.inv(np.linalg.cholesky(covariances)).swapaxes(1, 2)
    means = (expected + moves).astype(np.float32)
    centres = np.vstack([means[own] @ whitener for own, whitener in zip(groups, whiteners, strict=True)])
    peaks = np.log(whiteners.diagonal(axis1=1, axis2=2)).sum(axis=1) - DIMENSIONS / 2 * math.log(2 * math.pi)
    return SpeakerModel(1.0, tying.phone_states, whiteners, centres, peaks)
