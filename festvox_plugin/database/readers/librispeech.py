"""LibriSpeech: SPEAKER/CHAPTER/SPEAKER-CHAPTER.trans.txt, with an id, a space and a text on each line."""

from collections.abc import Iterator

from festvox_plugin.database.inventory import Inventory
from festvox_plugin.database.readers.spreadsheets import keyed_lines
from festvox_plugin.database.sources import Source, entry_for, reading


def read(inventory: Inventory) -> Iterator[Source]:
    """Read the transcript of each chapter."""
    for path in inventory.claim(lambda path: path.name.endswith(".trans.txt")):
        speaker = path.name.partition("-")[0] if "-" in path.name else ""
        with reading(inventory, path):
            entries = [entry_for(inventory, name, text, path, line, speaker) for line, name, text in keyed_lines(path)]
            yield Source("LibriSpeech", [path], entries)
