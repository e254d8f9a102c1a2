"""Read a text file, whatever its encoding, line ends or compression."""

import codecs
import gzip
import os
import re
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from festvox_plugin.formats.code_pages import DoubtfulCodePageError, code_page_of
from festvox_plugin.records.errors import PostlexError

LARGEST_MEGABYTES = 200  # of a text file, after unzipping; a table of half a million prompts fits

_GZIP_MAGIC = b"\x1f\x8b"
_BLOCK_BYTES = 1 << 16
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad\x1a]")
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_WESTERN_UTF8 = re.compile(rb"([\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf])")  # nonsense in Windows-1252
_LATIN_UTF8 = re.compile(rb"[\xc2-\xc5\xe0-\xf4]")  # the first byte of an accented letter, or of three or four
_LINE_END = re.compile("\r*\n|[\r\x85\u2028\u2029]")


def has_byte_order_mark(path: Path) -> bool:
    """Return whether a file begins with a byte-order mark, as some editors save it."""
    with path.open("rb") as file:
        return file.read(4).startswith((codecs.BOM_UTF8, *(mark for mark, _ in _BYTE_ORDER_MARKS)))


def read_text(path: Path) -> str:
    """Return the text of `path` in composed Unicode, with plain spaces and line feeds."""
    try:
        text = decode(_unzipped(path))
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise PostlexError(f"{path}: the compressed file is damaged. Fetch it again.") from None
    except IsADirectoryError:
        raise PostlexError(f"{path}: this is a folder. Name the file in it.") from None
    except OSError as error:
        raise PostlexError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
    except DoubtfulCodePageError as error:
        example = f" (is it {error}?)" if str(error) else ""
        raise PostlexError(f"{path}: its encoding cannot be told{example}. Save it as UTF-8.") from None
    except UnicodeError:
        text = None
    if text is None or "\0" in text:
        raise PostlexError(f"{path}: this is not text in an encoding that can be told. Save it as UTF-8.")
    return plain_text(text)


def plain_text(text: str) -> str:
    """Return `text` in composed Unicode, with plain spaces and line feeds."""
    text = _LINE_END.sub("\n", _SPACES.sub(" ", _INVISIBLE.sub("", text)))
    return unicodedata.normalize("NFC", text)


def _unzipped(path: Path) -> bytes:
    """Return the bytes of a file, plain or gzipped. No more than the limit is ever read, even from a pipe."""
    limit = LARGEST_MEGABYTES * 1_000_000
    with path.open("rb") as file:
        stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP_MAGIC) else file
        blocks, size = [], 0
        for block in iter(partial(stream.read, _BLOCK_BYTES), b""):
            blocks.append(block)
            size += len(block)
            if max(size, os.fstat(file.fileno()).st_size) > limit:
                raise PostlexError(
                    f"{path}: a text file may hold at most {LARGEST_MEGABYTES} MB, after unzipping. "
                    "Check that this is the right file, or keep only the lines that are needed."
                )
    return b"".join(blocks)


def decode(data: bytes) -> str:
    """Decode by the byte order mark; else as UTF-16 if there are many zero bytes; else as UTF-8 or a code page."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if data.count(0) > len(data) // 10:  # UTF-16 with no mark: ASCII characters are half zeros
        return data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
    data = data.rstrip(b"\0")
    with suppress(UnicodeDecodeError):
        return data.decode()
    if b"\0" in data:
        raise UnicodeError
    lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    in_utf8 = {line for line in lines if not line.isascii() and _is_utf8(line)}
    others = [line for line in lines if not line.isascii() and line not in in_utf8]
    if len(in_utf8) < len(others):  # some are UTF-8 only by chance, such as Mac Roman's l’état
        in_utf8 = {line for line in in_utf8 if _LATIN_UTF8.search(line)}
    codec = code_page_of([_WESTERN_UTF8.sub(b"", line) for line in others])
    return "".join(line.decode() if line in in_utf8 else _decode_mixed(line, codec) for line in lines)


def _is_utf8(line: bytes) -> bool:
    return line.decode(errors="ignore").encode() == line


def _decode_mixed(line: bytes, codec: str) -> str:
    """Read `codec`, with any accents and quotes in UTF-8. A file that was edited on two machines can mix them."""
    pieces = _WESTERN_UTF8.split(line)  # the odd ones are the matches
    return "".join(piece.decode("utf-8" if number % 2 else codec) for number, piece in enumerate(pieces))


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the number and trimmed text of each line that is neither blank nor a comment."""
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line and not line.startswith(("#", ";")):
            yield number, line


def letters(text: str) -> str:
    """Return what is left of a word or a prompt once case, spacing and punctuation are set aside."""
    return "".join(filter(str.isalnum, text.casefold()))
