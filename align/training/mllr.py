"""Move a general model towards a speaker with one linear transform of its means (MLLR).

All phones share the transform, so it takes up the voice and the microphone, but no habit.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from align.arrays import Floats, Ints
from align.models.sphinx import SphinxModel

_MOST_FRAMES = 40_000
_ROUNDS = 2
_PRIOR = 0.5  # frames of trust in each Gaussian's own mean


def estimate_mllr(model: SphinxModel, aligned: Sequence[tuple[Floats, Ints]], stream: int) -> Floats:
    """Return [dimension, dimension + 1] for one stream, from (features, senones) pairs."""
    _, streams, _, dimensions = model.means.shape
    transform = np.eye(dimensions, dimensions + 1)
    if len(model.transform) or not aligned:
        return transform
    sample = aligned[:: 1 + sum(len(senones) for _, senones in aligned) // _MOST_FRAMES]
    frames, senones = (np.concatenate(each) for each in zip(*sample, strict=True))
    groups = [np.flatnonzero(model.codebooks[senones] == book) for book in range(len(model.means))]
    vectors = np.hsplit(frames, streams)[stream]
    means, precisions = model.means[:, stream], 1 / model.variances[:, stream]
    extended = np.concatenate([means, np.ones_like(means[:, :, :1])], axis=2).astype(np.float64)
    for _ in range(_ROUNDS):
        moved = (extended @ transform.T).astype(np.float32)
        counts, sums = np.full(means.shape[:2], _PRIOR), _PRIOR * means.astype(np.float64)
        for book, rows in enumerate(groups):
            shares = _shares(vectors[rows], moved[book], precisions[book], model.weights[senones[rows], stream])
            counts[book] += shares.sum(axis=0)
            sums[book] += shares.T @ vectors[rows]
        flat = extended.reshape(-1, dimensions + 1)
        for row in range(dimensions):
            precision = precisions[:, :, row].ravel()
            normal = flat.T @ (flat * (counts.ravel() * precision)[:, None])
            transform[row] = np.linalg.solve(normal, flat.T @ (sums[:, :, row].ravel() * precision))
    return transform


def _shares(vectors: Floats, means: Floats, precisions: Floats, weights: Floats) -> Floats:
    """Return [frame, Gaussian]: how much of each frame each Gaussian accounts for."""
    scores = vectors @ (means * precisions).T - 0.5 * vectors**2 @ precisions.T
    scores += 0.5 * (np.log(precisions) - means**2 * precisions).sum(axis=1)
    shares: Floats = weights * np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -40))
    shares /= shares.sum(axis=1, keepdims=True)
    return shares


def transformed(model: SphinxModel, transform: Floats) -> SphinxModel:
    means = np.einsum("bsgd,sed->bsge", model.means, transform[:, :, :-1]) + transform[:, None, :, -1]
    return replace(model, means=means.astype(np.float32))
