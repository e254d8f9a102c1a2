"""Read lines of text from a file or, as they come, from a pipe."""

import codecs
import io
import os
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from festvox_plugin.formats.code_pages import DoubtfulCodePageError
from festvox_plugin.formats.text import decode, plain_text, read_text
from festvox_plugin.records.errors import PostlexError


def read_lines(path: Path | None) -> Iterator[str]:
    """Yield the lines of a file, or of standard input if `path` is None, whatever their encoding and ends."""
    if path:
        yield from _lines(read_text(path))
        return
    stream = cast(io.BufferedReader, sys.stdin.buffer)
    try:
        if stat.S_ISREG(os.fstat(stream.fileno()).st_mode):  # the whole file tells its encoding better than a line
            yield from _lines(decode(stream.read()))
        elif encoding := _wide_encoding(stream.peek(2)[:2]):
            yield from (plain_text(line).rstrip("\n") for line in io.TextIOWrapper(stream, encoding))
        else:
            for line in stream:
                yield from _lines(decode(line))
    except (UnicodeError, DoubtfulCodePageError):
        raise PostlexError("standard input: its encoding cannot be told. Send it as UTF-8.") from None


def _wide_encoding(start: bytes) -> str | None:
    """Return the kind of UTF-16 that begins with these two bytes, if any does."""
    if start == codecs.BOM_UTF16_LE or start[1:] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if start == codecs.BOM_UTF16_BE or start[:1] == b"\0" else None


def _lines(text: str) -> list[str]:
    return plain_text(text).removesuffix("\n").split("\n") if text else []
