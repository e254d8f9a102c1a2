"""LibriTTS: ID.normalized.txt and ID.original.txt beside each recording. An id starts with its speaker's number."""

from collections.abc import Iterator
from pathlib import Path

from festvox_plugin.database.inventory import Inventory
from festvox_plugin.database.readers.transcripts import transcript_entry
from festvox_plugin.database.sources import Source

_KINDS = ("original", "normalized")  # the second has its numbers written out
_CHAPTER_TABLES = (".trans.tsv", ".book.tsv")  # the same texts again


def read(inventory: Inventory) -> Iterator[Source]:
    """Read the normalized text of each recording, or else its original. --text-column may name either."""
    if inventory.column not in (None, *_KINDS):
        return
    files = inventory.claim(lambda path: path.name.endswith(tuple(f".{kind}.txt" for kind in _KINDS)))
    folders = dict.fromkeys(path.parent for path in files)
    inventory.claim(lambda path: path.name.endswith(_CHAPTER_TABLES) and path.parent in folders)
    chosen: dict[Path, Path] = {}  # by the path that the recording's name would give a plain transcript
    kind_read = ""
    for kind in [inventory.column] if inventory.column else _KINDS:
        for path in files:
            if path.name.endswith(f".{kind}.txt"):
                chosen[path.with_name(path.name.removesuffix(f".{kind}.txt") + ".txt")] = path
                kind_read = kind
    entries = [transcript_entry(inventory, str(plain), path) for plain, path in chosen.items()]
    entries = [entry._replace(speaker=_speaker(entry.name)) for entry in entries]
    yield Source("LibriTTS", list(folders), entries, kind_read)


def _speaker(name: str) -> str:
    number = name.partition("_")[0]
    return number if number.isdigit() and number != name else ""
