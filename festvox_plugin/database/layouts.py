"""Find the texts and recordings of a database, in whichever layout it came. `readers` has a module for each."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from festvox_plugin.database.contenders import Contender, contenders
from festvox_plugin.database.inventory import Inventory
from festvox_plugin.database.long_recordings import TIMED_SUFFIXES, split_command
from festvox_plugin.database.pairing import pair, too_deep_message
from festvox_plugin.database.readers import READERS
from festvox_plugin.database.readers.festvox import LISTING, prompt_source
from festvox_plugin.database.sources import Source
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.origin import Origin
from festvox_plugin.records.summary import ReadSummary

_LAYOUTS = (
    "A database is a folder with etc/txt.done.data and wav/; or with a table or a JSON manifest of file names and "
    "texts; or with a .txt or .lab transcript for each recording."
)
_TABLE_SUFFIXES = (".csv", ".tsv", ".jsonl", ".data")


@dataclass(frozen=True, slots=True)
class Database:
    """The utterances that have both a text and a recording, sorted by id."""

    root: Path
    texts: dict[str, str]
    audio: dict[str, Path]
    skipped: dict[str, str]  # id -> reason
    remarks: dict[str, str]  # faults that cost no prompt: spare recordings, repeated lines
    origin: Origin | None = None  # where the texts were read
    speakers: dict[str, str] = field(default_factory=dict)  # id -> name, where the corpus gives one
    warnings: tuple[str, ...] = ()
    rivals: tuple["Database", ...] = ()  # with the texts of other tables or columns, until the audio has decided
    outranks: frozenset[str] = frozenset()  # the rivals that custom puts below this one, by their origin as text
    is_settled: bool = False  # whether the audio has already decided between rivals, and on marks

    @property
    def spare(self) -> list[str]:
        """The recordings that have no text."""
        return sorted(self.remarks.keys() - self.texts.keys() - self.skipped.keys())

    def summary(self) -> ReadSummary | None:
        """Return what was read, for summary.json."""
        if self.origin is None or not self.texts:
            return None
        first = next(iter(self.texts))
        return {
            "layout": self.origin.layout,
            "tables": list(self.origin.tables),
            "column": self.origin.column,
            "first_id": first,
            "first_text": self.texts[first],
            "passed_over": list(self.origin.passed_over),
            "marks_left_out": dict(self.origin.marks_left_out),
            "speakers": dict(Counter(self.speakers.values()).most_common()),
        }


def read_database(root: Path, tables: Sequence[AnyPath] = (), column: str | None = None) -> Database:
    """Pair the texts under `root` with its recordings, and say what is wrong with those left over.

    Where several tables or columns may hold the texts, the likeliest is returned with the others as its `rivals`.

    Args:
        tables: the files or folders to take the texts from, in place of those that would be found.
        column: the heading of the texts, or their column's number from 1.
    """
    if not root.is_dir():
        raise PostlexError(f"{root}: {'not a folder' if root.exists() else 'not found'}. {_LAYOUTS}")
    is_voice = (root / LISTING).exists()
    # A FestVox voice has other audio too, in prompt-wav/ and test/.
    folder = root / "wav" if is_voice and (root / "wav").is_dir() and (tables or not column) else root
    inventory = Inventory(root, folder, [_located(Path(table), root) for table in tables], column)
    if is_voice and not tables and not column:
        sources = [prompt_source(inventory, root / LISTING)] if inventory.recordings else []
    else:
        sources = [source for read in READERS for source in read(inventory) if source.column or not column]
    found = contenders(sources, root)
    _require_texts(inventory, folder, found)

    warnings = _warnings(inventory, found[0])
    databases = [_database(inventory, contender.source, warnings) for contender in found]
    labels = [str(database.origin) for database in databases]
    for number, contender in enumerate(found):
        lower = (label for label, other in zip(labels, found, strict=True) if contender.outranks(other))
        databases[number] = replace(databases[number], outranks=frozenset(lower))
    return replace(databases[0], rivals=tuple(databases[1:]))


def _located(table: Path, root: Path) -> Path:
    """Return the path of a table that the user named, from the working folder or else from the database."""
    path = next((path for path in (table, root / table) if path.exists()), None)
    if path is None:
        raise PostlexError(f"{table}: not found, here or in {root}. Check the path that --table gives.")
    real, real_root = path.resolve() if path.is_dir() else path.parent.resolve() / path.name, root.resolve()
    return root / real.relative_to(real_root) if real.is_relative_to(real_root) else real


def _require_texts(inventory: Inventory, folder: Path, found: list[Contender]) -> None:
    """Raise a PostlexError if there are no recordings or no texts, or if the texts seem to be in an unread file."""
    covered = len(found[0].texts) if found else 0
    unread = [reason for path, reason in inventory.unread.items() if _is_table(inventory, path)]
    if (not found and inventory.recordings) or inventory.has_named_tables:
        unread += [*inventory.textless, *inventory.unread.values()]
    if unread and (inventory.has_named_tables or 2 * covered < len(inventory.recordings)):
        raise PostlexError(unread[0])
    if found and (covered or inventory.recordings or any(entry.fault for entry in found[0].source.entries)):
        return
    advice = too_deep_message(inventory) or _LAYOUTS
    if not inventory.recordings:
        raise PostlexError(f"{folder}: there are no recordings here. {advice}")
    example = next(iter(inventory.recordings))
    if inventory.passed_over:
        advice = f"To take those of {inventory.passed_over[0].name}, which nobody has approved, give it with --table."
    elif inventory.column:
        advice = f"No table that names them has a column {inventory.column}. Check --text-column."
    elif any(path.suffix.lower() in TIMED_SUFFIXES for path in inventory.others):
        advice = f"To cut them at the times of their subtitles or TextGrids: {split_command(inventory.root)}"
    elif inventory.has_named_tables or any(_is_table(inventory, path) for path in inventory.others):
        advice = too_deep_message(inventory) or f"No table names any of them, such as {example}. Check the ids."
    raise PostlexError(f"{inventory.root}: there are recordings, but no texts for them. {advice}")


def _is_table(inventory: Inventory, path: Path) -> bool:
    """Return whether a file must be a table, unlike a .txt or a .json, which may be about anything."""
    return inventory.has_named_tables or path.suffix.lower() in _TABLE_SUFFIXES


def _warnings(inventory: Inventory, likeliest: Contender) -> tuple[str, ...]:
    """Return what may explain the recordings that have no text."""
    warnings = [too_deep_message(inventory)] if inventory.too_deep else []
    if len(likeliest.texts) + len(likeliest.source.copies) < len(inventory.recordings):
        warnings += [f"Not read: {reason}" for reason in list(inventory.unread.values())[:3]]
    return tuple(warnings)


def _database(inventory: Inventory, source: Source, warnings: tuple[str, ...]) -> Database:
    root, pairs = inventory.root, pair(inventory, source)
    tables = tuple(str(table.relative_to(root) if table.is_relative_to(root) else table) for table in source.tables)
    origin = Origin(source.layout, tables, source.column)
    return Database(root, pairs.texts, pairs.audio, pairs.skipped, pairs.remarks, origin, pairs.speakers, warnings)
