"""Find the prompts and recordings of a database, in whichever layout it came."""

import difflib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from festvox_plugin.database.audio import SUFFIXES
from festvox_plugin.database.prompts import Prompts, read_prompts
from festvox_plugin.formats.spreadsheet import read_table
from festvox_plugin.formats.text import read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.output import MARKER

_LAYOUTS = (
    "A database is a folder with etc/txt.done.data and wav/; or with a CSV or TSV of file names and texts; "
    "or with a .txt or .lab transcript beside each recording."
)
_TEXT_HEADINGS = ("normalized", "normalised", "transcript", "text", "sentence", "prompt")  # best first
_MOST_TABLES = 20
_MOST_NEAR_MATCHES = 200  # names to seek a near match for, since each is compared with all


@dataclass(frozen=True, slots=True)
class Database:
    """The utterances that have both a text and a recording, sorted by id."""

    root: Path
    texts: dict[str, str]
    audio: dict[str, Path]
    skipped: dict[str, str]  # id -> reason
    remarks: dict[str, str]  # faults that cost no prompt: spare recordings, repeated lines

    @property
    def spare(self) -> list[str]:
        """The recordings that have no text."""
        return sorted(self.remarks.keys() - self.texts.keys() - self.skipped.keys())


def read_database(root: Path) -> Database:
    """Pair the texts under `root` with its recordings, and say what is wrong with those left over.

    The texts come from etc/txt.done.data, or else from a table or from a transcript beside each recording.
    """
    if not root.is_dir():
        raise PostlexError(f"{root}: {'not a folder' if root.exists() else 'not found'}. {_LAYOUTS}")
    listing = root / "etc" / "txt.done.data"
    # A FestVox voice has other audio too, in prompt-wav/ and test/.
    folder = root / "wav" if listing.exists() and (root / "wav").is_dir() else root
    files = list(_files(folder))
    recordings, clashes = _recordings(files)
    if not recordings:
        raise PostlexError(f"{folder}: there are no recordings here. {_LAYOUTS}")
    if listing.exists():
        prompts = read_prompts(listing)
        if not prompts.texts and not prompts.skipped:
            raise PostlexError(f'{listing}: there are no prompts. Write one a line, as ( id "The text." ).')
    else:
        # A table beside a full set of transcripts is some other note, such as a list of speakers.
        prompts = _beside(files, recordings)
        if recordings.keys() - prompts.texts.keys():
            found = [prompts, *_tables(root, files, recordings)]
            prompts = max(found, key=lambda each: len(each.texts.keys() & recordings.keys()))
        if not prompts.texts and not prompts.skipped:
            raise PostlexError(f"{root}: there are recordings, but no texts for them. {_LAYOUTS}")

    spare = sorted(recordings.keys() - prompts.texts.keys() - prompts.skipped.keys())
    unheard = sorted(prompts.texts.keys() - recordings.keys())
    skipped = prompts.skipped | {name: reason for name, reason in clashes.items() if name in prompts.texts}
    for number, name in enumerate(unheard):
        remedy = _near(name, spare, number) or "Add it, or remove its prompt."
        skipped[name] = f"{folder}: no recording is named {name}. {remedy}"
    remarks = dict(prompts.repeated)
    for number, name in enumerate(spare):
        remarks[name] = (
            f"{recordings[name]}: it has no text. {_near(name, unheard, number) or 'Add one, or remove it.'}"
        )
    names = sorted(prompts.texts.keys() - skipped.keys())
    return Database(root, {n: prompts.texts[n] for n in names}, {n: recordings[n] for n in names}, skipped, remarks)


def _near(name: str, others: list[str], number: int) -> str:
    """Return a hint that names the closest of `others` to `name`, or "". `number` counts the names tried."""
    folded = {other.casefold(): other for other in others[:2000]} if number < _MOST_NEAR_MATCHES else {}
    near = difflib.get_close_matches(name.casefold(), folded, 1, 0.8)
    return f"If {folded[near[0]]} is meant, give both one name." if near else ""


def _files(folder: Path, depth: int = 4) -> Iterator[Path]:
    """Yield the files in and under `folder`, but for hidden ones and our own output."""
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise PostlexError(f"{folder}: {error.strerror}. Check its permissions.") from None
    for entry in entries:
        if entry.name.startswith((".", "__MACOSX")):
            continue
        if not entry.is_dir():
            yield Path(entry)
        elif depth and not Path(entry, MARKER).exists():
            yield from _files(Path(entry), depth - 1)


def _name(text: str) -> str:
    """Return the id of a file name or path."""
    base = re.split(r"[/\\]", unicodedata.normalize("NFC", text))[-1]
    stem, dot, suffix = base.rpartition(".")
    return stem if dot + suffix.lower() in (*SUFFIXES, ".txt", ".lab") else base


