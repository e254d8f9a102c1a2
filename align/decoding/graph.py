"""Build the graph of an utterance: its variants as cross-word triphones, with optional pauses."""

from typing import NamedTuple

import numpy as np

from align.arrays import Bools, Floats, Ints, brief_kernel, inner_kernel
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
    """Triphone nodes, as many as `phones`; other arrays may have room to spare. No arc leads to an earlier node."""

    phones: Ints  # [node]
    states: Ints  # [node, step]
    variants: Ints  # [node]
    weights: Floats  # [node]: log prior, paid on entering
    arc_starts: Ints  # [node + 1], into `arcs`
    arcs: Ints  # the node that each arc leads to
    initial: Bools  # [node]: whether a path may begin there
    final: Bools  # [node]: whether it may end there


# Columns of the table of plain phones, before each is split by its neighbours. Plain phones meet at
# junctions: one leads to another if it ends at the junction where the other begins. Those that begin, or end, at the
# same junction are chained: each has the row of the next.
_PHONE, _PLACE, _VARIANT, _BEGINS, _ENDS, _NEXT_BEGINNING, _NEXT_ENDING, _FIRST_NODE = range(8)
_FIRST_BEGINNING, _FIRST_ENDING = range(2)  # columns of the table of junctions
_OWNER, _LEFT, _RIGHT = range(3)  # columns of the table of nodes: a plain phone's row, and the phones beside it
_NO_ROW = -1
_USUAL_NODES, _USUAL_ARCS = 4, 16  # for each plain phone; a graph that needs more is built again with more room


def build_graph(lattice: Lattice, triphones: Ints) -> Graph:
    """Expand each phone of `lattice` into a node for every pair of neighbours that it can have.

    `triphones` is `Tying.triphones`: the state of each [place, phone, left, right, step].
    """
    most_rows = len(lattice.phones) + len(lattice.token_starts) + 2
    plain, junctions = np.empty((most_rows, 8), np.int64), np.empty((most_rows, 2), np.int64)
    size, arc_count = _USUAL_NODES * most_rows, _USUAL_ARCS * most_rows
    while True:
        graph = empty_graph(size, arc_count)
        size, arc_count = _fill_graph(lattice, triphones, plain, junctions, np.empty((size, 3), np.int64), graph)
        if size <= len(graph.phones) and arc_count <= len(graph.arcs):
            return graph._replace(phones=graph.phones[:size], variants=graph.variants[:size])
        arc_count = max(arc_count, len(graph.arcs))


def empty_graph(nodes: int, arcs: int) -> Graph:
    """Return room for a graph. No path can begin in it yet."""
    return Graph(
        phones=np.empty(nodes, np.int64),
        states=np.empty((nodes, STATES), np.int32),
        variants=np.empty(nodes, np.int64),
        weights=np.zeros(nodes),
        arc_starts=np.zeros(nodes + 1, np.int64),
        arcs=np.empty(arcs, np.int64),
        initial=np.zeros(nodes, np.bool_),
        final=np.zeros(nodes, np.bool_),
    )


@brief_kernel
def _fill_graph(
    lattice: Lattice, triphones: Ints, plain: Ints, junctions: Ints, nodes: Ints, graph: Graph
) -> tuple[int, int]:
    """Fill the three tables and `graph` as far as they have room, and return the numbers of nodes and arcs needed."""
    rows = _list_plain_phones(lattice, plain)
    _chain_by_junction(plain, rows, junctions)
    size = _list_nodes(plain, rows, junctions, nodes)
    if size > len(nodes):
        return size, 0
    for node in range(size):
        row, left, right = nodes[node, _OWNER], nodes[node, _LEFT], nodes[node, _RIGHT]
        phone, variant, begins = plain[row, _PHONE], plain[row, _VARIANT], plain[row, _BEGINS]
        graph.phones[node], graph.variants[node] = phone, variant
        graph.initial[node] = begins == 0 and left == lattice.left
        for step in range(STATES):
            graph.states[node, step] = triphones[plain[row, _PLACE], phone, left, right, step]
        if variant != NO_VARIANT and plain[row - 1, _VARIANT] != variant:
            graph.weights[node] = lattice.weights[variant]
        elif variant == NO_VARIANT and 0 < begins < len(lattice.token_starts) - 1:
            graph.weights[node] = lattice.pause_weight
    return size, _list_arcs(plain, rows, junctions, nodes, graph.arc_starts, graph.arcs, graph.final)


