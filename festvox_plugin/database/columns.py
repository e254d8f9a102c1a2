"""Tell which column of a table names the recordings, which names the speakers, and which may hold the texts."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from festvox_plugin.database.inventory import Inventory, is_audio
from festvox_plugin.database.sources import Entry, NoTextsError, Source, entry_for
from festvox_plugin.formats.spreadsheet import Row

_TEXT_WORDS = ("prompt", "sentence", "text", "transcription", "transcript")  # in a heading; the best is last
_NORMALISED_WORDS = frozenset(("normalized", "normalised", "norm", "clean", "cleaned"))
_ID_WORDS = frozenset(("id", "file", "filename", "filepath", "path", "audio", "wav", "clip", "name", "utterance"))
_SPEAKER_HEADING = re.compile(r"(speaker|spk|spkr|client|reader|talker)( ?(id|name))?")
_PHONETIC = re.compile("[ˈˌːɪʊɹʃʒɑɐɚɜʌɾʁ]")
_SAMPLE_ROWS = 200  # that the columns are judged by
_WORDY_SHARE = 0.3  # of the wordiest column's letters, that a column with no telling heading must have
_SHARED_WORDS = 0.6  # the share of words that a text keeps when its numbers and abbreviations are written out
_ROWS_PER_CATEGORY = 4  # at least, in a column of categories such as moods or speakers
_FEWEST_SENTENCE_WORDS = 3


class Table(NamedTuple):
    """The rows of a file, below its header. The header is empty if it has none."""

    path: Path
    header: list[str]
    rows: list[Row]

    def heading(self, column: int) -> str:
        """Return a column's heading, or else its number from 1."""
        return cell(self.header, column) or str(column + 1)


def cell(cells: Sequence[str], column: int) -> str:
    """Return one of a row's cells, or "" if the row is too short."""
    return cells[column] if column < len(cells) else ""


def is_heading(text: str) -> bool:
    """Return whether a cell is a usual heading for ids or for texts."""
    words = _heading_words(text)
    return 0 < len(words) <= _FEWEST_SENTENCE_WORDS and words[-1] in (*_TEXT_WORDS, *_ID_WORDS, *_NORMALISED_WORDS)


def id_column(inventory: Inventory, table: Table) -> int | None:
    """Return the column that names the most recordings, or else that nearly does, as 1 nearly names 001.wav."""
    named: dict[int, set[str]] = defaultdict(set)
    nearly: dict[int, set[str]] = defaultdict(set)
    with_suffix = set()
    rows_seen = 0
    for _, cells in table.rows:
        is_relevant = False
        for column, text in enumerate(cells):
            if inventory.find(text, table.path):
                named[column].add(text)
            elif not inventory.misnamed(text):
                continue
            nearly[column].add(text)
            is_relevant = True
            if is_audio(text):
                with_suffix.add(column)
        rows_seen += is_relevant
        if rows_seen == _SAMPLE_ROWS:
            break

    enough = max(map(len, nearly.values()), default=0) / 2

    def merit(column: int) -> tuple[bool, bool, bool, int, int]:
        """Row numbers may match as many numbered recordings as the ids do, so the count comes late."""
        is_headed = not _ID_WORDS.isdisjoint(_heading_words(cell(table.header, column)))
        return column in with_suffix, len(named[column]) >= enough, is_headed, len(nearly[column]), -column

    return max((column for column in nearly if len(nearly[column]) >= enough), key=merit, default=None)


def text_columns(inventory: Inventory, table: Table, ids: int) -> list[int]:
    """Return the column that the user named, or else those that may hold the texts, the likeliest first."""
    sample = _sample(table)
    columns = [column for column in range(max(map(len, [table.header, *sample]))) if column != ids]
    if inventory.column:
        wanted = inventory.column.strip().casefold()
        named = [column for column in columns if table.heading(column).casefold() == wanted]
        named += [column for column in columns if str(column + 1) == wanted]
        if not named:
            choices = ", ".join(map(table.heading, columns))
            raise NoTextsError(f"{table.path}: there is no column {inventory.column}. Choose from: {choices}.")
        return named[:1]
    wordiness = {
        column: sum(_wordiness(cell(cells, column)) for cells in sample)
        for column in columns
        if not _is_speaker_heading(cell(table.header, column))
    }
    enough = _WORDY_SHARE * max(wordiness.values(), default=0)
    found = [
        column
        for column, letters in wordiness.items()
        if letters and (letters >= enough or _heading_merit(cell(table.header, column)))
    ]
    if not found:  # the texts may be numbers, as in a corpus of digits
        found = [column for column in wordiness if _heading_merit(cell(table.header, column))]
    return sorted(found, key=lambda column: (-_heading_merit(cell(table.header, column)), -wordiness[column]))


