"""Measure how far apart a speaker keeps two phones, in the contexts that they share.

The measure is d', the Mahalanobis distance between the phones' means, from an analysis of covariance in which the
left and right neighbours are factors. Without them, a phone that stands only before front vowels would differ from
any other for that reason alone. Phones in complementary distribution cannot be compared at all.

To find no difference proves nothing when data are few. So the test is one of equivalence: it seeks evidence that d'
is below some limit, which only plenty of data can give.
"""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chndtr

from align.arrays import Floats, Ints
from align.decoding.aligner import Alignment, Phones
from align.decoding.viterbi import NO_TOKEN
from align.features.frames import CEPSTRA

_PAUSE = ""  # as a neighbour
_PARTS = 3  # equal parts of a phone, whose mean cepstra describe it
_PART_EDGES = np.linspace(0, 1, _PARTS + 1)
_EDGE_FRAMES = 3  # on either side of it: some contrasts, such as palatalisation, are heard in the neighbours
_SIZE = (_PARTS + 2) * CEPSTRA + 1  # with the log of its length
_COVARIANCE_PRIOR = 200  # examples' worth of trust in the covariance of all phones
_NEAREST = 4  # phones that each is compared with
_LEAST_CHANCE = 1e-20  # keeps a logarithm finite
_RIDGE = 1e-6  # keeps the covariance invertible


class AlignedUtterance(NamedTuple):
    """What is needed of an utterance to find its examples."""

    features: Floats  # (frames, DIMENSIONS)
    alignment: Alignment
    words: Sequence[str]  # by token
    pronunciations: Sequence[Phones]  # by token; the alignment may have other phones in the same places


class Examples(NamedTuple):
    """The examples of one phone. All that have the same word and neighbours are averaged, and count as one."""

    vectors: Floats  # (examples, _SIZE)
    neighbours: NDArray[np.str_]  # (examples, 2): the phones to the left and right


class Contrast(NamedTuple):
    """How two phones differ."""

    distance: float  # d', in standard deviations within a phone, less what chance alone adds
    weight: float  # of the data: m examples of one phone and n of the other, all in one context, weigh mn / (m + n)

    def evidence_below(self, limit: float) -> float:
        """Return the evidence that the true d' is under `limit`, in nats: -log of the p-value."""
        statistic = _SIZE + self.weight * self.distance**2
        return -math.log(max(chndtr(statistic, _SIZE, self.weight * limit**2), _LEAST_CHANCE))


def phone_examples(utterances: Iterable[AlignedUtterance], only: Container[str] | None = None) -> dict[str, Examples]:
    """Return the examples of each phone that occurs, or of `only` those."""
    groups: dict[str, dict[tuple[str, str, str], list[Floats]]] = defaultdict(lambda: defaultdict(list))
    for features, alignment, words, pronunciations in utterances:
        starts = np.flatnonzero(alignment.onsets)
        tokens, spoken = alignment.tokens[starts].tolist(), chain.from_iterable(pronunciations)
        phones = [_PAUSE, *(_PAUSE if token == NO_TOKEN else next(spoken) for token in tokens), _PAUSE]
        wanted = [index for index, token in enumerate(tokens) if token != NO_TOKEN]
        if only is not None:
            wanted = [index for index in wanted if phones[index + 1] in only]
        if not wanted:
            continue
        vectors = _vectors(features, starts)
        for index in wanted:
            left, phone, right = phones[index : index + 3]
            groups[phone][left, right, words[tokens[index]]].append(vectors[index])
    return {phone: _averaged(by_context) for phone, by_context in sorted(groups.items())}


def _averaged(by_context: Mapping[tuple[str, str, str], Sequence[Floats]]) -> Examples:
    """Return one example for each left neighbour, right neighbour and word."""
    counts = np.array([len(vectors) for vectors in by_context.values()])
    sums = np.add.reduceat(np.array(list(chain.from_iterable(by_context.values()))), np.cumsum(counts) - counts)
    return Examples(sums / counts[:, None], np.array([(left, right) for left, right, _ in by_context]))


