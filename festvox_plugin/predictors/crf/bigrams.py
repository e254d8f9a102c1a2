"""Train a CRF that has only bigram feature functions, f(previous label, label, features): Qader et al., section 3.2.

CRFsuite's transitions cannot look at the features, so this maximises the likelihood with SciPy. An *edge* is one pair
of labels that a phone and the one before it can take. The first phone of a chain follows one that was kept.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_matrix

from align.arrays import Bools, Floats, Ints
from festvox_plugin.predictors.crf.chain import KEEP
from festvox_plugin.predictors.crf.features import Row
from festvox_plugin.predictors.crf.model import UNIT, PairWeights

_ITERATIONS = 60  # of L-BFGS
_FAINTEST = 50  # thousandths; smaller weights would only swell postlex.scm

_Attribute = tuple[str, str, str]  # a canonical phone, a column and its value
_Pair = tuple[str, str]  # the previous label, and the label


class _Lattice(NamedTuple):
    """The edges of all the chains, with their phones numbered straight through."""

    attributes: Ints  # (phones, columns) indexes into `attribute_names`
    depths: Ints  # (phones,) the place of each in its chain, from 0
    places: Ints  # (3, edges) the phone, and the ranks of the two labels among those that are allowed
    pairs: Ints  # (edges,) indexes into `pair_names`
    taken: Bools  # (edges,) whether the labelled path goes this way
    attribute_names: list[_Attribute]
    pair_names: list[_Pair]


def fit_bigrams(
    chains: Sequence[Sequence[tuple[Row, str]]], allowed: Mapping[str, Sequence[str]], penalty: float
) -> PairWeights:
    """Return the weight, in units of 1 / UNIT, of each bigram feature function that fires on the labelled paths.

    Args:
        chains: The features and the label of each phone.
        allowed: The labels of each phone that can change, KEEP first.
        penalty: The factor on the sum of the squared weights.
    """
    lattice = _lattice(chains, allowed)
    pair_count = len(lattice.pair_names)
    firing = lattice.attributes[lattice.places[0]] * pair_count + lattice.pairs[:, None]  # (edges, columns)
    functions = np.unique(firing[lattice.taken])
    edges, columns = np.isin(firing, functions).nonzero()
    design = csr_matrix(
        (np.ones(len(edges)), (edges, np.searchsorted(functions, firing[edges, columns]))),
        shape=(len(firing), len(functions)),
    )

    def loss_and_gradient(weights: Floats) -> tuple[float, Floats]:
        scores = design @ weights
        log_partition, marginals = _edge_marginals(lattice, scores)
        loss = log_partition - scores[lattice.taken].sum() + penalty * weights @ weights
        return loss, design.T @ (marginals - lattice.taken) + 2 * penalty * weights

    start = np.zeros(len(functions))
    fitted = minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B", options={"maxiter": _ITERATIONS}).x
    weights: dict[str, dict[str, dict[str, dict[_Pair, int]]]] = defaultdict(
        lambda: defaultdict(lambda: defaultdict(dict))
    )
    for function, weight in zip(functions.tolist(), np.rint(UNIT * fitted).astype(int).tolist(), strict=True):
        if abs(weight) >= _FAINTEST:
            phone, column, value = lattice.attribute_names[function // pair_count]
            weights[phone][column][value][lattice.pair_names[function % pair_count]] = weight
    return weights


def _lattice(chains: Sequence[Sequence[tuple[Row, str]]], allowed: Mapping[str, Sequence[str]]) -> _Lattice:
    attribute_ids: dict[_Attribute, int] = {}
    pair_ids: dict[_Pair, int] = {}
    depths: list[int] = []
    attributes, places, pairs, taken = [], [], [], []
    for chain in chains:
        labels_before: Sequence[str] = (KEEP,)
        said_before = KEEP
        for depth, (row, said) in enumerate(chain):
            phone = row["phoneme"]
            labels = allowed.get(phone, (KEEP,))
            for rank_before, previous in enumerate(labels_before):
                for rank, label in enumerate(labels):
                    places.append((len(depths), rank_before, rank))
                    pairs.append(pair_ids.setdefault((previous, label), len(pair_ids)))
                    taken.append((previous, label) == (said_before, said))
            attributes.append([attribute_ids.setdefault((phone, *cell), len(attribute_ids)) for cell in row.items()])
            depths.append(depth)
            labels_before, said_before = labels, said
    return _Lattice(
        np.array(attributes),
        np.array(depths),
        np.array(places).T,
        np.array(pairs),
        np.array(taken),
        list(attribute_ids),
        list(pair_ids),
    )


def _edge_marginals(lattice: _Lattice, scores: Floats) -> tuple[float, Floats]:
    """Run the scaled forward-backward algorithm on all the chains at once, from (edges,) scores in nats.

    Returns:
        The sum of the chains' log partition functions, and (edges,) the probability of each edge.
    """
    phones, ranks_before, ranks = lattice.places
    count, width = len(lattice.depths), ranks.max() + 1
    potentials = np.zeros((count, width, width))
    potentials[phones, ranks_before, ranks] = np.exp(scores)
    by_depth = [np.flatnonzero(lattice.depths == depth) for depth in range(lattice.depths.max() + 1)]

    forward = np.zeros((count, width))  # over the labels of the phone before
    forward[by_depth[0], 0] = 1
    scales = np.ones(count)
    for here, following in zip(by_depth, [*by_depth[1:], by_depth[0][:0]], strict=True):
        reached = np.einsum("np,npl->nl", forward[here], potentials[here])
        scales[here] = reached.sum(axis=1)
        continuing = np.searchsorted(here, following - 1)
        forward[following] = reached[continuing] / scales[following - 1, None]

    backward = np.ones((count, width))  # over the phone's own labels
    for here in reversed(by_depth[1:]):
        backward[here - 1] = np.einsum("npl,nl->np", potentials[here], backward[here]) / scales[here, None]

    marginals = forward[phones, ranks_before] * np.exp(scores) * backward[phones, ranks] / scales[phones]
    return float(np.log(scales).sum()), marginals
