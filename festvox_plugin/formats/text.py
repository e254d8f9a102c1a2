"""Read a text file, whatever its encoding, line ends or compression."""

import codecs
import gzip
import re
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

from festvox_plugin.records.errors import PostlexError

_GZIP_MAGIC = b"\x1f\x8b"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad\x1a]")
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_WESTERN_UTF8 = re.compile(rb"([\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf])")  # nonsense in Windows-1252
_NOT_WESTERN = re.compile(rb"[\xc0-\xff]{4}|[\x80-\xff]{6}|(?:[\x81-\x83][\x40-\xfc]){2}")  # Cyrillic, Chinese, kana
_LINE_END = re.compile("\r*\n|[\r\x85\u2028\u2029]")


def read_text(path: Path) -> str:
    """Return the text of `path` in composed Unicode, with plain spaces and line feeds."""
    try:
        data = path.read_bytes()
        text = _decode(gzip.decompress(data) if data.startswith(_GZIP_MAGIC) else data)
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise PostlexError(f"{path}: the compressed file is damaged. Fetch it again.") from None
    except IsADirectoryError:
        raise PostlexError(f"{path}: this is a folder. Name the file in it.") from None
    except OSError as error:
        raise PostlexError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
    except UnicodeError:
        text = None
    if text is None or "\0" in text:
        raise PostlexError(f"{path}: this is not text in an encoding that can be told. Save it as UTF-8.")
    text = _LINE_END.sub("\n", _SPACES.sub(" ", _INVISIBLE.sub("", text)))
    return unicodedata.normalize("NFC", text)


def _decode(data: bytes) -> str:
    """Decode by the byte order mark; else as UTF-16 if there are many zero bytes; else line by line."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if data.count(0) > len(data) // 10:  # UTF-16 with no mark: ASCII characters are half zeros
        return data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
    return "".join(map(_decode_line, data.rstrip(b"\0").splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    """Read UTF-8, or else Windows-1252. A file that was edited on two machines can mix them."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        if _NOT_WESTERN.search(_WESTERN_UTF8.sub(b" ", line)):
            raise
        pieces = _WESTERN_UTF8.split(line)  # the odd ones are the matches
        return "".join(piece.decode("utf-8" if n % 2 else "cp1252") for n, piece in enumerate(pieces))


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the number and trimmed text of each line that is neither blank nor a comment."""
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line and not line.startswith(("#", ";")):
            yield number, line


def letters(text: str) -> str:
    """Return what is left of a word or a prompt once case, spacing and punctuation are set aside."""
    return "".join(filter(str.isalnum, text.casefold()))