def column_sources(inventory: Inventory, table: Table, ids: int, layout: str) -> Iterator[Source]:
    """Yield a source for each column that may hold the texts. `ids` is the column that names the recordings."""
    columns, sample = text_columns(inventory, table, ids), _sample(table)
    if not columns:
        raise NoTextsError(f"{table.path}: it names recordings, but has no texts. Add a column headed text.")
    speakers = _speaker_column(table, ids, columns[0])
    rows = [(line, cells) for line, cells in table.rows if cell(cells, ids)]
    for column in columns:
        # A column of written-out texts is often empty where there was nothing to write out.
        versions = [other for other in columns if other != column and _are_versions(sample, column, other)]
        entries: list[Entry] = []
        for line, cells in rows:
            text = cell(cells, column) or next(filter(None, (cell(cells, other) for other in versions)), "")
            speaker = "" if speakers is None else cell(cells, speakers)
            entry = entry_for(inventory, cells[ids], text, table.path, line, speaker)
            if entry.recording or text:
                entries.append(entry)
        preference = _heading_merit(cell(table.header, column))
        if not table.header:  # LJSpeech's last column has the numbers written out
            preference = sum(other < column for other in versions)
        values = [cell(cells, column) for cells in sample]
        is_doubtful = _is_phonetic(values) or (not preference and (_are_categories(values) or _are_codes(values)))
        yield Source(layout, [table.path], entries, table.heading(column), preference, is_doubtful)


def _sample(table: Table) -> list[list[str]]:
    """Return the cells of some rows from all over the table."""
    return [cells for _, cells in table.rows[:: 1 + len(table.rows) // _SAMPLE_ROWS]]


def _heading_words(heading: str) -> list[str]:
    """Return the words of normalized_text, "File name" or audioPath, in lower case."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())


def _heading_merit(heading: str) -> int:
    """Return how surely a heading is that of the text as spoken: 0 for "context", "text length" or "sentence id"."""
    words = [word.removesuffix("s") for word in _heading_words(heading)]
    rest = [word for word in words if word not in _NORMALISED_WORDS]
    if words and rest != words and all(word in _TEXT_WORDS for word in rest):
        return len(_TEXT_WORDS) + 2
    if len(words) == 1 and words[0] in _TEXT_WORDS:
        return _TEXT_WORDS.index(words[0]) + 2
    return int(bool(words) and (words[-1] in _TEXT_WORDS or words[-1] == "original"))


def _is_speaker_heading(heading: str) -> bool:
    return bool(_SPEAKER_HEADING.fullmatch(" ".join(_heading_words(heading))))


def _wordiness(text: str) -> int:
    """Return the letters of a cell, with more for each space. A path, a number or a hash has none."""
    if is_audio(text) or _is_code(text):
        return 0
    letters = sum(map(str.isalpha, text))
    return letters and letters + 3 * text.count(" ")


def _is_code(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9a-f-]{16,}|\w+://\S+", text))


def _are_codes(values: list[str]) -> bool:
    """Return whether most values are like spk_01 or 3.2s: one word, with a digit."""
    return fmean(text.isascii() and " " not in text and any(map(str.isdigit, text)) for text in values) > 0.5


def _is_phonetic(values: list[str]) -> bool:
    return fmean(bool(_PHONETIC.search(text)) for text in values) > 0.5


def _are_categories(values: list[str]) -> bool:
    """Return whether a few short values recur, as moods or speakers do."""
    is_short = fmean(len(text.split()) for text in values) < _FEWEST_SENTENCE_WORDS
    return is_short and len(set(values)) * _ROWS_PER_CATEGORY <= len(values)


def _are_versions(sample: list[list[str]], one: int, other: int) -> bool:
    """Return whether two columns have mostly the same words, as a text and its written-out form do."""
    shares = []
    for cells in sample:
        first, second = (set(re.findall(r"[^\W\d_]+", cell(cells, column).casefold())) for column in (one, other))
        if first and second:
            shares.append(len(first & second) / min(len(first), len(second)))
    return bool(shares) and fmean(shares) >= _SHARED_WORDS


def _speaker_column(table: Table, ids: int, text: int) -> int | None:
    """Return the column headed speaker or, with no header, the one between id and text that Piper and VITS use."""
    if table.header:
        return next((column for column, heading in enumerate(table.header) if _is_speaker_heading(heading)), None)
    names = [cell(cells, 1) for cells in _sample(table)]
    is_between = (ids, text) == (0, 2) and all(name and " " not in name for name in names)
    return 1 if is_between and 2 * len(set(names)) <= len(names) else None
