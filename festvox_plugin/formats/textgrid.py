"""Praat TextGrids: written for every utterance, and read back once a person has edited them."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.formats.text import read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import LabelledUtterance


class Interval(NamedTuple):
    """A labelled stretch of a tier, in seconds."""

    start: float
    end: float
    text: str


def format_textgrid(utterance: LabelledUtterance) -> str:
    """Return Praat's long text format. Parselmouth takes one boundary at a time, which is too slow."""
    end = utterance.segments[-1].end
    phones = [segment for segment in utterance.segments if segment.position]
    spans = list(zip(utterance.spans(), utterance.tokens, strict=True))
    tiers = {
        "words": [Interval(*span, label.word) for span, label in spans],
        "canonical": [Interval(*span, " ".join(label.canonical)) for span, label in spans],
        "realised": [Interval(segment.start, segment.end, segment.phone) for segment in phones],
    }
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0", f"xmax = {end}"]
    lines += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for number, (name, spoken) in enumerate(tiers.items(), 1):
        intervals = list(_with_gaps(spoken, end))
        lines += [f"    item [{number}]:", '        class = "IntervalTier"', f'        name = "{name}"']
        lines += ["        xmin = 0", f"        xmax = {end}", f"        intervals: size = {len(intervals)}"]
        for index, (start, stop, text) in enumerate(intervals, 1):
            doubled = text.replace('"', '""')
            lines.append(f"        intervals [{index}]:\n            xmin = {start}\n            xmax = {stop}")
            lines.append(f'            text = "{doubled}"')
    return "\n".join(lines) + "\n"


def _with_gaps(spoken: Sequence[Interval], end: float) -> Iterator[Interval]:
    """Yield `spoken` with empty intervals in its gaps, since a Praat tier must run from 0 to `end`."""
    reached = 0.0
    for interval in spoken:
        if interval.start > reached:
            yield Interval(reached, interval.start, "")
        yield interval
        reached = interval.end
    if end > reached:
        yield Interval(reached, end, "")


def read_textgrid(path: Path) -> tuple[list[Interval], list[Interval]]:
    """Return the words, and all the intervals of the realised phones."""
    tiers = read_interval_tiers(path)
    words = _find_tier(tiers, ("word",))
    phones = _find_tier(tiers, ("realis", "realiz", "phone"))
    if words is None or phones is None:
        raise PostlexError(f"{path}: it needs a tier named words, and one named realised or phones. Rename them.")
    return [word for word in words if word.text], phones


def read_interval_tiers(path: Path) -> dict[str, list[Interval]]:
    """Have Praat read a TextGrid, and return its interval tiers by their names in lower case."""
    import parselmouth
    from parselmouth.praat import call

    tiers: dict[str, list[Interval]] = {}
    try:
        with tempfile.NamedTemporaryFile(suffix=".TextGrid") as copy:
            data = path.read_bytes()
            copy.write(data if data.startswith(b"ooBinary") else read_text(path).lstrip().encode())
            copy.flush()
            grid = parselmouth.read(copy.name)
        for tier in range(1, call(grid, "Get number of tiers") + 1):
            if not call(grid, "Is interval tier", tier):
                continue
            tiers[call(grid, "Get tier name", tier).lower()] = [
                Interval(
                    call(grid, "Get start time of interval", tier, number),
                    call(grid, "Get end time of interval", tier, number),
                    call(grid, "Get label of interval", tier, number).strip(),
                )
                for number in range(1, call(grid, "Get number of intervals", tier) + 1)
            ]
    except (parselmouth.PraatError, OSError):
        raise PostlexError(f"{path}: Praat cannot read this as a TextGrid. Save it again, or delete it.") from None
    return tiers


def _find_tier(tiers: dict[str, list[Interval]], keywords: Sequence[str]) -> list[Interval] | None:
    """Return the first tier with a keyword in its name, trying `keywords` in order."""
    for keyword in keywords:
        for name, intervals in tiers.items():
            if keyword in name:
                return intervals
    return None
