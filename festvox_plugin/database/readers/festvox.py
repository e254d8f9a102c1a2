"""FestVox: prompts like `( id "The text." )`, in etc/txt.done.data or in any other list of them."""

import re
from collections.abc import Iterator
from pathlib import Path

from festvox_plugin.database.inventory import Inventory
from festvox_plugin.database.prompts import read_prompts
from festvox_plugin.database.sources import Entry, Source, entry_for, reading
from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.records.errors import PostlexError

LISTING = Path("etc", "txt.done.data")

_PROMPT_START = re.compile(r'\(\s*("[^"]+"|[^\s"“()]+)\s*["“]')


def read(inventory: Inventory) -> Iterator[Source]:
    """Read each list of prompts. A txt.done.data stands for the others of its folder, such as its .train and .test."""
    lists = inventory.claim(lambda path: _is_prompt_list(path, is_named=inventory.has_named_tables))
    complete = set() if inventory.has_named_tables else {path.parent for path in lists if path.name == LISTING.name}
    for path in lists:
        if path.name == LISTING.name or path.parent not in complete:
            with reading(inventory, path):
                yield prompt_source(inventory, path)


def prompt_source(inventory: Inventory, path: Path) -> Source:
    """Read one list of prompts."""
    prompts = read_prompts(path)
    if not prompts.texts and not prompts.skipped:
        raise PostlexError(f'{path}: there are no prompts. Write one a line, as ( id "The text." ).')
    entries = [entry_for(inventory, name, text, path) for name, text in prompts.texts.items()]
    for name, reason in prompts.skipped.items():
        recording = next(iter(inventory.find(name, path)), None) if name in inventory.recordings else None
        entries.append(Entry(name, recording, "", str(path), fault=reason))
    return Source("FestVox", [path], entries, repeated=prompts.repeated)


def _is_prompt_list(path: Path, *, is_named: bool) -> bool:
    """Return whether a file is named as a list of prompts, or might be one and starts as one."""
    if path.name.startswith(LISTING.name):
        return True
    if not is_named and not {".data", ".txt"}.intersection(path.suffixes):
        return False
    try:
        _, first = next(content_lines(read_text(path)), (0, ""))
    except PostlexError:
        return path.suffix == ".data"  # so that the reason is given, if no texts are found
    return bool(_PROMPT_START.match(first))
