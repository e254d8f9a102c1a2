"""Beam-pruned Viterbi search over a graph, forwards and then backwards.

The backward pass gives the score of the best path through any state at any frame, and so the score
of each variant that lost.
"""

from typing import NamedTuple

import numpy as np

from align.arrays import IMPOSSIBLE, Bools, Floats, Ints, kernel
from align.decoding.graph import NO_VARIANT, Graph, Lattice, build_graph
from align.decoding.senone_scores import GeneralScorer, new_scratch, score_frame
from align.models.mdef import STATES
from align.models.speaker import SpeakerModel

NO_TOKEN = -1  # what a pause belongs to

_LAST_STEP = STATES - 1
_MAX_CELLS = 8_000_000  # bounds the memory that a long recording with the wrong text can take
_FIRST_CELLS_PER_FRAME = 16  # the trellis grows if it needs more
_ENTRY, _EMISSION = 0, 1  # columns of a cell: the score on entering the node, then each state's emission


class Trellis(NamedTuple):
    """The band of live nodes at each frame. Node `n` at frame `t` is cell `offsets[t] + n`."""

    lows: Ints  # [frame]: the first live node
    highs: Ints  # [frame]: one past the last
    offsets: Ints  # [frame]
    cells: Floats  # [cell, 1 + STATES]
    score: float  # of the best complete path, or IMPOSSIBLE


class Path(NamedTuple):
    """The best path, frame by frame."""

    nodes: Ints
    states: Ints
    scores: Floats  # what each frame adds to the path's score
    onsets: Bools  # where a phone or pause begins
    variant_scores: Floats  # [variant]: the best path through it, less the best path of all


@kernel
def search(
    lattice: Lattice,
    triphones: Ints,
    features: Floats,
    general: GeneralScorer,
    speaker: SpeakerModel,
    stay: Floats,
    leave: Floats,
    beams: Floats,
) -> tuple[Ints, Ints, Ints, Floats, Bools, Floats] | None:
    """Build the graph of `lattice` and find its best path, or return None if no beam finds one.

    It is all one kernel, because each return to Python waits for the GIL.

    Args:
        triphones: as in Tying.
        features: (frames, DIMENSIONS).
        stay: (phones, STATES) log probability of the self-loop.
        leave: (phones, STATES) log probability of moving on.
        beams: widths in nats, tried in order.

    Returns:
        (tokens,) the chosen variants; (frames,) the token of each frame, or NO_TOKEN; and the
        `states`, `scores`, `onsets` and `variant_scores` of the Path.
    """
    graph = build_graph(lattice, triphones)
    for beam in beams:
        trellis = forward(graph, features, general, speaker, stay, leave, beam)
        if trellis.score > IMPOSSIBLE / 2:
            path = best_path(graph, trellis, stay, leave)
            tokens = np.full(len(features), NO_TOKEN, np.int32)
            chosen, token = np.full(len(lattice.token_starts) - 1, NO_VARIANT), NO_TOKEN
            for frame, node in enumerate(path.nodes):
                if graph.variants[node] != NO_VARIANT:
                    if graph.variants[node] >= lattice.token_starts[token + 1]:
                        token += 1
                    tokens[frame], chosen[token] = token, graph.variants[node]
            return chosen, tokens, path.states, path.scores, path.onsets, path.variant_scores
    return None


