"""Build the graph of an utterance: its variants as cross-word triphones, with optional pauses."""

from typing import NamedTuple

import numpy as np

from align.arrays import Floats, Ints, kernel
from align.models.mdef import FIRST, LAST, STATES
from align.models.tying import PAUSE

NO_VARIANT = -1  # what a pause belongs to


class Lattice(NamedTuple):
    """The variants of a run of tokens, packed end to end."""

    phones: Ints
    variant_starts: Ints  # where each variant begins in `phones`, and where the last one ends
    token_starts: Ints  # where each token begins among the variants, and where the last one ends
    weights: Floats  # [variant]: log prior
    pause_weight: float  # log prior of a pause between two tokens
    left: int  # the phone before the run; a pause there may continue into it
    right: int


class Graph(NamedTuple):
    """Triphone nodes. No arc leads back to an earlier node."""

    phones: Ints  # [node]
    states: Ints  # [node, step]
    variants: Ints  # [node]
    weights: Floats  # [node]: log prior, paid on entering
    arc_starts: Ints  # [node + 1], into `arcs`
    arcs: Ints
    initial: Ints
    final: Ints


# Columns of the table of plain phones, before each is split by its neighbours. Plain phones meet at
# junctions: one leads to another if it ends at the junction where the other begins.
_PHONE, _PLACE, _VARIANT, _BEGINS, _ENDS = range(5)


@kernel
def build_graph(lattice: Lattice, triphones: Ints) -> Graph:
    """Expand each phone of `lattice` into a node for every pair of neighbours that it can have."""
    plain, plain_weights = _plain_phones(lattice)
    following, preceding = _neighbours(plain)

    first_node = np.zeros(len(plain) + 1, np.int64)
    nodes = [(0, 0, 0) for _ in range(0)]  # plain phone, left, right
    for index in range(1, len(plain) - 1):  # the first and last are only context
        if plain[index, _PHONE] == PAUSE:
            nodes.append((index, PAUSE, PAUSE))
        else:
            for left in _distinct_phones(plain, preceding[index]):
                for right in _distinct_phones(plain, following[index]):
                    nodes.append((index, left, right))
        first_node[index + 1] = len(nodes)
    first_node[-1] = len(nodes)

    owners = np.array([node[0] for node in nodes])
    states = np.empty((len(nodes), STATES), np.int32)
    arc_starts = np.zeros(len(nodes) + 1, np.int64)
    arcs, initial, final = [0][:0], [0][:0], [0][:0]
    for number, (index, left, right) in enumerate(nodes):
        phone = plain[index, _PHONE]
        states[number] = triphones[plain[index, _PLACE], phone, left, right]
        if phone == PAUSE:
            arcs.append(number)  # a long pause can hold a breath or a click, so it may begin again
        if preceding[index][0] == 0 and left == lattice.left:
            initial.append(number)
        for after in following[index]:
            if phone != PAUSE and plain[after, _PHONE] != right:
                continue
            if after == len(plain) - 1:
                final.append(number)
            for target in range(first_node[after], first_node[after + 1]):
                if plain[after, _PHONE] == PAUSE or nodes[target][1] == phone:
                    arcs.append(target)
        arc_starts[number + 1] = len(arcs)
    return Graph(
        plain[:, _PHONE][owners],
        states,
        plain[:, _VARIANT][owners],
        plain_weights[owners],
        arc_starts,
        np.array(arcs),
        np.array(initial),
        np.array(final),
    )


@kernel
def _plain_phones(lattice: Lattice) -> tuple[Ints, Floats]:
    """List the left context, every pause and phone in order, and the right context."""
    tokens = len(lattice.token_starts) - 1
    rows = [(lattice.left, 0, NO_VARIANT, -1, 0)]  # junction `token` lies before that token
    weights = [0.0]
    inner = tokens  # junctions inside words are numbered from here
    for token in range(tokens + 1):
        between = 0 < token < tokens
        if between or (lattice.right if token else lattice.left) == PAUSE:
            rows.append((PAUSE, 0, NO_VARIANT, token, token))
            weights.append(lattice.pause_weight if between else 0.0)
        if token == tokens:
            break
        for variant in range(lattice.token_starts[token], lattice.token_starts[token + 1]):
            first, last = lattice.variant_starts[variant], lattice.variant_starts[variant + 1] - 1
            for at in range(first, last + 1):
                place = FIRST * (at == first) + LAST * (at == last)
                begins = token if at == first else inner
                inner += 1
                rows.append((lattice.phones[at], place, variant, begins, token + 1 if at == last else inner))
                weights.append(lattice.weights[variant] if at == first else 0.0)
    rows.append((lattice.right, 0, NO_VARIANT, tokens, -2))
    return np.array(rows), np.array(weights)


@kernel
def _neighbours(plain: Ints) -> tuple[list[list[int]], list[list[int]]]:
    """Return the plain phones that can follow, and that can precede, each one."""
    beginning = [[0][:0] for _ in range(plain[:, _ENDS].max() + 1)]
    for index in range(1, len(plain)):
        beginning[plain[index, _BEGINS]].append(index)
    following = [[0][:0] for _ in range(len(plain))]
    preceding = [[0][:0] for _ in range(len(plain))]
    for index in range(len(plain) - 1):
        for after in beginning[plain[index, _ENDS]]:
            if after != index:
                following[index].append(after)
                preceding[after].append(index)
    return following, preceding


@kernel
def _distinct_phones(plain: Ints, indices: list[int]) -> list[int]:
    phones = [0][:0]
    for index in indices:
        if plain[index, _PHONE] not in phones:
            phones.append(plain[index, _PHONE])
    return phones
