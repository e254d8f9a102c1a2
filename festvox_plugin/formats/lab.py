"""Write FestVox's label files: phones (.lab), HMM states (.sl) and state names."""

from collections.abc import Iterable, Mapping, Sequence

from festvox_plugin.records.labels import Segment

_FRAME = 0.005  # ClusterGen's frame shift, in seconds


def _state_end_frames(segments: Sequence[Segment]) -> list[list[int]]:
    """Return where each segment's states end, in whole frames. ClusterGen needs a frame for each state."""
    frames = []
    last = 0
    for segment in segments:
        ends = []
        for time in (*segment.state_ends, segment.end):
            last = max(last + 1, round(time / _FRAME))
            ends.append(last)
        frames.append(ends)
    return frames


def format_lab(segments: Iterable[Segment]) -> str:
    """Return an xlabel file: each phone's end in seconds, a colour that nothing reads, and its name."""
    return "#\n" + "".join(f"{segment.end:.4f} 125 {segment.phone}\n" for segment in segments)


def format_lab_and_states(segments: Sequence[Segment]) -> tuple[str, str]:
    """Return a .lab and its .sl, from the same frame counts, since ClusterGen needs their ends to agree."""
    rounded, state_lines = [], []
    for segment, ends in zip(segments, _state_end_frames(segments), strict=True):
        rounded.append(segment._replace(end=ends[-1] * _FRAME))
        state_lines += [f"{end * _FRAME:.4f} 125 {state} {segment.phone}\n" for state, end in enumerate(ends, 1)]
    return format_lab(rounded), "#\n" + "".join(state_lines)


def format_state_names(stand_ins: Mapping[str, str]) -> str:
    """Return FestVox's list of state names: each phone, then the three states of its stand-in, usually itself."""
    return "".join(f"{phone} {used}_1 {used}_2 {used}_3\n" for phone, used in stand_ins.items())