@kernel
def forward(
    graph: Graph,
    features: Floats,
    general: GeneralScorer,
    speaker: SpeakerModel,
    stay: Floats,
    leave: Floats,
    beam: float,
) -> Trellis:
    """Run the Viterbi recursion over the states within `beam` nats of each frame's best.

    The trellis keeps no back-pointers, only what `backward` needs. Its score is IMPOSSIBLE if no path
    reaches a final node, or if it outgrows _MAX_CELLS.
    """
    frames, node_count = len(features), len(graph.phones)
    lows, highs, offsets = np.zeros(frames, np.int64), np.zeros(frames, np.int64), np.zeros(frames, np.int64)
    cells = np.empty((_FIRST_CELLS_PER_FRAME * frames, 1 + STATES))
    scores = np.full((node_count, STATES), IMPOSSIBLE)
    entering = np.full(node_count, IMPOSSIBLE)
    entering[graph.initial] = graph.weights[graph.initial]
    state_count = graph.states.max() + 1
    emissions, stamps = np.empty(state_count), np.full(state_count, -1, np.int32)
    active_states = np.empty(node_count * STATES, np.int32)
    scratch = new_scratch(general, speaker)
    low, high, cells_used, threshold = 0, graph.initial.max() + 1, 0, IMPOSSIBLE / 2

    for frame in range(frames):
        if cells_used > _MAX_CELLS:
            return Trellis(lows, highs, offsets, cells[:0], IMPOSSIBLE)
        if cells_used + high - low > len(cells):
            cells = np.concatenate((cells, np.empty((len(cells) + high - low, 1 + STATES))))
        lows[frame], highs[frame], offsets[frame] = low, high, cells_used - low
        cells_used += high - low

        # Take the transitions, and list the distinct states that are still in the beam.
        active_count = 0
        for node in range(low, high):
            phone = graph.phones[node]
            for step in range(_LAST_STEP, -1, -1):
                arriving = scores[node, step - 1] + leave[phone, step - 1] if step else entering[node]
                score = max(arriving, scores[node, step] + stay[phone, step])
                scores[node, step] = score if score > threshold else IMPOSSIBLE
                state = graph.states[node, step]
                if score > threshold and stamps[state] != frame:
                    stamps[state], active_states[active_count] = frame, state
                    active_count += 1
            cells[offsets[frame] + node, _ENTRY] = entering[node]
            entering[node] = IMPOSSIBLE
        score_frame(features, frame, active_states[:active_count], general, speaker, scratch, emissions)

        # Add the emissions, and set the pruning threshold by the best state.
        best = IMPOSSIBLE
        for node in range(low, high):
            for step in range(STATES):
                live = scores[node, step] > IMPOSSIBLE
                emission = emissions[graph.states[node, step]] if live else IMPOSSIBLE
                cells[offsets[frame] + node, _EMISSION + step] = emission
                scores[node, step] += emission
                best = max(best, scores[node, step])
        threshold = best - beam

        # Prune, follow the arcs out of the nodes that are left, and so find the next frame's band.
        low, high = node_count, 0
        for node in range(lows[frame], highs[frame]):
            if max(scores[node, 0], scores[node, 1], scores[node, _LAST_STEP]) <= threshold:
                if frame < frames - 1:
                    scores[node, 0] = scores[node, 1] = scores[node, _LAST_STEP] = IMPOSSIBLE
                continue
            low, high = min(low, node), max(high, node + 1)
            leaving = scores[node, _LAST_STEP] + leave[graph.phones[node], _LAST_STEP]
            if leaving > threshold:
                for arc in range(graph.arc_starts[node], graph.arc_starts[node + 1]):
                    target = graph.arcs[arc]
                    entering[target] = max(entering[target], leaving + _arc_weight(graph.weights[target], node, target))
                    high = max(high, target + 1)

    total = IMPOSSIBLE
    for node in graph.final:
        total = max(total, scores[node, _LAST_STEP] + leave[graph.phones[node], _LAST_STEP])
    return Trellis(lows, highs, offsets, cells[:cells_used], total)


@kernel
def _arc_weight(weight: float, source: int, target: int) -> float:
    """Return the log prior of an arc into a node of `weight`. A pause that begins again pays only once."""
    return 0.0 if source == target else weight