def pooled_covariance(phones: Iterable[Examples]) -> Floats:
    """Return the (_SIZE, _SIZE) covariance of examples within a phone, once its neighbours are allowed for."""
    scatter, freedom = _RIDGE * np.eye(_SIZE), 0
    for vectors, neighbours in phones:
        residuals, degrees = _without_context(vectors, neighbours)
        scatter += residuals.T @ residuals
        freedom += degrees
    return scatter / max(freedom, 1)


def contrast(first: Examples, second: Examples, pooled: Floats) -> Contrast:
    """Return how two phones differ. `pooled` is from `pooled_covariance`."""
    is_first = np.arange(len(first.vectors) + len(second.vectors)) < len(first.vectors)
    columns = np.column_stack([is_first, np.vstack([first.vectors, second.vectors])])
    residuals, freedom = _without_context(columns, np.vstack([first.neighbours, second.neighbours]))
    identity, vectors = residuals[:, 0], residuals[:, 1:]
    weight = float(identity @ identity)
    if weight < 1:
        return Contrast(math.inf, weight)

    difference = identity @ vectors / weight
    errors = vectors - np.outer(identity, difference)
    freedom += _COVARIANCE_PRIOR - 1
    # This divisor makes the inverse unbiased, rather than the covariance.
    covariance = (errors.T @ errors + _COVARIANCE_PRIOR * pooled) / (freedom - _SIZE - 1)
    # Hotelling's statistic is about chi-squared, with _SIZE degrees of freedom and a noncentrality of weight * d'^2.
    statistic = weight * float(difference @ np.linalg.solve(covariance, difference))
    return Contrast(math.sqrt(max(statistic - _SIZE, 0) / weight), weight)


def nearest_contrasts(phones: Mapping[str, Examples], pooled: Floats) -> dict[tuple[str, str], Contrast]:
    """Return the contrast of each phone with the few whose means are nearest to its own. Each pair comes once."""
    names = list(phones)
    means = np.array([examples.vectors.mean(axis=0) for examples in phones.values()])
    whitened = np.linalg.solve(np.linalg.cholesky(pooled), means.T).T
    pairs = set()
    for index, mean in enumerate(whitened):
        by_distance = np.linalg.norm(whitened - mean, axis=1).argsort().tolist()
        pairs |= {(min(index, other), max(index, other)) for other in by_distance[: _NEAREST + 1] if other != index}
    named = [(names[first], names[second]) for first, second in sorted(pairs)]
    return {(first, second): contrast(phones[first], phones[second], pooled) for first, second in named}


def _vectors(features: Floats, starts: Ints) -> Floats:
    """Return (phones, _SIZE) a description of each phone of an utterance, given the frames where they start."""
    padded_frames = np.arange(-_EDGE_FRAMES - 1, len(features) + _EDGE_FRAMES)
    sums = np.cumsum(features[:, :CEPSTRA].take(padded_frames, axis=0, mode="clip"), axis=0, dtype=np.float64)
    lengths = np.append(starts[1:], len(features)) - starts
    inner = starts[:, None] + np.rint(lengths[:, None] * _PART_EDGES).astype(int)
    cuts = np.column_stack([inner[:, 0] - _EDGE_FRAMES, inner, inner[:, -1] + _EDGE_FRAMES]) + _EDGE_FRAMES
    means = np.diff(sums[cuts], axis=1) / np.diff(cuts, axis=1)[:, :, None]
    return np.column_stack([means.reshape(len(starts), -1), np.log(lengths)])


def _without_context(values: Floats, neighbours: NDArray[np.str_]) -> tuple[Floats, int]:
    """Regress (examples, columns) `values` on the neighbours. Return the residuals and their degrees of freedom."""
    design = np.hstack([side[:, None] == np.unique(side) for side in neighbours.T]).astype(float)
    effects, _, rank, _ = np.linalg.lstsq(design.T @ design, design.T @ values, rcond=1e-10)  # the normal equations
    return values - design @ effects, len(values) - int(rank)