@inner_kernel
def _list_plain_phones(lattice: Lattice, plain: Ints) -> int:
    """List in `plain` the left context, every pause and phone in order, and the right context. Return how many."""
    tokens = len(lattice.token_starts) - 1  # junction `token` lies before that token
    inner_junction = tokens  # junctions inside words are numbered from here
    plain[0, _PHONE], plain[0, _VARIANT], plain[0, _ENDS] = lattice.left, NO_VARIANT, 0
    row = 1
    for token in range(tokens + 1):
        context = lattice.left if token == 0 else lattice.right
        if 0 < token < tokens or context == PAUSE:
            plain[row, _PHONE], plain[row, _PLACE], plain[row, _VARIANT] = PAUSE, 0, NO_VARIANT
            plain[row, _BEGINS] = plain[row, _ENDS] = token
            row += 1
        if token == tokens:
            break
        for variant in range(lattice.token_starts[token], lattice.token_starts[token + 1]):
            first, last = lattice.variant_starts[variant], lattice.variant_starts[variant + 1] - 1
            for position in range(first, last + 1):
                plain[row, _PHONE], plain[row, _VARIANT] = lattice.phones[position], variant
                if position == first:
                    plain[row, _PLACE], plain[row, _BEGINS] = (ALONE if first == last else FIRST), token
                else:
                    plain[row, _PLACE], plain[row, _BEGINS] = (LAST if position == last else INSIDE), inner_junction
                inner_junction += 1
                plain[row, _ENDS] = token + 1 if position == last else inner_junction
                row += 1
    plain[row, _PHONE], plain[row, _BEGINS] = lattice.right, tokens
    return row + 1


@inner_kernel
def _chain_by_junction(plain: Ints, rows: int, junctions: Ints) -> None:
    """Chain, in order, the plain phones that begin at each junction, and those that end there."""
    for junction in range(len(junctions)):
        junctions[junction, _FIRST_BEGINNING] = junctions[junction, _FIRST_ENDING] = _NO_ROW
    for row in range(rows - 1, 0, -1):  # the left context begins nowhere, and the right one ends nowhere
        begins, ends = plain[row, _BEGINS], plain[row - 1, _ENDS]
        plain[row, _NEXT_BEGINNING], junctions[begins, _FIRST_BEGINNING] = junctions[begins, _FIRST_BEGINNING], row
        plain[row - 1, _NEXT_ENDING], junctions[ends, _FIRST_ENDING] = junctions[ends, _FIRST_ENDING], row - 1


@inner_kernel
def _list_nodes(plain: Ints, rows: int, junctions: Ints, nodes: Ints) -> int:
    """List in `nodes` each plain phone between each pair of phones that can border on it. Return how many there are."""
    size = 0
    for row in range(1, rows - 1):  # the first and last are only context
        plain[row, _FIRST_NODE] = size
        if plain[row, _PHONE] == PAUSE:
            if size < len(nodes):
                nodes[size, _OWNER], nodes[size, _LEFT], nodes[size, _RIGHT] = row, PAUSE, PAUSE
            size += 1
            continue
        before = first_before = junctions[plain[row, _BEGINS], _FIRST_ENDING]
        while before != _NO_ROW:
            after = first_after = junctions[plain[row, _ENDS], _FIRST_BEGINNING]
            is_new_left = _is_new_phone(plain, first_before, before, np.int64(_NEXT_ENDING))
            while is_new_left and after != _NO_ROW:
                if _is_new_phone(plain, first_after, after, np.int64(_NEXT_BEGINNING)):
                    if size < len(nodes):
                        nodes[size, _OWNER] = row
                        nodes[size, _LEFT], nodes[size, _RIGHT] = plain[before, _PHONE], plain[after, _PHONE]
                    size += 1
                after = plain[after, _NEXT_BEGINNING]
            before = plain[before, _NEXT_ENDING]
    plain[rows - 1, _FIRST_NODE] = size
    return size


@inner_kernel
def _is_new_phone(plain: Ints, first: int, row: int, link: np.int64) -> bool:
    """Return whether `row` is the first with its phone, in the chain that runs from `first` through column `link`."""
    while plain[first, _PHONE] != plain[row, _PHONE]:
        first = plain[first, link]
    return first == row


@inner_kernel
def _list_arcs(plain: Ints, rows: int, junctions: Ints, nodes: Ints, arc_starts: Ints, arcs: Ints, final: Bools) -> int:
    """Join each node to those whose contexts agree with it, in three fields of a Graph. Return how many arcs."""
    count = 0
    for node in range(plain[rows - 1, _FIRST_NODE]):
        row = nodes[node, _OWNER]
        phone = plain[row, _PHONE]
        # A long pause can hold a breath or a click, so it may begin again: it is in the chain of its own successors.
        successor = junctions[plain[row, _ENDS], _FIRST_BEGINNING]
        while successor != _NO_ROW:
            agrees = phone == PAUSE or plain[successor, _PHONE] == nodes[node, _RIGHT]
            if agrees and successor == rows - 1:
                final[node] = True
            elif agrees:
                for target in range(plain[successor, _FIRST_NODE], plain[successor + 1, _FIRST_NODE]):
                    if plain[successor, _PHONE] == PAUSE or nodes[target, _LEFT] == phone:
                        if count < len(arcs):
                            arcs[count] = target
                        count += 1
            successor = plain[successor, _NEXT_BEGINNING]
        arc_starts[node + 1] = count
    return count