@kernel
def backward(graph: Graph, trellis: Trellis, stay: Floats, leave: Floats) -> Floats:
    """Return (cells, STATES): the best score from each state to the end, its own emission included."""
    lows, highs, offsets, cells = trellis.lows, trellis.highs, trellis.offsets, trellis.cells
    ahead = np.full((len(cells), STATES), IMPOSSIBLE)
    last = len(lows) - 1
    for node in graph.final:
        if lows[last] <= node < highs[last]:
            cell = offsets[last] + node
            ahead[cell, _LAST_STEP] = cells[cell, _EMISSION + _LAST_STEP] + leave[graph.phones[node], _LAST_STEP]
    for frame in range(last - 1, -1, -1):
        low, high, offset = lows[frame + 1], highs[frame + 1], offsets[frame + 1]
        for node in range(max(low, lows[frame]), min(high, highs[frame])):
            cell, phone = offsets[frame] + node, graph.phones[node]
            for step in range(STATES):
                emission = cells[cell, _EMISSION + step]
                if emission <= IMPOSSIBLE:
                    continue
                onward = ahead[offset + node, step + 1] if step < _LAST_STEP else IMPOSSIBLE
                if step == _LAST_STEP:
                    for arc in range(graph.arc_starts[node], graph.arc_starts[node + 1]):
                        target = graph.arcs[arc]
                        if target < high:
                            weight = _arc_weight(graph.weights[target], node, target)
                            onward = max(onward, ahead[offset + target, 0] + weight)
                staying = ahead[offset + node, step] + stay[phone, step]
                ahead[cell, step] = emission + max(staying, onward + leave[phone, step])
    return ahead


@kernel
def best_path(graph: Graph, trellis: Trellis, stay: Floats, leave: Floats) -> Path:
    """Trace the best path from the first frame on, by the backward scores. The trellis must have a path."""
    ahead = backward(graph, trellis, stay, leave)
    lows, highs, offsets = trellis.lows, trellis.highs, trellis.offsets
    frames = len(lows)
    nodes, states = np.empty(frames, np.int64), np.empty(frames, np.int32)
    scores, onsets = np.empty(frames), np.empty(frames, np.bool_)

    node = graph.initial[np.argmax(ahead[:, 0][graph.initial] + graph.weights[graph.initial])]
    step, remaining = 0, trellis.score
    for frame in range(frames):
        nodes[frame], states[frame] = node, graph.states[node, step]
        onsets[frame] = frame == 0 or node != nodes[frame - 1]
        later = 0.0
        if frame < frames - 1:
            offset, phone = offsets[frame + 1], graph.phones[node]
            source, source_step = node, step
            # Staying is the move to beat. All the others pay `leave`, so it is taken off here instead.
            best = ahead[offset + source, source_step] + stay[phone, source_step] - leave[phone, source_step]
            later = ahead[offset + source, source_step]
            if source_step < _LAST_STEP and ahead[offset + source, source_step + 1] > best:
                step, later = source_step + 1, ahead[offset + source, source_step + 1]
            if source_step == _LAST_STEP:
                for arc in range(graph.arc_starts[source], graph.arc_starts[source + 1]):
                    target = graph.arcs[arc]
                    if target < highs[frame + 1]:
                        score = ahead[offset + target, 0] + _arc_weight(graph.weights[target], source, target)
                        if score > best:
                            node, step, best, later = target, 0, score, score
        scores[frame], remaining = remaining - later, later
    return Path(nodes, states, scores, onsets, _variant_scores(graph, trellis, ahead))


@kernel
def _variant_scores(graph: Graph, trellis: Trellis, ahead: Floats) -> Floats:
    """Return (variants,) the score of the best path through each, less that of the best of all, in nats."""
    scores = np.full(graph.variants.max() + 1, IMPOSSIBLE)
    for frame in range(len(trellis.lows)):
        for node in range(trellis.lows[frame], trellis.highs[frame]):
            variant, cell = graph.variants[node], trellis.offsets[frame] + node
            if variant != NO_VARIANT:
                through = trellis.cells[cell, _ENTRY] + ahead[cell, 0]
                scores[variant] = max(scores[variant], through - trellis.score)
    return scores
