"""Shrink a tied model's codebooks by merging like Gaussians, so that all of them fit in a core's cache."""

import math
from dataclasses import replace

import numpy as np

from align.arrays import Floats, Ints, kernel
from align.models.sphinx import SphinxModel

GAUSSIANS = 64  # of each phone and stream


def merged(model: SphinxModel) -> SphinxModel:
    """Return `model` with a codebook of GAUSSIANS for each phone. A continuous model stays as it is."""
    if len(model.transform):
        return model
    _, streams, _, dimensions = model.means.shape
    means = np.zeros((len(model.phones), streams, GAUSSIANS, dimensions), np.float32)
    variances = np.ones_like(means)
    weights = np.zeros((len(model.weights), streams, GAUSSIANS), np.float32)
    for phone in range(len(model.phones)):
        own = np.flatnonzero(model.owners == phone)
        for stream in range(streams):
            mixtures = shrunk(model, own, stream, GAUSSIANS)
            weights[own, stream], means[phone, stream], variances[phone, stream] = mixtures
    return replace(model, codebooks=model.owners, means=means, variances=variances, weights=weights)


def shrunk(model: SphinxModel, senones: Ints, stream: int, size: int) -> tuple[Floats, Floats, Floats]:
    """Return the weights, means and variances of `size` Gaussians that serve some senones of one codebook."""
    book, old = model.codebooks[senones[0]], model.weights[senones, stream]
    means, variances = (each[book, stream].astype(np.float64) for each in (model.means, model.variances))
    groups = _merge(old.mean(axis=0, dtype=np.float64), means, variances, size)
    left = np.resize(np.unique(groups), size)  # a small codebook repeats, with no weight
    weights = old @ (groups[:, None] == left).astype(np.float32)
    weights[:, len(groups) :] = 0
    return weights, means[left], variances[left]


@kernel
def _merge(weights: Floats, means: Floats, variances: Floats, wanted: int) -> Ints:
    """Merge the pair that loses least likelihood until `wanted` are left, in place. Return where each one went."""
    size = len(weights)
    groups = np.arange(size)
    volumes = np.log(variances).sum(axis=1)
    losses = np.full((size, size), 1e30)
    for one in range(size):
        for other in range(one):
            losses[one, other] = _loss(weights, means, variances, volumes, one, other)
    for _ in range(size - wanted):
        gone, kept = divmod(int(np.argmin(losses)), size)
        share = weights[gone] / (weights[gone] + weights[kept])
        for d in range(means.shape[1]):
            distance = means[gone, d] - means[kept, d]
            variances[kept, d] += share * (variances[gone, d] - variances[kept, d] + (1 - share) * distance**2)
            means[kept, d] += share * distance
        weights[kept] += weights[gone]
        volumes[kept] = np.log(variances[kept]).sum()
        for other in range(size):
            losses[gone, other] = losses[other, gone] = 1e30
            if groups[other] == gone:
                groups[other] = kept
            elif groups[other] == other != kept:
                losses[max(kept, other), min(kept, other)] = _loss(weights, means, variances, volumes, kept, other)
    return groups


@kernel
def _loss(weights: Floats, means: Floats, variances: Floats, volumes: Floats, one: int, other: int) -> float:
    total, volume = weights[one] + weights[other], 1.0
    share = weights[one] / total
    for d in range(means.shape[1]):
        distance = means[one, d] - means[other, d]
        volume *= share * variances[one, d] + (1 - share) * (variances[other, d] + share * distance**2)
    return float(total * math.log(volume) - weights[one] * volumes[one] - weights[other] * volumes[other])
