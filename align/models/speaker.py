"""Train a speaker model from aligned frames."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from align.arrays import Floats, Ints, lean_kernel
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

    share: float  # its weight in the blend of log-likelihoods
    phone_states: Ints  # [state]
    whiteners: Floats  # [phone state, dimension, WIDTH]: `frame @ whitener` has unit covariance
    centres: Floats  # [state, WIDTH]: whitened means
    peaks: Floats  # [phone state]: the log density at the mean


def no_speaker() -> SpeakerModel:
    """Return an empty speaker model of weight 0. Its arrays have the usual types, so kernels compile only once."""
    return SpeakerModel(
        share=0.0,
        phone_states=np.zeros(0, np.int32),
        whiteners=np.zeros((0, 0, 0), np.float32),
        centres=np.zeros((0, 0), np.float32),
        peaks=np.zeros(0, np.float32),
    )


@dataclass(frozen=True, slots=True)
class SpeakerStatistics:
    """Sufficient statistics of aligned frames. Each frame is measured from its state's expected mean."""

    counts: Floats  # [state]
    sums: Floats  # [state, dimension]
    squares: Floats  # [phone state, dimension, dimension]

    def __add__(self, other: "SpeakerStatistics") -> "SpeakerStatistics":
        return SpeakerStatistics(self.counts + other.counts, self.sums + other.sums, self.squares + other.squares)

    def __sub__(self, other: "SpeakerStatistics") -> "SpeakerStatistics":
        return SpeakerStatistics(self.counts - other.counts, self.sums - other.sums, self.squares - other.squares)


def collect(aligned: Iterable[tuple[Floats, Ints]], tying: Tying, expected: Floats) -> SpeakerStatistics:
    """Return the sufficient statistics of some aligned utterances.

    Args:
        aligned: the (frames, DIMENSIONS) features and (frames,) states of each.
        expected: (states, DIMENSIONS) each state's mean before any training.
    """
    total = SpeakerStatistics(
        np.zeros(len(expected)),
        np.zeros(expected.shape),
        np.zeros((len(tying.phones) * STATES, DIMENSIONS, DIMENSIONS)),
    )
    for features, states in aligned:
        offsets = (features - expected[states]).astype(np.float64)
        _accumulate(offsets, states, tying.phone_states, total.counts, total.sums, total.squares)
    return total


@lean_kernel
def _accumulate(
    offsets: Floats, states: Ints, phone_states: Ints, counts: Floats, sums: Floats, squares: Floats
) -> None:
    """Add (frames, DIMENSIONS) `offsets` from the expected means to the three fields of SpeakerStatistics."""
    for frame in range(len(states)):
        state, offset = states[frame], offsets[frame]
        counts[state] += 1
        for row in range(DIMENSIONS):
            sums[state, row] += offset[row]
        square = squares[phone_states[state]]
        for row in range(DIMENSIONS):
            scale = offset[row]
            for column in range(DIMENSIONS):
                square[row, column] += scale * offset[column]


def linear_scorer(statistics: SpeakerStatistics, tying: Tying, expected: Floats) -> Floats:
    """Return a linear discriminant: one Gaussian a phone state, with one covariance for all.

    The result is (DIMENSIONS + 1, phone states). `features @ result[:-1] + result[-1]` gives the
    log-likelihoods, but for a term that is the same for every phone state.
    """
    first_states = np.searchsorted(tying.phone_states, np.arange(len(statistics.squares)))
    counts = np.add.reduceat(statistics.counts, first_states)[:, None]
    shifts = np.add.reduceat(statistics.sums, first_states) / (counts + _PHONE_STATE_PRIOR)
    scatter = statistics.squares.sum(axis=0) - (shifts * counts).T @ shifts + _COVARIANCE_PRIOR * np.eye(DIMENSIONS)
    means = expected[first_states] + shifts
    slopes = np.linalg.solve(scatter / (counts.sum() + _COVARIANCE_PRIOR), means.T)
    return np.vstack([slopes, -0.5 * np.einsum("sd,ds->s", means, slopes)]).astype(np.float32)


def estimate(statistics: SpeakerStatistics, tying: Tying, expected: Floats, state_prior: float) -> SpeakerModel:
    """Return the maximum a posteriori (MAP) speaker model.

    A state's mean is its expected one, shifted as its phone state shifted, then shifted by its own
    frames as far as their number outweighs `state_prior`. So a triphone that the speaker never said
    still has a fair model.

    Args:
        expected: (states, DIMENSIONS) the means that `statistics` were measured from.
        state_prior: the weight of the prior on a state's mean, in frames.
    """
    counts, sums = statistics.counts[:, None], statistics.sums
    first_states = np.searchsorted(tying.phone_states, np.arange(len(statistics.squares) + 1))
    phone_state_counts = np.add.reduceat(counts, first_states[:-1])
    phone_state_shifts = np.add.reduceat(sums, first_states[:-1]) / (phone_state_counts + _PHONE_STATE_PRIOR)
    shifts = (sums + state_prior * phone_state_shifts[tying.phone_states]) / (counts + state_prior)

    groups = [slice(start, end) for start, end in pairwise(first_states)]
    covariances = _covariances(statistics, groups, shifts, phone_state_counts)

    whiteners = np.zeros((len(groups), DIMENSIONS, WIDTH), np.float32)
    whiteners[:, :, :DIMENSIONS] = np.linalg.inv(np.linalg.cholesky(covariances)).swapaxes(1, 2)
    means = (expected + shifts).astype(np.float32)
    centres = np.vstack([means[group] @ whitener for group, whitener in zip(groups, whiteners, strict=True)])
    peaks = np.log(whiteners.diagonal(axis1=1, axis2=2)).sum(axis=1) - DIMENSIONS / 2 * math.log(2 * math.pi)
    return SpeakerModel(1.0, tying.phone_states, whiteners, centres, peaks)


def _covariances(
    statistics: SpeakerStatistics, groups: list[slice], shifts: Floats, phone_state_counts: Floats
) -> Floats:
    """Return (phone states, DIMENSIONS, DIMENSIONS) covariances, smoothed towards the pooled one.

    Args:
        groups: the states of each phone state.
        shifts: (states, DIMENSIONS) each state's new mean, less its expected one.
        phone_state_counts: (phone states, 1) the number of frames.
    """
    counts, sums = statistics.counts[:, None], statistics.sums
    scatter = statistics.squares.copy()
    for phone_state, group in enumerate(groups):
        explained = shifts[group].T @ (sums[group] - 0.5 * counts[group] * shifts[group])
        scatter[phone_state] -= explained + explained.T
    pooled = (scatter.sum(axis=0) + _COVARIANCE_PRIOR * np.eye(DIMENSIONS)) / (counts.sum() + _COVARIANCE_PRIOR)
    covariances: Floats = (scatter + _COVARIANCE_PRIOR * pooled) / (phone_state_counts[:, :, None] + _COVARIANCE_PRIOR)
    return covariances
