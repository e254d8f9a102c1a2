"""Lines from standard input."""

import io
import os

import pytest

from festvox_plugin.formats.lines import read_lines

LINES = ["The café was naïve.", "", "It’s the end"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_pipe_gives_the_same_lines_however_they_were_saved(monkeypatch, encoding, end):
    reading, writing = os.pipe()
    os.write(writing, (end.join(LINES) + end).encode(encoding))
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(pipe))
        assert list(read_lines(None)) == LINES
