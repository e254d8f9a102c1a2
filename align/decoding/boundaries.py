"""Place the boundaries of an alignment more finely than its frames.

An HMM sees slopes over 70 ms, so it tends to lengthen nasals, liquids and glides into the vowels
beside them. The cepstra of the two phones themselves say better where one gives way to the other.
"""

import numpy as np

from align.arrays import Floats, Ints, kernel
from align.features.frames import CEPSTRA

_REACH = 4  # frames on either side
_TRUST = 0.4  # in each of the two estimates; the HMM's boundary has the rest
# Undoes half of the front end's liftering, so that loudness and spectral tilt count for more.
_SCALES = (1 + 11 * np.sin(np.pi * np.arange(CEPSTRA) / 22)) ** -0.5


@kernel
def refine(features: Floats, edges: Ints) -> Floats:
    """Return `edges`, the first frame of each segment and the end of the last, moved by parts of frames.

    No boundary passes the middle of a segment, so each segment keeps at least one frame.
    """
    moved = edges.astype(np.float64)
    for index in range(1, len(edges) - 1):
        edge = edges[index]
        first = max((edges[index - 1] + edge) // 2, edge - _REACH)
        last = min((edge + edges[index + 1] - 1) // 2, edge + _REACH - 1)
        steps, span = np.zeros(last - first), 1e-9
        progress = np.zeros(last - first)  # along the line from the first frame to the last
        for dimension in range(CEPSTRA):
            start, weight = features[first, dimension], _SCALES[dimension] ** 2
            direction = features[last, dimension] - start
            span += weight * direction**2
            for step in range(last - first):
                here = features[first + step + 1, dimension]
                steps[step] += weight * (here - features[first + step, dimension]) ** 2
                progress[step] += weight * (here - start) * direction

        halfway, moment, total = first + 1.0, 1e-9 * edge, 1e-9
        for step in range(last - first):
            frame = first + step + 1
            halfway += 1 - min(max(progress[step] / span, 0.0), 1.0) if frame < last else 0.0
            change = steps[step] ** 2 * np.exp(-((frame - edge) ** 2) / 8)
            moment, total = moment + change * frame, total + change
        moved[index] += _TRUST * (halfway - edge) + _TRUST * (moment / total - edge)
    return moved
