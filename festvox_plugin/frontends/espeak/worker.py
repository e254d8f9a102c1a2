"""The process that calls eSpeak NG's library. It is run as a script, and imports nothing of this package.

worker.py          prints a line of JSON for each voice: its file, its name, and its language tags with their ranks
worker.py VOICE    reads a line of JSON for each text, and prints one: the text in the IPA, and in eSpeak's ASCII
"""

import ctypes
import json
import os
import sys
from collections.abc import Iterator
from itertools import count

import espeakng_loader

_NO_PLAYBACK, _DO_NOT_EXIT = 2, 0x8000  # for espeak_Initialize
_UTF8, _IPA, _ASCII, _SEPARATED = 1, 2, 0, ord("\t") << 8  # for espeak_TextToPhonemes


class _Voice(ctypes.Structure):
    """The first fields of espeak_VOICE."""

    _fields_ = (("name", ctypes.c_char_p), ("languages", ctypes.c_void_p), ("identifier", ctypes.c_char_p))


def _load() -> ctypes.CDLL:
    library = ctypes.CDLL(espeakng_loader.get_library_path())
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    library.espeak_ListVoices.restype = ctypes.POINTER(ctypes.POINTER(_Voice))
    os.chdir(espeakng_loader.get_data_path())  # the library cuts a long path short
    if library.espeak_Initialize(_NO_PLAYBACK, 0, b".", _DO_NOT_EXIT) <= 0:
        sys.exit("its data cannot be read")
    return library


def _voices(library: ctypes.CDLL) -> Iterator[tuple[str, str, dict[str, int]]]:
    listed = library.espeak_ListVoices(None)
    for index in count():
        if not listed[index]:
            return
        voice = listed[index].contents
        ranks, address = {}, voice.languages
        while entry := ctypes.string_at(address):  # a byte for the rank, and then the tag
            ranks[entry[1:].decode()] = entry[0]
            address += len(entry) + 1
        yield voice.identifier.decode(), voice.name.decode(), ranks


def _phonemes(library: ctypes.CDLL, text: str, notation: int) -> str:
    """Return the words of `text` between spaces, and their phonemes between tabs. This call reads no markup."""
    encoded = ctypes.create_string_buffer(text.encode("utf-8", "ignore"))
    rest = ctypes.c_void_p(ctypes.addressof(encoded))
    clauses = []
    while rest.value:
        clauses.append(library.espeak_TextToPhonemes(ctypes.byref(rest), _UTF8, notation | _SEPARATED) or b"")
    return b" ".join(clauses).decode("utf-8", "ignore")


def _main(arguments: list[str]) -> None:
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)  # the library prints some complaints to standard output
    library = _load()
    if not arguments:
        for voice in _voices(library):
            print(json.dumps(voice), file=answers)
        return
    if library.espeak_SetVoiceByName(arguments[0].encode()):
        sys.exit("the voice cannot be loaded")
    for text in map(json.loads, sys.stdin):
        print(json.dumps([_phonemes(library, text, _IPA), _phonemes(library, text, _ASCII)]), file=answers)


if __name__ == "__main__":
    _main(sys.argv[1:])
