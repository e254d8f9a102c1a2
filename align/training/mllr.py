"""Adapt a general model's means to a speaker by maximum likelihood linear regression (MLLR).

All phones share the transform, so it takes up the voice and the microphone, but no habit.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from align.arrays import Floats, Ints
from align.models.sphinx import SphinxModel

_MAX_FRAMES = 40_000
_EM_ITERATIONS = 2
_PRIOR = 0.5  # frames of trust in each Gaussian's own mean
_LOWEST_EXPONENT = -40  # nats below a frame's best Gaussian


def estimate_mllr(model: SphinxModel, aligned: Sequence[tuple[Floats, Ints]], stream: int) -> Floats:
    """Estimate one stream's global MLLR transform by expectation-maximisation.

    Args:
        aligned: the (frames, DIMENSIONS) features and (frames,) senones of each utterance.

    Returns:
        (dimensions, dimensions + 1) the matrix [A b] that takes a mean m to A m + b. It is the
        identity if there are no utterances, or if the model has only one stream.
    """
    _, streams, _, dimensions = model.means.shape
    transform = np.eye(dimensions, dimensions + 1)
    if len(model.transform) or not aligned:
        return transform
    stride = 1 + sum(len(senones) for _, senones in aligned) // _MAX_FRAMES
    sample = aligned[::stride]
    frames = np.concatenate([features for features, _ in sample])
    senones = np.concatenate([senones for _, senones in sample])
    frames_by_codebook = [np.flatnonzero(model.codebooks[senones] == codebook) for codebook in range(len(model.means))]
    vectors = np.hsplit(frames, streams)[stream]
    means, precisions = model.means[:, stream], 1 / model.variances[:, stream]
    extended_means = np.concatenate([means, np.ones_like(means[:, :, :1])], axis=2).astype(np.float64)
    for _ in range(_EM_ITERATIONS):
        # E step: each Gaussian's occupancy and weighted sum of frames, under the transform so far.
        adapted_means = (extended_means @ transform.T).astype(np.float32)
        counts, sums = np.full(means.shape[:2], _PRIOR), _PRIOR * means.astype(np.float64)
        for codebook, rows in enumerate(frames_by_codebook):
            posteriors = _gaussian_posteriors(
                vectors[rows], adapted_means[codebook], precisions[codebook], model.weights[senones[rows], stream]
            )
            counts[codebook] += posteriors.sum(axis=0)
            sums[codebook] += posteriors.T @ vectors[rows]
        # M step: with diagonal covariances, each row of the transform is a weighted least-squares fit.
        flat = extended_means.reshape(-1, dimensions + 1)
        for row in range(dimensions):
            precision = precisions[:, :, row].ravel()
            normal_matrix = flat.T @ (flat * (counts.ravel() * precision)[:, None])
            transform[row] = np.linalg.solve(normal_matrix, flat.T @ (sums[:, :, row].ravel() * precision))
    return transform


def _gaussian_posteriors(vectors: Floats, means: Floats, precisions: Floats, weights: Floats) -> Floats:
    """Return (frames, Gaussians) posteriors within one codebook.

    `vectors` is (frames, dimensions), `means` and `precisions` are (Gaussians, dimensions), and
    `weights` is (frames, Gaussians): the mixture weights of each frame's senone.
    """
    scores = vectors @ (means * precisions).T - 0.5 * vectors**2 @ precisions.T
    scores += 0.5 * (np.log(precisions) - means**2 * precisions).sum(axis=1)
    posteriors: Floats = weights * np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), _LOWEST_EXPONENT))
    posteriors /= posteriors.sum(axis=1, keepdims=True)
    return posteriors


def transformed(model: SphinxModel, transform: Floats) -> SphinxModel:
    """Return `model` with a (streams, dimensions, dimensions + 1) MLLR transform applied to its means."""
    means = np.einsum("bsgd,sed->bsge", model.means, transform[:, :, :-1]) + transform[:, None, :, -1]
    return replace(model, means=means.astype(np.float32))
