"""Kaldi's data folders: `text`, with `wav.scp` to find the recordings and `utt2spk` to name their speakers.

A line of wav.scp may be a shell command. None is ever run.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from festvox_plugin.database.inventory import Inventory, is_audio
from festvox_plugin.database.readers.spreadsheets import keyed_lines
from festvox_plugin.database.sources import Entry, Source, entry_for, reading

# A command that only decodes or resamples one file, which can then be read in its stead.
_DECODERS = ("cat", "flac", "sph2pipe", "sox", "ffmpeg")
_HARMLESS_WORDS = re.compile(r"-|\||-[cds]+|--(decode|stdout|silent)|-p|pipe:1?|-i|-nostdin|-y")
_HARMLESS_SETTINGS = re.compile(r" (-[tf] (wav|rif)|-(r|b|ar) \d+k?|-e [a-z-]+|-(v|loglevel) [a-z]+|-ac 1)(?= )")
_PARTS = "is only a part of a recording. Cut the recordings into utterances, and remove this file."


def read(inventory: Inventory) -> Iterator[Source]:
    """Read each folder that has a file named text."""
    for path in inventory.claim(lambda path: path.name == "text"):
        with reading(inventory, path):
            yield Source("Kaldi", [path], list(_entries(inventory, path)))


def _entries(inventory: Inventory, table: Path) -> Iterator[Entry]:
    locations, speakers, segments = (_mapping(table.with_name(name)) for name in ("wav.scp", "utt2spk", "segments"))
    for line, name, text in keyed_lines(table):
        speaker = speakers.get(name, "")
        if speaker == name:  # Kaldi's way to say that the speakers are unknown
            speaker = ""
        location = locations.get(name, name)
        path = _decoded_file(location) if location.endswith("|") else location.strip("\"'")
        if name in segments:
            yield Entry(name, None, "", str(table), fault=f"{table.with_name('segments')}: {name} {_PARTS}")
        elif path is None:
            cause = f"{name} is made by a command, and commands are never run. Save its output, and list that file."
            yield Entry(name, None, "", str(table), fault=f"{table.with_name('wav.scp')}: {cause}")
        else:
            yield entry_for(inventory, path, text, table, line, speaker)


def _mapping(path: Path) -> dict[str, str]:
    return {key: value for _, key, value in keyed_lines(path)} if path.is_file() else {}


def _decoded_file(command: str) -> str | None:
    """Return the one recording that a command decodes, or None if it may do anything else."""
    program, *words = _HARMLESS_SETTINGS.sub("", " ".join(command.removesuffix("|").split()) + " ").split() or [""]
    program = program.rpartition("/")[2]
    if program == "sox":
        words = " ".join(words).replace("-c 1", "").split()
    rest = [word.strip("\"'") for word in words if not _HARMLESS_WORDS.fullmatch(word)]
    return rest[0] if program in _DECODERS and len(rest) == 1 and is_audio(rest[0]) else None
