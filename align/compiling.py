"""Compile the kernels of a build ahead of need, by running each on a few empty frames.

The two functions take about as long as each other, so two processes can share the work through Numba's cache.
"""

import numpy as np

from align.analysis.phone_loop import viterbi_loop
from align.decoding.boundaries import refine_boundaries
from align.decoding.graph import Lattice, build_graph, empty_graph
from align.decoding.senone_scores import NO_MEMO, no_general, score_path
from align.decoding.viterbi import Trellis, best_path, search
from align.features.frames import DIMENSIONS
from align.models.mdef import STATES
from align.models.speaker import collect, no_speaker
from align.models.tying import PAUSE, tie_by_neighbour

_FEATURES = np.zeros((1, DIMENSIONS), np.float32)
_STATES = np.zeros(1, np.int32)
_STARTS = np.array([0, 1])  # of one token, variant or segment
_TYING = tie_by_neighbour(["pause", "phone"])


def compile_scoring() -> None:
    """Compile the kernels that score frames: the forward pass is one."""
    general, speaker = no_general(), no_speaker()
    graph = empty_graph(1, 1)
    search(graph, _STARTS, _FEATURES, tying=_TYING, general=general, speaker=speaker, memo=NO_MEMO, beams=[1.0])
    score_path(_FEATURES, _STATES, general, speaker)


def compile_the_rest() -> None:
    """Compile the other kernels that follow the reading of the recordings."""
    lattice = Lattice(np.array([1]), _STARTS, _STARTS, np.zeros(1), 0.0, PAUSE, PAUSE)
    trellis = Trellis(lows=np.array([0]), highs=np.array([1]), offsets=np.array([0]), cells=np.zeros((1, 1 + STATES)))
    best_path(build_graph(lattice, _TYING.triphones), _STARTS, trellis, 0.0, _TYING)
    collect([(_FEATURES, _STATES)], _TYING, np.zeros((len(_TYING.phone_states), DIMENSIONS)))
    viterbi_loop(np.zeros((1, len(_TYING.phones) * STATES), np.float32), _TYING.stay, _TYING.leave)
    refine_boundaries(_FEATURES, _STARTS)
