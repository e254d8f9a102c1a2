"""M-AILABS: by_book/SEX/READER/BOOK/, each with its own metadata.csv and wavs/ as in LJSpeech."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from festvox_plugin.database.inventory import Inventory
from festvox_plugin.database.readers.spreadsheets import table_sources
from festvox_plugin.database.sources import Source

_TABLE = "metadata.csv"
_SAME_AS_JSON = "metadata_mls.json"


def read(inventory: Inventory) -> Iterator[Source]:
    """Read the table of each book."""
    for path in inventory.claim(_is_of_a_book):
        if path.name == _TABLE:
            reader = path.absolute().parts[-3]
            for source in table_sources(inventory, path, "M-AILABS"):
                yield replace(source, entries=[entry._replace(speaker=reader) for entry in source.entries])


def _is_of_a_book(path: Path) -> bool:
    if path.name not in (_TABLE, _SAME_AS_JSON):
        return False
    return "by_book" in path.absolute().parts[-5:-2] and path.with_name(_TABLE).exists()
