"""SphinxTrain: NAME.transcription, with lines like `<s> the text </s> (id)`, and paths in NAME.fileids."""

import re
from collections.abc import Iterator
from pathlib import Path

from festvox_plugin.database.inventory import Inventory, id_of
from festvox_plugin.database.sources import Entry, Source, entry_for, faulty_line, reading
from festvox_plugin.formats.text import content_lines, read_text

_LINE = re.compile(r"(.*)\(([^()]+)\)")
_NOT_WORDS = re.compile(r"</?s>|(?<=\w)\(\d+\)")  # the sentence's ends, and the number of a word's pronunciation


def read(inventory: Inventory) -> Iterator[Source]:
    """Read each transcription, such as those of the training and test parts."""
    for path in inventory.claim(lambda path: path.suffix in (".transcription", ".trn")):
        with reading(inventory, path):
            yield Source("SphinxTrain", [path], list(_entries(inventory, path)))


def _entries(inventory: Inventory, table: Path) -> Iterator[Entry]:
    listing = table.with_suffix(".fileids")
    paths = [line for _, line in content_lines(read_text(listing))] if listing.is_file() else []
    by_id = {id_of(path): path for path in paths}
    for index, (line, content) in enumerate(content_lines(read_text(table))):
        parts = _LINE.fullmatch(content)
        if not parts:
            yield faulty_line(table, line, "there is no id. End the line with one, as in: the text (id)")
            continue
        name = parts[2].strip()
        # The two files are in the same order, which tells apart the same id in several speakers' folders.
        path = paths[index] if index < len(paths) and id_of(paths[index]) == id_of(name) else by_id.get(name, name)
        speaker = path.split("/")[-2] if "/" in path else ""
        yield entry_for(inventory, path, _NOT_WORDS.sub("", parts[1]), table, line, speaker)
