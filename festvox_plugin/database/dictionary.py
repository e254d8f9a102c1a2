"""Read a pronouncing dictionary in Sphinx's, CMUdict's, Kaldi's or MFA's format."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from festvox_plugin.database.dictionary_phones import Form, Notation
from festvox_plugin.database.dictionary_words import PAUSES, Splitter, plain_apostrophes
from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import MOST_FORMS, Phones

Lines = list[tuple[int, str]]  # the number of each line, and what follows the word on it

_MOST_PHONES = 500  # in one form
_MOST = 0.9  # the share of the lines that tells a file's layout


@dataclass(frozen=True)
class Dictionary:
    """Each word's pronunciations, as lines that are split only when they are needed.

    A word is listed in lower case. One that sounds different from the same word in lower case, as US does from us,
    is listed as it is written.
    """

    path: Path
    entries: dict[str, Lines]
    notation: Notation

    def forms(self, word: str) -> list[Form]:
        """Return a word's pronunciations: the likeliest first, and otherwise in the file's order."""
        weighted = []
        for line, text in self.entries[word]:
            for probability, form in self.notation.read(text):
                if not form:
                    raise PostlexError(f'{self.path}:{line}: "{word}" has no phones. Write them after the word.')
                if len(form) > _MOST_PHONES:
                    raise PostlexError(
                        f'{self.path}:{line}: "{word}" has more than {_MOST_PHONES} phones. Write one word a line.'
                    )
                weighted.append((probability, form))
        if len(weighted) > MOST_FORMS:
            raise PostlexError(f'{self.path}: "{word}" has more than {MOST_FORMS} forms. Remove the rarest.')
        likeliest = max(weighted, key=lambda entry: entry[0])
        return [likeliest[1], *(entry[1] for entry in weighted if entry is not likeliest)]

    def split(self, text: str) -> list[str]:
        """Return the words and pause marks of `text`. A word that is not listed comes back in lower case."""
        return self._splitter.split(text)

    def lacking(self, text: str) -> list[str]:
        """Return the words of `text` that are not listed, in order and with repeats."""
        return [word for word in self.split(text) if word not in self.entries and word not in PAUSES]

    @cached_property
    def _splitter(self) -> Splitter:
        return Splitter(self.entries)


def read_dictionary(path: Path) -> Dictionary:
    """Read a file with a word and its phones on each line."""
    numbered = dict(content_lines(read_text(path)))
    lines = [re.split(r"\s#", line)[0].rstrip() if "#" in line else line for line in numbered.values()]
    written: dict[str, Lines] = {}
    for number, (word, text) in zip(numbered, _words_and_phones(lines), strict=True):
        if not word.isalpha():
            word = re.sub(r"(?<=.)\(\d+\)$", "", plain_apostrophes(word))  # Sphinx numbers a repeated word: to(2)
        if word and word not in PAUSES:
            written.setdefault(word, []).append((number, text))
    texts = [text for word_lines in written.values() for _, text in word_lines]
    if not any(texts):
        raise PostlexError(f"{path}: there are no pronunciations. Write one a line: the word, then its phones.")
    notation = Notation.of(texts)
    if notation.unspaced and all(text.isascii() for text in texts):
        raise PostlexError(f"{path}: its phones run together, and only the IPA can be split. Put spaces between them.")
    return Dictionary(path, _joined_by_case(written, notation), notation)


def unmarked(form: Form) -> Phones:
    """Return the phones of a form, without their stress."""
    return tuple(phone for phone, _ in form)


def _words_and_phones(lines: list[str]) -> list[tuple[str, str]]:
    """Part each line into its word and the rest. The file may be a spreadsheet's, with tabs, commas or semicolons."""
    rows = None
    if sum("\t" in line for line in lines) > _MOST * len(lines):
        rows = [_cells(line) for line in lines]
    else:
        for delimiter in ";,":
            first_cell = re.compile(f'[^\\s{delimiter}]+{delimiter}|"[^"]+"{delimiter}')
            if rows is None and sum(bool(first_cell.match(line)) for line in lines) > _MOST * len(lines):
                rows = [_csv_cells(line, delimiter) for line in lines]
    if rows is None:
        return [(word, "".join(rest)) for word, *rest in (line.split(None, 1) for line in lines)]
    column = _phone_column(rows)
    return [(row[0], row[column] if 0 < column < len(row) else "\t".join(row[1:])) for row in rows]


def _cells(line: str) -> list[str]:
    """Split a line at its tabs. Only a cell that also ends in a quote is quoted, since X-SAMPA's stress mark is one."""
    cells = [cell.strip() for cell in line.split("\t") if cell.strip()]
    if len(cells) == 1 or "  " in cells[0] or re.search(r" [01][.,]\d+$", cells[0]):  # spaces serve as the first tab
        cells[:1] = cells[0].split(None, 1)
    return [cell[1:-1].replace('""', '"') if re.fullmatch('".+"', cell) else cell for cell in cells]


def _csv_cells(line: str, delimiter: str) -> list[str]:
    """Split a line at the `delimiter`, and drop the empty cells that follow the word."""
    word, *rest = next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True))
    return [word.strip(), *(cell.strip() for cell in rest if cell.strip())]


def _phone_column(rows: list[list[str]]) -> int:
    """Return the column of phones in a table that has others, such as a part of speech; else 0.

    Probabilities before the phones do not count as others: they are read with the phones.
    """
    width, count = Counter(map(len, rows)).most_common(1)[0]
    if width < 3 or count <= _MOST * len(rows):
        return 0
    full = [row for row in rows if len(row) == width]
    spaced = {column: sum(" " in row[column] for row in full) for column in range(1, width)}
    column = max(spaced, key=spaced.__getitem__)
    only_numbers_besides = column == width - 1 and all(row[1][0] in "01.," for row in full)
    return 0 if only_numbers_besides or spaced[column] <= len(full) / 2 else column


def _joined_by_case(written: dict[str, Lines], notation: Notation) -> dict[str, Lines]:
    """List words in lower case, but keep apart those that differ from another in both case and sound."""
    entries = {word: lines for word, lines in written.items() if word == word.lower()}
    for word, lines in written.items():
        lower = word.lower()
        if word == lower:
            continue
        if lower not in entries:
            entries[lower] = lines
        elif _sound_alike(lines, entries[lower], notation):
            entries[lower] = sorted(entries[lower] + lines)
        else:
            entries[word] = lines
    return entries


def _sound_alike(first: Lines, second: Lines, notation: Notation) -> bool:
    """Return whether either word's first pronunciation is one of the other's."""
    ours, theirs = ([form for _, text in lines for _, form in notation.read(text)] for lines in (first, second))
    return ours[0] in theirs or theirs[0] in ours
