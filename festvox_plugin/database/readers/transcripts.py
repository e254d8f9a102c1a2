"""A transcript for each recording, as the Montreal Forced Aligner and TIMIT have: ID.txt, or else ID.lab."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from festvox_plugin.database.inventory import Inventory, id_of
from festvox_plugin.database.sources import Entry, Source, entry_for
from festvox_plugin.formats.text import read_text
from festvox_plugin.records.errors import PostlexError

LAYOUT = "transcripts"

_SUFFIXES = (".lab", ".txt")  # the best is last
_TIMED_LABELS = re.compile(r"^(\d+\.\d+ +\d+|\d{4,} +\d{4,}) +\S+ *\n *\d", re.MULTILINE)
_NOT_WORDS = re.compile(r"\A0 \d{4,} |^ *(# |;; ).*", re.MULTILINE)  # TIMIT's first and last sample, and comments
_NOTES = ("readme", "license", "licence", "copying", "notes")


def read(inventory: Inventory) -> Iterator[Source]:
    """Read each folder of transcripts, which may be the recordings' own."""
    if inventory.has_named_tables:
        return

    def is_named_for_a_recording(path: Path) -> bool:
        return id_of(path.name) in inventory.recordings or inventory.misnamed(path.name) is not None

    files = inventory.claim(lambda path: path.suffix.lower() in _SUFFIXES and is_named_for_a_recording(path))
    folders = {path.parent for path in files}
    # Their neighbours may have lost their recordings, or be tables: so they are read here, but not claimed.
    files += [
        path
        for path in inventory.others
        if path.suffix.lower() in _SUFFIXES and path.parent in folders
        if not is_named_for_a_recording(path) and path.stem.lower() not in _NOTES
    ]
    by_folder: dict[Path, dict[str, Path]] = defaultdict(dict)
    for path in sorted(files, key=lambda path: _SUFFIXES.index(path.suffix.lower())):
        by_folder[path.parent][id_of(path.name)] = path
    for folder, paths in by_folder.items():
        entries = [transcript_entry(inventory, str(path), path) for path in paths.values()]
        yield Source(LAYOUT, [folder], entries, is_usual=True)


def transcript_entry(inventory: Inventory, reference: str, path: Path) -> Entry:
    """Return the entry that gives the whole text of `path` to the recording that `reference` means."""
    entry = entry_for(inventory, reference, "", path)
    try:
        text = read_text(path)
    except PostlexError as error:
        return entry._replace(fault=str(error))
    if _TIMED_LABELS.search(text):
        return entry._replace(fault=f"{path}: these are timed labels, not a transcript. Write the words in a .txt.")
    return entry._replace(text=_NOT_WORDS.sub("", text))
