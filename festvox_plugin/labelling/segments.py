"""Turn an alignment's frames into phone segments, in seconds from the start of the recording."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from align.decoding.aligner import Aligner, Alignment
from align.decoding.boundaries import refine_boundaries
from align.features.frames import boundary_seconds
from align.models.mdef import STATES
from festvox_plugin.labelling.features import RecordingFeatures
from festvox_plugin.records.labels import SHORTEST_PAUSE, Segment, even_segments

_DECIMALS = 4
_SHARED_TIMES = 100_000  # every time in the first ten seconds of a recording


def phone_segments(aligner: Aligner, sound: RecordingFeatures, alignment: Alignment) -> Iterator[Segment]:
    """Yield each phone with its refined boundaries. The silence that was trimmed before aligning becomes pauses."""
    pause = aligner.tying.phones[0]
    edges = np.append(np.flatnonzero(alignment.onsets), len(alignment.onsets))  # (phones + 1,) frames
    times = np.array(
        [sound.offset + boundary_seconds(frame) for frame in refine_boundaries(sound.features, edges).tolist()]
    )
    starts_in_pause, ends_in_pause = alignment.tokens[0] < 0, alignment.tokens[-1] < 0
    times[0] = 0.0 if starts_in_pause else sound.offset
    times[-1] = sound.duration if ends_in_pause else min(times[-1], sound.duration)

    # Each HMM state keeps its share of the phone's frames when the boundaries move.
    phones, states = np.divmod(aligner.tying.phone_states[alignment.states], STATES)
    shares = np.add.reduceat(states[:, None] < np.arange(1, STATES), edges[:-1]) / np.diff(edges)[:, None]
    state_ends = (times[:-1, None] + shares * np.diff(times)[:, None]).round(_DECIMALS).tolist()
    boundaries = [_shared(time) for time in times.round(_DECIMALS).tolist()]

    if times[0] > 0:
        yield from even_segments((pause,), 0.0, boundaries[0], 0)
    for index, frame in enumerate(edges[:-1].tolist()):
        phone, position = aligner.tying.phones[phones[frame]], int(alignment.tokens[frame]) + 1
        first_end, second_end = map(_shared, state_ends[index])
        yield Segment(phone, boundaries[index], boundaries[index + 1], position, (first_end, second_end))
    if sound.duration - times[-1] >= SHORTEST_PAUSE:
        yield from even_segments((pause,), boundaries[-1], round(sound.duration, _DECIMALS), 0)


@lru_cache(maxsize=_SHARED_TIMES)
def _shared(time: float) -> float:
    """Return the one float that stands for a rounded time, so that a large database holds each time once."""
    return time
