"""FestVox's label files."""

from collections.abc import Iterable, Sequence

from festvox_plugin.records.labels import Segment

_FRAME = 0.005  # ClusterGen's


def _frames(segments: Sequence[Segment]) -> list[list[int]]:
    """Return where each state ends, in whole frames. ClusterGen needs a frame for each, and ends that agree."""
    ends, last = [], 0
    for segment in segments:
        ends.append([last := max(last + 1, round(time / _FRAME)) for time in (*segment.state_ends, segment.end)])
    return ends


def format_lab(segments: Iterable[Segment]) -> str:
    return "#\n" + "".join(f"{segment.end:.4f} 125 {segment.phone}\n" for segment in segments)


def format_lab_and_states(segments: Sequence[Segment]) -> tuple[str, str]:
    """Return a .lab and its .sl, from the same frame counts."""
    pairs = list(zip(segments, _frames(segments), strict=True))
    states = (f"{end * _FRAME:.4f} 125 {n} {each.phone}\n" for each, ends in pairs for n, end in enumerate(ends, 1))
    return format_lab(each._replace(end=ends[-1] * _FRAME) for each, ends in pairs), "#\n" + "".join(states)


def format_state_names(phones: Iterable[str]) -> str:
    return "".join(f"{phone} {phone}_1 {phone}_2 {phone}_3\n" for phone in phones)
