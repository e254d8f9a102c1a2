"""Time the states of labelled utterances for ClusterGen, in its own frames and on cepstra like its own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from align.features.mel_cepstra import VOCODER_FRAME_SECONDS, mel_cepstra
from align.models.mdef import STATES
from align.training.retiming import Timing, retime
from festvox_plugin.database.audio import read_audio
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import LabelledUtterance, Segment
from festvox_plugin.records.speech import PhoneSet
from festvox_plugin.runtime.work import Work

# ClusterGen gives a state that ends at time t the frames whose windows are centred up to t + 5 ms.
# So the sound of a label's first 5 ms is that of a window centred 10 ms after its start.
_FIRST_CENTRE = 0.010
_LAG = _FIRST_CENTRE - VOCODER_FRAME_SECONDS / 2
_GROUP_SIZE = 1500  # utterances that share models, at most; about 200 MB of cepstra
_SLACK = 10  # frames by which labels and recording may differ in length
_DECIMALS = 4


def retimed(
    utterances: Sequence[LabelledUtterance], phone_set: PhoneSet, waves: Path, work: Work
) -> list[LabelledUtterance]:
    """Return `utterances` with the times that suit ClusterGen. Their recordings are in the folder `waves`.

    An utterance keeps its times if a person has corrected it, or if its recording is missing or has changed.
    """
    numbers = {phone: number for number, phone in enumerate([phone_set.pause, *phone_set.features])}
    groups = -(-len(utterances) // _GROUP_SIZE)
    moved = {}
    for group in (utterances[first::groups] for first in range(groups)):
        found = work.map("Timing the states", partial(_timing, numbers, waves), group)
        usable = [utterance for utterance, timing in zip(group, found, strict=True) if timing]
        timings = retime([timing for timing in found if timing], partial(work.map, "")) if usable else []
        for utterance, timing in zip(usable, timings, strict=True):
            moved[utterance.id] = replace(utterance, segments=_segments(utterance.segments, timing))
    return [moved.get(utterance.id, utterance) for utterance in utterances]


def _timing(numbers: dict[str, int], waves: Path, utterance: LabelledUtterance) -> Timing | None:
    """Return an utterance's cepstra and deltas with its present times, or None if those are to stay."""
    if any(label.status == "corrected" for label in utterance.tokens):
        return None
    paths = (path for path in (waves / f"{utterance.id}.wav", utterance.audio) if path and path.is_file())
    try:
        cepstra = mel_cepstra(read_audio(next(paths)), _FIRST_CENTRE)
    except (StopIteration, PostlexError):
        return None
    seconds = np.array([(*segment.state_ends, segment.end) for segment in utterance.segments]).ravel()
    if len(seconds) > len(cepstra) or abs(seconds[-1] / VOCODER_FRAME_SECONDS - len(cepstra)) > _SLACK:
        return None

    # Each state needs a frame. So count the frames beyond that one, which must not fall nor exceed what there is.
    needed = np.arange(1, len(seconds) + 1)
    spare = np.round((seconds - _LAG) / VOCODER_FRAME_SECONDS).astype(np.int64) - needed
    ends = needed + np.maximum.accumulate(spare).clip(0, len(cepstra) - len(seconds))
    ends[-1] = len(cepstra)
    features = np.hstack([cepstra, np.gradient(cepstra, axis=0)]).astype(np.float32)
    return Timing(features, np.array([numbers[segment.phone] for segment in utterance.segments]), ends)


def _segments(old: Sequence[Segment], timing: Timing) -> tuple[Segment, ...]:
    """Return the segments `old` with the times of `timing`."""
    times = (timing.ends * VOCODER_FRAME_SECONDS).round(_DECIMALS).reshape(-1, STATES).tolist()
    starts = [0.0, *(end for *_, end in times[:-1])]
    return tuple(
        segment._replace(start=start, end=end, state_ends=(first, second))
        for segment, start, (first, second, end) in zip(old, starts, times, strict=True)
    )
