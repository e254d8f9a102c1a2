"""Decode the recordings with a phone loop, which is the yardstick for suspects, the guard and discovery."""

from collections.abc import Iterable, Mapping

from align.analysis.phone_loop import PhoneLoop, PhoneLoopPath
from align.arrays import Floats
from festvox_plugin.labelling.state import LabellingState

Paths = Mapping[int, PhoneLoopPath]  # by utterance


def listen_freely(state: LabellingState) -> dict[int, PhoneLoopPath]:
    """Return the phone-loop path of each aligned utterance, by number."""
    recordings = state.recordings
    assert recordings.statistics is not None
    loop, numbers = PhoneLoop(recordings.acoustics, recordings.statistics), sorted(recordings.alignments)
    paths = recordings.map("Listening freely", loop.decode, [recordings.features[number] for number in numbers])
    return dict(zip(numbers, paths, strict=True))


def misfits_of(state: LabellingState, paths: Paths, utterances: Iterable[int]) -> dict[int, Floats]:
    """Return for each of `utterances` the (frames,) nats by which its alignment fits worse than the phone loop."""
    recordings, numbers = state.recordings, list(utterances)

    def misfit(number: int) -> Floats:
        return paths[number].misfit(recordings.features[number], recordings.alignments[number])

    return dict(zip(numbers, recordings.map("", misfit, numbers), strict=True))