def _recordings(files: list[Path]) -> tuple[dict[str, Path], dict[str, str]]:
    """Return the audio files by id, and the ids that are ambiguous. In one folder the better format wins."""
    recordings: dict[str, Path] = {}
    clashes = {}
    for path in sorted(
        (p for p in files if p.suffix.lower() in SUFFIXES), key=lambda p: SUFFIXES.index(p.suffix.lower())
    ):
        first = recordings.setdefault(name := _name(path.name), path)
        if first.parent != path.parent and first.suffix == path.suffix:
            clashes[name] = f"{path}: {first} has the same name. Rename or remove one."
    return recordings, clashes


def _tables(root: Path, files: list[Path], recordings: dict[str, Path]) -> Iterator[Prompts]:
    """Read each file that may be a table of names and texts, as LJSpeech's metadata.csv is."""
    tables = [
        path
        for path in files
        if path.parent == root and path.suffix.lower() in (".csv", ".tsv", ".txt")
        if _name(path.name) not in recordings and not path.name.startswith("corrections")
    ]
    for path in tables[:_MOST_TABLES]:
        try:
            yield _table(path, recordings)
        except PostlexError:
            if path.suffix.lower() != ".txt":  # which may be any sort of note
                raise


def _table(path: Path, recordings: dict[str, Path]) -> Prompts:
    """Read the texts of one table, whose ids are in the column that names the most recordings."""
    rows, delimiter = read_table(path)
    prompts = Prompts()
    votes = Counter(n for _, cells in rows for n, cell in enumerate(cells) if _name(cell) in recordings)
    if not votes:
        return prompts
    ((ids, _),) = votes.most_common(1)
    first = next(n for n, (_, cells) in enumerate(rows) if cells[ids:] and _name(cells[ids]) in recordings)
    header: list[str] = []
    for number, (_, cells) in enumerate(rows[:first]):
        is_header = any(word in cell.lower() and len(cell.split()) < 4 for cell in cells for word in _TEXT_HEADINGS)
        if is_header and len(list(filter(None, cells))) > 1:
            header, first = [cell.lower() for cell in cells], number + 1
    rows = rows[first if header else 0 :]
    texts = _text_columns(header, [cells for _, cells in rows], ids)
    if not texts:
        raise PostlexError(f"{path}: it names recordings, but has no texts. Add a column headed text.")
    # A comma in a text that was not quoted makes cells of its clauses.
    width = len(header) or min(len(cells) for _, cells in rows if cells[ids:] and _name(cells[ids]) in recordings)
    for line, cells in rows:
        if len(cells) > width > ids + 1 and delimiter in ",;" and (width == 2 or texts[0] == width - 1):
            cells[width - 1 :] = [f"{delimiter} ".join(filter(None, cells[width - 1 :]))]
            text = cells[-1]
        else:
            text = next((cells[n] for n in texts if n < len(cells) and cells[n]), "")
        name = _name(cells[ids]) if ids < len(cells) else ""
        if name in recordings or (name and text):
            prompts.add(name, text, f"{path}:{line}")
    return prompts


def _text_columns(header: list[str], rows: list[list[str]], ids: int) -> list[int]:
    """Return the columns to take a text from, best first. LJSpeech's last one has the numbers spelled out."""
    named = [n for word in _TEXT_HEADINGS for n, cell in enumerate(header) if word in cell and not cell.endswith("id")]
    letters: Counter[int] = Counter()
    numeric = set()
    for cells in rows:
        numeric |= {n for n, cell in enumerate(cells) if any(map(str.isdigit, cell))}
        letters.update(
            {n: sum(map(str.isalpha, cell)) + 3 * cell.count(" ") for n, cell in enumerate(cells) if n != ids}
        )
    wordy = [n for n in sorted(letters, reverse=True) if letters[n] > 0.8 * max(letters.values())]
    # Not text_length, nor text_language.
    named = [n for n in named if n != ids and (letters[n] or n not in numeric)]
    return [n for n in named if letters[n] >= 0.3 * max(letters[other] for other in named)] or wordy


def _beside(files: list[Path], recordings: dict[str, Path]) -> Prompts:
    """Read a transcript for each recording from a .txt, or else a .lab, of the same name."""
    transcripts = {_name(p.name): p for suffix in (".lab", ".txt") for p in files if p.suffix.lower() == suffix}
    prompts = Prompts()
    for name, path in transcripts.items() if transcripts.keys() & recordings.keys() else ():
        if name not in recordings and name.lower() in ("readme", "license", "licence", "copying", "notes"):
            continue
        try:
            text = read_text(path)
        except PostlexError as error:
            prompts.skipped[name] = str(error)
            continue
        if re.search(r"^(\d+\.\d+ +\d+|\d{4,} +\d{4,}) +\S+ *\n *\d", text, re.MULTILINE):
            prompts.skipped[name] = f"{path}: these are timed labels, not a transcript. Write the words in a .txt."
        else:  # TIMIT starts a transcript with its first and last sample
            prompts.add(name, re.sub(r"(?m)\A0 \d{4,} |^ *(# |;; ).*", "", text), str(path))
    return prompts
