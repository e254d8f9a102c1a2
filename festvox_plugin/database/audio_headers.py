"""Mend the header of a recording that does not give its length.

A program that writes to a pipe, or is stopped, cannot go back to fill the length in. The audio itself is whole.
"""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, NamedTuple

import soundfile

_CHUNK_HEADER = 8  # bytes: a name and a size
_FIRST_CHUNK = 12  # its offset in a WAV file
_MOST_CHUNKS = 100  # before the audio
_LARGEST_SIZE = 0xFFFFFFFF
_LONGEST_TRAILER = 1024  # bytes of padding or tags that may follow the audio without being a chunk

_FLAC_COUNT_OFFSET, _FLAC_COUNT_BYTES = 21, 5  # in STREAMINFO; the count of samples is their last 36 bits
_FLAC_COUNT_MASK = (1 << 36) - 1
_BLOCK = 1 << 16  # samples decoded at a time


class _Patch(NamedTuple):
    """Bytes to write over a file's own."""

    offset: int
    content: bytes


class _Stream(soundfile.SoundFile):  # type: ignore[misc]
    """A recording that is only read forwards. soundfile otherwise seeks after each read, which needs a length."""

    def seekable(self) -> bool:
        """Return False."""
        return False


@contextmanager
def with_length(file: BinaryIO) -> Iterator[BinaryIO]:
    """Give the unbuffered `file` at its start, or a mended temporary copy if its header lacks its length."""
    patch = _wav_patch(file) or _flac_patch(file)
    file.seek(0)
    if patch is None:
        yield file
        return
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(file, copy)
        copy.seek(patch.offset)
        copy.write(patch.content)
        copy.flush()
        os.lseek(copy.fileno(), 0, os.SEEK_SET)
        yield copy


def _wav_patch(file: BinaryIO) -> _Patch | None:
    """Return the true size of a WAV file's data chunk, if audio goes on after the size that is written."""
    if not re.fullmatch(b"RIFF....WAVE", _bytes_at(file, 0, _FIRST_CHUNK), re.DOTALL):
        return None
    length, offset = file.seek(0, os.SEEK_END), _FIRST_CHUNK
    for _ in range(_MOST_CHUNKS):
        header = _bytes_at(file, offset, _CHUNK_HEADER)
        start, size = offset + _CHUNK_HEADER, int.from_bytes(header[4:], "little")
        end = start + size + size % 2
        if header.startswith(b"data"):
            if length - end <= _LONGEST_TRAILER or _is_trailer(file, end, length, after_audio=size > 0):
                return None
            return _Patch(offset + 4, min(length - start, _LARGEST_SIZE).to_bytes(4, "little"))
        offset = end
    return None


def _is_trailer(file: BinaryIO, offset: int, length: int, *, after_audio: bool) -> bool:
    """Return whether a chunk, a tag or padding starts at `offset`, in a file of `length` bytes."""
    if after_audio and not any(_bytes_at(file, offset, _LONGEST_TRAILER)):
        return True
    for start in (offset, offset - 1):  # some programs do not pad a chunk to an even size
        header = _bytes_at(file, start, _CHUNK_HEADER)
        fits = int.from_bytes(header[4:], "little") <= length - start
        if header.startswith((b"ID3", b"APETAGEX")) or (re.match(rb"[\w ]{4}", header) and fits):
            return True
    return False


def _flac_patch(file: BinaryIO) -> _Patch | None:
    """Return the number of samples in a FLAC file, counted by decoding it, if its header says 0 for unknown."""
    field = int.from_bytes(_bytes_at(file, _FLAC_COUNT_OFFSET, _FLAC_COUNT_BYTES), "big")
    if field & _FLAC_COUNT_MASK or _bytes_at(file, 0, 4) != b"fLaC":
        return None
    file.seek(0)
    with _Stream(os.dup(file.fileno())) as sound:
        count = sum(iter(lambda: len(sound.read(_BLOCK, dtype="int16")), 0))
    # A count of 0 would mean unknown again, and one sample is as surely refused.
    return _Patch(_FLAC_COUNT_OFFSET, (field | min(count or 1, _FLAC_COUNT_MASK)).to_bytes(_FLAC_COUNT_BYTES, "big"))


def _bytes_at(file: BinaryIO, offset: int, count: int) -> bytes:
    file.seek(offset)
    return file.read(count)
