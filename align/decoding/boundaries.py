"""Place the boundaries of an alignment more finely than its frames.

An HMM sees deltas over 70 ms, so it tends to lengthen nasals, liquids and glides into the vowels
beside them. The cepstra of the two phones themselves say better where one gives way to the other.
"""

import math

import numpy as np

from align.arrays import Floats, Ints, lean_kernel
from align.features.frames import CEPSTRA

_REACH = 4  # frames on either side
_TRUST = 0.4  # in each of the two estimates; the HMM's boundary has the rest
_SPREAD = 8  # twice the variance, in frames squared, of the window that favours change near the HMM's boundary
# Undoes half of the front end's liftering, so that loudness and spectral tilt count for more.
_WEIGHTS = 1 / (1 + 11 * np.sin(np.pi * np.arange(CEPSTRA) / 22))  # of squared differences


def refine_boundaries(features: Floats, edges: Ints) -> Floats:
    """Return the boundaries of an alignment, moved by fractions of a frame.

    Each moves towards two estimates: where the MFCCs are halfway from one phone to the other, and the
    centre of gravity of their change. No boundary passes the middle of a segment, so each segment
    keeps at least one frame.

    Args:
        features: (frames, DIMENSIONS), of which only the MFCCs are used.
        edges: (segments + 1,) the first frame of each segment, and the end of the last.
    """
    refined = edges.astype(np.float64)
    _move_boundaries(features, edges, refined)
    return refined


@lean_kernel
def _move_boundaries(features: Floats, edges: Ints, refined: Floats) -> None:
    for index in range(1, len(edges) - 1):
        edge = edges[index]
        first = max((edges[index - 1] + edge) // 2, edge - _REACH)
        last = min((edge + edges[index + 1] - 1) // 2, edge + _REACH - 1)
        halfway, moment, total = first + 1.0, 1e-9 * edge, 1e-9
        for frame in range(first + 1, last + 1):
            # `progress` is along the line from the first frame to the last.
            spectral_change, progress, squared_length = 0.0, 0.0, 1e-9
            for dimension in range(CEPSTRA):
                start, value, weight = features[first, dimension], features[frame, dimension], _WEIGHTS[dimension]
                direction, step = features[last, dimension] - start, value - features[frame - 1, dimension]
                squared_length += weight * (direction * direction)
                spectral_change += weight * (step * step)
                progress += weight * (value - start) * direction
            halfway += 1 - min(max(progress / squared_length, 0.0), 1.0) if frame < last else 0.0
            change = spectral_change * spectral_change * math.exp(-(frame - edge) * (frame - edge) / _SPREAD)
            moment, total = moment + change * frame, total + change
        refined[index] += _TRUST * (halfway - edge) + _TRUST * (moment / total - edge)
