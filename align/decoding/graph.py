"""Build the graph of an utterance: its variants as cross-word triphones, with optional pauses."""

from typing import NamedTuple

import numpy as np

from align.arrays import Floats, Ints, kernel
from align.models.mdef import ALONE, FIRST, INSIDE, LAST, STATES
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
    right: int  # the phone after the run


class Graph(NamedTuple):
    """Triphone nodes. No arc leads back to an earlier node."""

    phones: Ints  # [node]
    states: Ints  # [node, step]
    variants: Ints  # [node]
    weights: Floats  # [node]: log prior, paid on entering
    arc_starts: Ints  # [node + 1], into `arcs`
    arcs: Ints  # the node that each arc leads to
    initial: Ints  # the nodes where a path may begin
    final: Ints  # and where it may end


# Columns of the table of plain phones, before each is split by its neighbours. Plain phones meet at
# junctions: one leads to another if it ends at the junction where the other begins.
_PHONE, _PLACE, _VARIANT, _BEGINS, _ENDS = range(5)


@kernel
def _empty_int_list() -> list[int]:
    """Return an empty list that Numba knows to be of integers. It cannot infer the type of a bare `[]`."""
    return [0][:0]


@kernel
def build_graph(lattice: Lattice, triphones: Ints) -> Graph:
    """Expand each phone of `lattice` into a node for every pair of neighbours that it can have.

    `triphones` is `Tying.triphones`: the state of each [place, phone, left, right, step].
    """
    plain, plain_weights = _plain_phones(lattice)
    following, preceding = _neighbours(plain)

    first_node = np.zeros(len(plain) + 1, np.int64)
    # A node is (plain phone, left phone, right phone). The list starts empty; the zeros tell Numba its type.
    nodes = [(0, 0, 0) for _ in range(0)]
    for index in range(1, len(plain) - 1):  # the first and last are only context
        if plain[index, _PHONE] == PAUSE:
            nodes.append((index, PAUSE, PAUSE))
        else:
            for left in _distinct_phones(plain, preceding[index]):
                for right in _distinct_phones(plain, following[index]):
                    nodes.append((index, left, right))
        first_node[index + 1] = len(nodes)
    first_node[-1] = len(nodes)

    owners = np.array([owner for owner, _left, _right in nodes])
    states = np.empty((len(nodes), STATES), np.int32)
    arc_starts = np.zeros(len(nodes) + 1, np.int64)
    arcs, initial, final = _empty_int_list(), _empty_int_list(), _empty_int_list()
    for number, (index, left, right) in enumerate(nodes):
        phone = plain[index, _PHONE]
        states[number] = triphones[plain[index, _PLACE], phone, left, right]
        if phone == PAUSE:
            arcs.append(number)  # a long pause can hold a breath or a click, so it may begin again
        if preceding[index][0] == 0 and left == lattice.left:
            initial.append(number)
        for successor in following[index]:
            if phone != PAUSE and plain[successor, _PHONE] != right:
                continue
            if successor == len(plain) - 1:
                final.append(number)
            for target in range(first_node[successor], first_node[successor + 1]):
                _, target_left, _ = nodes[target]
                if plain[successor, _PHONE] == PAUSE or target_left == phone:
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
    """List the left context, every pause and phone in order, and the right context.

    Returns the (plain phones, 5) table, and (plain phones,) the log prior that is paid on entering each.
    """
    tokens = len(lattice.token_starts) - 1
    rows = [(lattice.left, 0, NO_VARIANT, -1, 0)]  # junction `token` lies before that token
    weights = [0.0]
    inner_junction = tokens  # junctions inside words are numbered from here
    for token in range(tokens + 1):
        between_tokens = 0 < token < tokens
        context = lattice.left if token == 0 else lattice.right
        if between_tokens or context == PAUSE:
            rows.append((PAUSE, 0, NO_VARIANT, token, token))
            weights.append(lattice.pause_weight if between_tokens else 0.0)
        if token == tokens:
            break
        for variant in range(lattice.token_starts[token], lattice.token_starts[token + 1]):
            first, last = lattice.variant_starts[variant], lattice.variant_starts[variant + 1] - 1
            for position in range(first, last + 1):
                place = _place_in_word(position, first, last)
                begins = token if position == first else inner_junction
                inner_junction += 1
                ends = token + 1 if position == last else inner_junction
                rows.append((lattice.phones[position], place, variant, begins, ends))
                weights.append(lattice.weights[variant] if position == first else 0.0)
    rows.append((lattice.right, 0, NO_VARIANT, tokens, -2))
    return np.array(rows), np.array(weights)


@kernel
def _place_in_word(position: int, first: int, last: int) -> int:
    """Return Sphinx's place for the phone at `position`, in a word that runs from `first` to `last`."""
    if first == last:
        return ALONE
    if position == first:
        return FIRST
    return LAST if position == last else INSIDE


@kernel
def _neighbours(plain: Ints) -> tuple[list[list[int]], list[list[int]]]:
    """Return the plain phones that can follow, and that can precede, each one."""
    beginning = [_empty_int_list() for _ in range(plain[:, _ENDS].max() + 1)]
    for index in range(1, len(plain)):
        beginning[plain[index, _BEGINS]].append(index)
    following = [_empty_int_list() for _ in range(len(plain))]
    preceding = [_empty_int_list() for _ in range(len(plain))]
    for index in range(len(plain) - 1):
        for successor in beginning[plain[index, _ENDS]]:
            if successor != index:
                following[index].append(successor)
                preceding[successor].append(index)
    return following, preceding


@kernel
def _distinct_phones(plain: Ints, indices: list[int]) -> list[int]:
    """Return the phones in some rows of the table, each once, in order of appearance."""
    phones = _empty_int_list()
    for index in indices:
        if plain[index, _PHONE] not in phones:
            phones.append(plain[index, _PHONE])
    return phones
