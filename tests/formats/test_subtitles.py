"""SRT and WebVTT."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from festvox_plugin import PostlexError
from festvox_plugin.formats.subtitles import read_subtitles

SRT = (
    "1\n00:00:01,000 --> 00:00:02,500\n<i>Tom & Zoé,</i>\nin\n1984\n\n2\n01:00:03,000 --> 01:00:04,000\n{\\an8}1 < 2\n"
)
WEBVTT = (
    "WEBVTT - a talk\nKind: captions\n\nSTYLE\n::cue { color: red }\n\nopening\n00:01.000 --> 00:02.500 align:start\n"
    "<v Ann>Tom &amp; Zoé, <00:01.500><c>in</c> 1984\n\nNOTE check\nthis\n\nthe end\n"
    "1:00:03.000 --> 1:00:04.000\n1 &lt; 2"
)


@pytest.mark.parametrize(
    "content",
    [
        SRT.encode(),
        WEBVTT.encode(),
        SRT.replace("\n", "\r\n").encode("utf-16"),
        SRT.replace("\n\n", "\n").encode("cp1252"),
        SRT.replace("\n", "\n\n").encode(),
        SRT.replace(",000", "").replace(",500", ".5").encode(),
    ],
)
def test_cues_are_read_however_they_were_saved(tmp_path, content):
    (tmp_path / "a.srt").write_bytes(content)
    assert read_subtitles(tmp_path / "a.srt") == [(1, 2.5, "Tom & Zoé, in 1984"), (3603, 3604, "1 < 2")]


def test_times_that_cannot_be_read_are_not_taken_for_words(tmp_path):
    (tmp_path / "a.srt").write_text(SRT.replace("01:00:04,000", "01:0o:04,000"))
    with pytest.raises(PostlexError, match=r"a\.srt:8: these times cannot be read"):
        read_subtitles(tmp_path / "a.srt")


@given(st.lists(st.tuples(st.integers(0, 59_999), st.text("aé19", min_size=1)), min_size=1))
def test_written_cues_are_read_back(tmp_path, cues):
    blocks = [
        f"{number}\n00:00:{start // 1000:02},{start % 1000:03} --> 00:01:00,000\n{text}\n"
        for number, (start, text) in enumerate(cues, 1)
    ]
    (tmp_path / "a.srt").write_text("\n".join(blocks))
    assert read_subtitles(tmp_path / "a.srt") == [(start / 1000, 60, text) for start, text in cues]
