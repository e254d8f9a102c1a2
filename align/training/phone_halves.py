"""The model that finds a text in a long recording: a Gaussian for each half of a phone, with one covariance.

It starts from a seed, and is then trained on what it has found. The seed is a Sphinx model's means, or
else only this knowledge: pauses are quiet, vowels are loud, and some consonants hiss.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_opening

from align.arrays import Bools, Floats, Ints
from align.decoding.spotting import HALVES
from align.features.frames import DIMENSIONS
from align.training.acoustic_models import AcousticModels

_MEAN_PRIOR = 10.0  # steps of trust in the seed's mean
_COVARIANCE_PRIOR = 200.0  # and in its covariance
_RIDGE = 1e-2  # keeps the covariance invertible
_QUIET = 0.3  # of the way from the lowest level to the highest
_SHORTEST_PAUSE = 8  # steps
_BROAD_CEPSTRA = 3  # the MFCCs in which the manners differ at first
_TILT_WEIGHT = 0.35  # the first MFCC plus this much of the second is the level of the lower half of the mel bands


class Manner(Enum):
    """A broad class of phones that level and spectral tilt can tell from the others."""

    VOWEL = auto()
    SONORANT = auto()
    VOICELESS_FRICATIVE = auto()
    VOICELESS_STOP = auto()
    OTHER = auto()


class Seed(NamedTuple):
    """The model before any training."""

    means: Floats  # [column, dimension]
    covariance: Floats  # [dimension, dimension]


@dataclass(frozen=True, slots=True)
class HalfStatistics:
    """Sufficient statistics of the steps that were matched with the text."""

    counts: Floats  # [column]
    sums: Floats  # [column, dimension]
    squares: Floats  # [dimension, dimension]

    def __add__(self, other: "HalfStatistics") -> "HalfStatistics":
        return HalfStatistics(self.counts + other.counts, self.sums + other.sums, self.squares + other.squares)

    def __sub__(self, other: "HalfStatistics") -> "HalfStatistics":
        return HalfStatistics(self.counts - other.counts, self.sums - other.sums, self.squares - other.squares)


def no_statistics(size: int) -> HalfStatistics:
    """Return the statistics of no steps, for `size` columns."""
    return HalfStatistics(np.zeros(size), np.zeros((size, DIMENSIONS)), np.zeros((DIMENSIONS, DIMENSIONS)))


def half_statistics(features: Floats, columns: Ints, size: int) -> HalfStatistics:
    """Return the statistics of (steps, DIMENSIONS) `features`, each said as one of `size` (steps,) `columns`."""
    membership = (columns == np.arange(size)[:, None]).astype(np.float64)
    vectors = features.astype(np.float64)
    return HalfStatistics(membership.sum(axis=1), membership @ vectors, vectors.T @ vectors)


def log_likelihoods(features: Floats, seed: Seed, statistics: HalfStatistics) -> Floats:
    """Return (steps, columns) log-likelihoods under the MAP estimate, but for a term that all columns share."""
    counts, sums = statistics.counts[:, None], statistics.sums
    means = (sums + _MEAN_PRIOR * seed.means) / (counts + _MEAN_PRIOR)
    scatter = statistics.squares - means.T @ sums - sums.T @ means + (means * counts).T @ means
    covariance = (scatter + _COVARIANCE_PRIOR * seed.covariance) / (counts.sum() + _COVARIANCE_PRIOR)
    slopes = np.linalg.solve(covariance, means.T)
    scores: Floats = features @ slopes - 0.5 * np.einsum("cd,dc->c", means, slopes)
    return scores


def sphinx_seed(acoustics: AcousticModels, features: Floats) -> Seed:
    """Return a seed with a general model's means, moved to the mean of (steps, DIMENSIONS) `features`."""
    states = acoustics.expected[acoustics.general.tying.monophones]  # [phone, state, dimension]
    halves = np.stack([2 * states[:, 0] + states[:, 1], states[:, 1] + 2 * states[:, 2]], axis=1) / 3
    paused = _pauses(features)
    speech = features if paused.all() else features[~paused]
    offsets = (halves[1:] - halves[1:].mean(axis=(0, 1))).reshape(-1, DIMENSIONS)
    return Seed(np.vstack([_pause_means(features, paused), speech.mean(axis=0) + offsets]), _covariance(features))


def manner_seed(manners: Sequence[Manner], counts: Sequence[int], features: Floats) -> Seed:
    """Return a seed in which the phones of one manner are alike. It uses no model, and no alignment.

    The steps of speech are dealt out among the manners by level and tilt, in the shares that the text has.

    Args:
        manners: of each phone but the pause.
        counts: how often the text has each of them.
        features: (steps, DIMENSIONS) a sample of the recordings, with the MFCCs of the English model.
    """
    paused = _pauses(features)
    speech = features if paused.all() else features[~paused]
    level, tilt = speech[:, 0], speech[:, 1]
    sonority = level + _TILT_WEIGHT * tilt
    likeness = {
        Manner.VOWEL: sonority,
        Manner.VOICELESS_FRICATIVE: -tilt,
        Manner.VOICELESS_STOP: -level,
        Manner.SONORANT: sonority,
        Manner.OTHER: sonority,
    }
    remaining, centres = np.arange(len(speech)), {}
    for manner, measure in likeness.items():
        share = sum(count for kind, count in zip(manners, counts, strict=True) if kind is manner) / sum(counts)
        ranked = remaining[np.argsort(-measure[remaining], kind="stable")]
        taken, remaining = np.split(ranked, [int(share * len(speech))])
        centres[manner] = speech.mean(axis=0)
        if len(taken):
            centres[manner][:_BROAD_CEPSTRA] = speech[taken, :_BROAD_CEPSTRA].mean(axis=0)
    phone_means = np.repeat([centres[manner] for manner in manners], HALVES, axis=0)
    return Seed(np.vstack([_pause_means(features, paused), phone_means]), _covariance(features))


def _pauses(features: Floats) -> Bools:
    """Return (steps,) whether each lies in a quiet stretch that is too long for the closure of a stop."""
    level = features[:, 0]
    lowest, highest = np.quantile(level, [0.02, 0.98])
    paused: Bools = binary_opening(level < lowest + _QUIET * (highest - lowest), np.ones(_SHORTEST_PAUSE))
    return paused if paused.any() else level <= lowest


def _pause_means(features: Floats, paused: Bools) -> Floats:
    """Return (HALVES, DIMENSIONS): the mean of the quieter steps of the pauses, and of the louder ones."""
    pauses = features[paused]
    level = pauses[:, 0]
    threshold = np.quantile(level, 0.7)
    return np.array([pauses[level <= threshold].mean(axis=0), pauses[level >= threshold].mean(axis=0)])


def _covariance(features: Floats) -> Floats:
    """Return a diagonal covariance. A full one would put most trust in what a channel has lost, such as the treble."""
    return np.diag(features.var(axis=0) + _RIDGE)
