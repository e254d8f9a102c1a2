"""What a reader returns: the texts that some files give to the recordings."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.database.inventory import Inventory, id_of
from festvox_plugin.records.errors import PostlexError


class NoTextsError(PostlexError):
    """A table names the recordings, but has no column of texts, or not the one that was asked for."""


class Entry(NamedTuple):
    """One row of a table, or one transcript."""

    name: str  # its id, as the table gives it
    recording: Path | None
    text: str
    place: str  # the file and line, for messages
    speaker: str = ""
    fault: str = ""  # why it cannot be used, with the place and a remedy


@dataclass(slots=True)
class Source:
    """The entries of one column of a table, or of several tables that belong together."""

    layout: str
    tables: list[Path]  # for transcripts, their folders
    entries: list[Entry]
    column: str = ""  # its heading, or else its number from 1; "" if the layout has no columns
    preference: int = 0  # among the columns of one table; the highest is the text, unless the audio says otherwise
    is_doubtful: bool = False  # it looks more like phonemes or categories than like text
    is_usual: bool = False  # by custom it wins over other files, unless the audio says otherwise
    copies: set[Path] = field(default_factory=set)  # recordings that need no text, such as a second microphone's
    repeated: dict[str, str] = field(default_factory=dict)  # remarks on ids that the reader has met twice


def entry_for(inventory: Inventory, reference: str, text: str, table: Path, line: int = 0, speaker: str = "") -> Entry:
    """Return the entry that gives `text` to the recording that `reference`, a name or a path in `table`, means."""
    found, place = inventory.find(reference, table), f"{table}:{line}" if line else str(table)
    fault = ""
    if len(found) > 1:
        fault = f"{found[1]}: {found[0]} has the same name. Rename or remove one, or give its folder in {table.name}."
    return Entry(id_of(reference), found[0] if found else None, text, place, speaker, fault)


def faulty_line(table: Path, line: int, cause: str) -> Entry:
    """Return the entry for a line that names no recording. `cause` ends with a remedy."""
    return Entry(f"{table.name} line {line}", None, "", f"{table}:{line}", fault=f"{table}:{line}: {cause}")


@contextmanager
def reading(inventory: Inventory, path: Path) -> Iterator[None]:
    """Note a failure to read `path`, and go on. Whether it matters is known once all the files have been read."""
    try:
        yield
    except NoTextsError as error:
        inventory.textless.append(str(error))
    except PostlexError as error:
        inventory.unread[path] = str(error)
