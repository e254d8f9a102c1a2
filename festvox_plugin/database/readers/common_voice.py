"""Mozilla's Common Voice: clips/, and beside it tables of which only some list clips that listeners have approved."""

from collections.abc import Iterator

from festvox_plugin.database.inventory import Inventory
from festvox_plugin.database.readers.spreadsheets import table_sources
from festvox_plugin.database.sources import Source

_ALL_APPROVED = "validated.tsv"
_PARTS = ("train.tsv", "dev.tsv", "test.tsv")  # of the approved clips
_NOT_APPROVED = ("invalidated.tsv", "other.tsv", "reported.tsv")
_FACTS = ("clip_durations.tsv", "validated_sentences.tsv", "unvalidated_sentences.tsv")
_OWN_NAMES = (_ALL_APPROVED, "invalidated.tsv", "clip_durations.tsv")  # which no other layout uses


def read(inventory: Inventory) -> Iterator[Source]:
    """Read validated.tsv, or else the training, development and test parts."""
    if inventory.has_named_tables:
        return
    folders = {path.parent for path in inventory.others if path.name in _OWN_NAMES}
    names = (_ALL_APPROVED, *_PARTS, *_NOT_APPROVED, *_FACTS)
    tables = inventory.claim(lambda path: path.name in names and path.parent in folders)
    complete = {path.parent for path in tables if path.name == _ALL_APPROVED}
    for path in tables:
        if path.name == _ALL_APPROVED or (path.name in _PARTS and path.parent not in complete):
            yield from table_sources(inventory, path, "Common Voice")
        elif path.name in _NOT_APPROVED:
            inventory.passed_over.append(path)
