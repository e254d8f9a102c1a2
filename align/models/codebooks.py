"""Shrink a tied model's codebooks by merging like Gaussians, so that all of them fit in a core's cache."""

import math
from dataclasses import replace

import numpy as np

from align.arrays import Floats, Ints, inner_kernel, lean_kernel
from align.models.sphinx import SphinxModel

GAUSSIANS = 64  # of each phone and stream
_NEVER = 1e30  # the loss of a pair that cannot be merged


def merged(model: SphinxModel) -> SphinxModel:
    """Return `model` with a codebook of GAUSSIANS for each phone. A continuous model stays as it is."""
    if len(model.transform):
        return model
    _, streams, _, dimensions = model.means.shape
    means = np.zeros((len(model.phones), streams, GAUSSIANS, dimensions), np.float32)
    variances = np.ones_like(means)
    weights = np.zeros((len(model.weights), streams, GAUSSIANS), np.float32)
    for phone in range(len(model.phones)):
        senones = np.flatnonzero(model.owners == phone)
        for stream in range(streams):
            mixtures = shrunk(model, senones, stream, GAUSSIANS)
            weights[senones, stream], means[phone, stream], variances[phone, stream] = mixtures
    return replace(model, codebooks=model.owners, means=means, variances=variances, weights=weights)


def shrunk(model: SphinxModel, senones: Ints, stream: int, size: int) -> tuple[Floats, Floats, Floats]:
    """Merge one stream of the codebook that `senones` share down to `size` Gaussians.

    Returns:
        (senones, size) mixture weights, (size, dimensions) means and (size, dimensions) variances.
    """
    codebook = model.codebooks[senones[0]]
    old_weights = model.weights[senones, stream]
    means = model.means[codebook, stream].astype(np.float64)
    variances = model.variances[codebook, stream].astype(np.float64)
    groups = _merge(old_weights.mean(axis=0, dtype=np.float64), means, variances, size)
    survivors = np.resize(np.unique(groups), size)  # a small codebook repeats, with no weight
    weights = old_weights @ (groups[:, None] == survivors).astype(np.float32)
    weights[:, len(groups) :] = 0
    return weights, means[survivors], variances[survivors]


def _merge(weights: Floats, means: Floats, variances: Floats, wanted: int) -> Ints:
    """Merge the pair of Gaussians that loses least likelihood, again and again, until `wanted` are left.

    The (Gaussians,) weights and the (Gaussians, dimensions) means and variances are changed in place.
    Returns (Gaussians,) the survivor that each was merged into.
    """
    groups, losses = np.arange(len(weights)), np.full((len(weights), len(weights)), _NEVER)
    _merge_pairs(weights, means, variances, np.log(variances).sum(axis=1), wanted, losses, groups)
    return groups


@lean_kernel
def _merge_pairs(
    weights: Floats,
    means: Floats,
    variances: Floats,
    log_determinants: Floats,
    wanted: int,
    losses: Floats,
    groups: Ints,
) -> None:
    """Do the work of `_merge`. The lower triangle of `losses` is kept at the loss of merging each pair."""
    size = len(weights)
    for first in range(size):
        for second in range(first):
            losses[first, second] = _merge_loss(weights, means, variances, log_determinants, first, second)
    for _ in range(size - wanted):
        gone, kept = _cheapest_pair(losses, groups)
        share = weights[gone] / (weights[gone] + weights[kept])
        log_determinants[kept] = 0.0
        for dimension in range(means.shape[1]):
            distance = means[gone, dimension] - means[kept, dimension]
            variances[kept, dimension] += share * (
                variances[gone, dimension] - variances[kept, dimension] + (1 - share) * distance**2
            )
            means[kept, dimension] += share * distance
            log_determinants[kept] += math.log(variances[kept, dimension])
        weights[kept] += weights[gone]
        for second in range(size):
            losses[gone, second] = losses[second, gone] = _NEVER
            if groups[second] == gone:
                groups[second] = kept
            elif groups[second] == second and second != kept:
                losses[max(kept, second), min(kept, second)] = _merge_loss(
                    weights, means, variances, log_determinants, kept, second
                )


@inner_kernel
def _cheapest_pair(losses: Floats, groups: Ints) -> tuple[int, int]:
    """Return the row and the column of the least loss among the Gaussians that are left."""
    least, row, column = _NEVER, 0, 0
    for first in range(len(losses)):
        if groups[first] == first:
            for second in range(first):
                if losses[first, second] < least:
                    least, row, column = losses[first, second], first, second
    return row, column


@inner_kernel
def _merge_loss(
    weights: Floats, means: Floats, variances: Floats, log_determinants: Floats, first: int, second: int
) -> float:
    """Return twice the log-likelihood that is lost by merging two weighted diagonal Gaussians."""
    total, determinant = weights[first] + weights[second], 1.0
    share = weights[first] / total
    for dimension in range(means.shape[1]):
        distance = means[first, dimension] - means[second, dimension]
        determinant *= share * variances[first, dimension] + (1 - share) * (
            variances[second, dimension] + share * distance**2
        )
    return float(
        total * math.log(determinant)
        - weights[first] * log_determinants[first]
        - weights[second] * log_determinants[second]
    )
