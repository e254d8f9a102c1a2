"""Beam-pruned Viterbi search over a graph, forwards and then backwards.

The backward pass gives the score of the best path through any state at any frame, and so the score
of each variant that lost.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from align.arrays import IMPOSSIBLE, Bools, Floats, Ints, inlined, inner_kernel, is_cached, lean_kernel
from align.decoding.graph import NO_VARIANT, Graph
from align.decoding.senone_scores import GeneralScorer, Scratch, new_scratch, score_frame
from align.models.mdef import STATES
from align.models.speaker import SpeakerModel
from align.models.tying import Tying

NO_TOKEN = -1  # what a pause belongs to

_LAST_STEP = STATES - 1
_MAX_CELLS = 8_000_000  # bounds the memory that a long recording with the wrong text can take
_ENTRY, _EMISSION = 0, 1  # columns of a cell: the score on entering the node, then each state's emission


class Trellis(NamedTuple):
    """The band of live nodes at each frame. Node `n` at frame `t` is cell `offsets[t] + n`."""

    lows: Ints  # [frame]: the first live node
    highs: Ints  # [frame]: one past the last
    offsets: Ints  # [frame]
    cells: Floats  # [cell, 1 + STATES]


class Path(NamedTuple):
    """The best path, frame by frame."""

    tokens: Ints  # NO_TOKEN in a pause
    states: Ints
    scores: Floats  # what each frame adds to the path's score
    onsets: Bools  # where a phone or pause begins
    chosen: Ints  # [token]: its variant
    variant_scores: Floats  # [variant]: the best path through it, less the best path of all


class _Front(NamedTuple):
    """What the forward pass keeps of the present frame."""

    scores: Floats  # [node, step]
    entering: Floats  # [node]: the best score on the arcs into it
    active_states: Ints  # the distinct states in the beam
    stamps: Ints  # [state]: 1 more than the last frame in which it was active
    emissions: Floats  # [state]


def search(
    graph: Graph,
    token_starts: Ints,
    features: Floats,
    *,
    tying: Tying,
    general: GeneralScorer,
    speaker: SpeakerModel,
    memo: Ints,
    beams: Sequence[float],
) -> Path | None:
    """Return the best path through `graph`, or None if no beam finds one.

    Args:
        token_starts: as in the Lattice that the graph was built from.
        features: (frames, DIMENSIONS).
        memo: of the general model's scores of these frames, or NO_MEMO.
        beams: widths in nats, tried in order.
    """
    frames, nodes, states = len(features), len(graph.phones), len(tying.phone_states)
    lows, highs, offsets = np.empty(frames, np.int64), np.empty(frames, np.int64), np.empty(frames, np.int64)
    trellis = Trellis(lows, highs, offsets, np.empty((min(frames * nodes, _MAX_CELLS), 1 + STATES)))
    for beam in beams:
        front = _Front(
            scores=np.empty((nodes, STATES)),
            entering=np.empty(nodes),
            active_states=np.empty(nodes * STATES, np.int32),
            stamps=np.zeros(states, np.int32),
            emissions=np.empty(states),
        )
        scoring = general, speaker, new_scratch(general, speaker), memo
        score, cells = _forward(graph, features, *scoring, tying.stay, tying.leave, float(beam), front, trellis)
        if score > IMPOSSIBLE / 2:
            return best_path(graph, token_starts, trellis._replace(cells=trellis.cells[:cells]), score, tying)
    return None


def is_search_compiled() -> bool:
    """Return whether the slowest kernel to compile is in the cache. If it is not, this is taken for a first run."""
    return is_cached(_forward)


def best_path(graph: Graph, token_starts: Ints, trellis: Trellis, score: float, tying: Tying) -> Path:
    """Return the best path of a trellis, in which the forward pass has found one of `score`."""
    frames = len(trellis.lows)
    path = Path(
        tokens=np.empty(frames, np.int32),
        states=np.empty(frames, np.int32),
        scores=np.empty(frames),
        onsets=np.empty(frames, np.bool_),
        chosen=np.empty(len(token_starts) - 1, np.int64),
        variant_scores=np.empty(token_starts[-1]),
    )
    _finish(graph, token_starts, trellis, score, tying.stay, tying.leave, np.empty((len(trellis.cells), STATES)), path)
    return path


@lean_kernel
def _forward(
    graph: Graph,
    features: Floats,
    general: GeneralScorer,
    speaker: SpeakerModel,
    scratch: Scratch,
    memo: Ints,
    stay: Floats,
    leave: Floats,
    beam: float,
    front: _Front,
    trellis: Trellis,
) -> tuple[float, int]:
    """Run the Viterbi recursion over the states within `beam` nats of each frame's best, and fill `trellis`.

    The trellis keeps no back-pointers, only what `_backward` needs.

    Returns:
        The score of the best complete path, and the number of cells used. The score is IMPOSSIBLE if no path
        reaches a final node, or if the trellis is full.
    """
    scores, entering, active_states, stamps, emissions = front
    lows, highs, offsets, cells = trellis
    frames, node_count = len(features), len(graph.phones)
    low, high, cells_used, threshold = 0, 0, 0, IMPOSSIBLE / 2
    for node in range(node_count):
        scores[node, 0] = scores[node, 1] = scores[node, _LAST_STEP] = entering[node] = IMPOSSIBLE
        if graph.initial[node]:
            entering[node], high = graph.weights[node], node + 1

    for frame in range(frames):
        if high <= low or cells_used + high - low > len(cells):
            return IMPOSSIBLE, 0
        offset = cells_used - low
        lows[frame], highs[frame], offsets[frame] = low, high, offset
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
                if score > threshold and stamps[state] != frame + 1:
                    stamps[state], active_states[active_count] = frame + 1, state
                    active_count += 1
            cells[offset + node, _ENTRY] = entering[node]
            entering[node] = IMPOSSIBLE
        score_frame(features, frame, active_states[:active_count], general, speaker, scratch, memo, emissions)

        # Add the emissions, and set the pruning threshold by the best state.
        best = IMPOSSIBLE
        for node in range(low, high):
            for step in range(STATES):
                live = scores[node, step] > IMPOSSIBLE
                emission = emissions[graph.states[node, step]] if live else IMPOSSIBLE
                cells[offset + node, _EMISSION + step] = emission
                scores[node, step] += emission
                best = max(best, scores[node, step])
        threshold = best - beam

        # Prune, follow the arcs out of the nodes that are left, and so find the next frame's band.
        low, high = node_count, 0
        for node in range(lows[frame], highs[frame]):
            if max(max(scores[node, 0], scores[node, 1]), scores[node, _LAST_STEP]) <= threshold:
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
    for node in range(node_count):
        if graph.final[node]:
            total = max(total, scores[node, _LAST_STEP] + leave[graph.phones[node], _LAST_STEP])
    return total, cells_used


@inner_kernel
def _arc_weight(weight: float, source: int, target: int) -> float:
    """Return the log prior of an arc into a node of `weight`. A pause that begins again pays only once."""
    return 0.0 if source == target else weight


@lean_kernel
def _finish(
    graph: Graph,
    token_starts: Ints,
    trellis: Trellis,
    score: float,
    stay: Floats,
    leave: Floats,
    ahead: Floats,
    path: Path,
) -> None:
    """Fill `path` from a trellis whose best path has `score`. It is one kernel, since each call waits for the GIL."""
    _backward(graph, trellis, stay, leave, ahead)
    _trace(graph, token_starts, trellis, score, stay, leave, ahead, path)
    _score_variants(graph.variants, trellis, score, ahead, path.variant_scores)


@inlined
def _backward(graph: Graph, trellis: Trellis, stay: Floats, leave: Floats, ahead: Floats) -> None:
    """Set (cells, STATES) `ahead` to the best score from each state to the end, its own emission included."""
    lows, highs, offsets, cells = trellis
    for cell in range(len(ahead)):
        ahead[cell, 0] = ahead[cell, 1] = ahead[cell, _LAST_STEP] = IMPOSSIBLE
    last = len(lows) - 1
    for node in range(lows[last], highs[last]):
        if graph.final[node]:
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


@inlined
def _trace(
    graph: Graph,
    token_starts: Ints,
    trellis: Trellis,
    total: float,
    stay: Floats,
    leave: Floats,
    ahead: Floats,
    path: Path,
) -> None:
    """Follow the best path from the first frame on, by the backward scores, and write it to `path`."""
    highs, offsets = trellis.highs, trellis.offsets
    frames = len(highs)
    node, best = 0, IMPOSSIBLE
    for first in range(highs[0]):
        if graph.initial[first] and ahead[first, 0] + graph.weights[first] > best:
            node, best = first, ahead[first, 0] + graph.weights[first]

    source, step, token, remaining = -1, 0, NO_TOKEN, total
    for frame in range(frames):
        variant = graph.variants[node]
        if variant >= token_starts[token + 1]:
            token += 1
            path.chosen[token] = variant
        path.tokens[frame] = NO_TOKEN if variant == NO_VARIANT else token
        path.states[frame], path.onsets[frame] = graph.states[node, step], node != source
        source, source_step, later = node, step, 0.0
        if frame < frames - 1:
            offset, phone = offsets[frame + 1], graph.phones[node]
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
        path.scores[frame], remaining = remaining - later, later


@inlined
def _score_variants(variants: Ints, trellis: Trellis, total: float, ahead: Floats, scores: Floats) -> None:
    """Set (variants,) `scores` to that of the best path through each, less the `total` of the best of all, in nats."""
    for variant in range(len(scores)):
        scores[variant] = IMPOSSIBLE
    for frame in range(len(trellis.lows)):
        for node in range(trellis.lows[frame], trellis.highs[frame]):
            variant, cell = variants[node], trellis.offsets[frame] + node
            if variant != NO_VARIANT:
                scores[variant] = max(scores[variant], trellis.cells[cell, _ENTRY] + ahead[cell, 0] - total)
