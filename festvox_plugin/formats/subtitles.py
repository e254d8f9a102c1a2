"""Read SRT and WebVTT subtitles.

pysubs2 is not used, since it takes a cue whose times it cannot read for more words of the cue before.
"""

import html
import re
from pathlib import Path

from festvox_plugin.formats.text import read_text
from festvox_plugin.formats.textgrid import Interval
from festvox_plugin.records.errors import PostlexError

_TIME = r"((?:\d{1,4}:)?\d{1,3}:\d{1,2}(?:[.,]\d{1,9})?)"
_TIMES = re.compile(rf"{_TIME}\s*(?:-+ ?|[–—])>\s*{_TIME}(?:\s.*)?")  # a cue's position may follow
_LIKE_TIMES = re.compile(r"-->|^\d+:\d+:\d+[.,]\d+\s")
_OTHER_BLOCK = re.compile(r"(?:WEBVTT|NOTE|STYLE|REGION)(?:\s|$)")
_MARKUP = re.compile(r"<rt>.*?</rt>|</?[A-Za-z][^<>]*>|<[\d:.]+>|\{\\[^{}]*\}")
_DIALOGUE_DASH = re.compile(r"(?m)^ *[-–—](?!\d) *")
_LINE_BREAK = re.compile(r"<br ?/?>|\\N")


def read_subtitles(path: Path) -> list[Interval]:
    """Return the cues in the order of the file, each on one line and without markup."""
    lines = [line.strip() for line in read_text(path).split("\n")]
    is_webvtt = next(filter(None, lines), "").startswith("WEBVTT") or path.suffix.lower() == ".vtt"
    cues: list[tuple[float, float, list[str]]] = []
    in_cue = False
    for number, line in enumerate(lines):
        starts_block = number == 0 or not lines[number - 1]
        if times := _TIMES.fullmatch(line):
            start, end = map(_seconds, times.groups())
            if end < start:
                raise PostlexError(f"{path}:{number + 1}: this cue ends before it starts. Mend its times.")
            cues.append((start, end, []))
            in_cue = True
        elif _LIKE_TIMES.search(line) and any(map(str.isdigit, line)):
            raise PostlexError(
                f"{path}:{number + 1}: these times cannot be read. Write them as 00:01:02,500 --> 00:01:04,000"
            )
        elif is_webvtt and starts_block and _OTHER_BLOCK.match(line):
            in_cue = False
        elif in_cue and line and not _is_label(lines, number, is_webvtt and starts_block):
            cues[-1][2].append(line)
    if not cues:
        raise PostlexError(f"{path}: there are no cues. Save it as SRT or WebVTT, or remove it.")
    return [Interval(start, end, _plain(text)) for start, end, text in cues]


def _is_label(lines: list[str], number: int, may_be_a_name: bool) -> bool:
    """Whether a line is the number of the next cue, or the name that WebVTT allows in its place."""
    following = lines[number + 1 : number + 3]
    if following and _TIMES.fullmatch(following[0]):
        return may_be_a_name or lines[number].isdigit()
    is_alone = not lines[number - 1] and len(following) == 2 and not following[0]  # in a double-spaced file
    return is_alone and lines[number].isdigit() and _TIMES.fullmatch(following[1]) is not None


def _seconds(time: str) -> float:
    parts = reversed(time.replace(",", ".").split(":"))
    return round(sum(float(part) * 60.0**place for place, part in enumerate(parts)), 3)


def _plain(lines: list[str]) -> str:
    text = html.unescape(_MARKUP.sub("", _LINE_BREAK.sub("\n", "\n".join(lines))))
    return " ".join(_DIALOGUE_DASH.sub("", text).split())
