"""Write tables that a spreadsheet cannot take for formulas, and read them back however it saved them."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from festvox_plugin.formats.text import read_text
from festvox_plugin.records.errors import PostlexError

Row = tuple[int, list[str]]  # a line number and the cells

_FORMULA = re.compile(r"""'*[-=+@"]""")
_DELIMITERS = "\t|;,"


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return tab-separated lines. Text that looks like a formula gets a leading apostrophe."""
    return "".join("\t".join(map(_cell, row)) + "\n" for row in (header, *rows))


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = " ".join(value.split())
    return f"'{text}" if _FORMULA.match(text) else text


def read_table(path: Path) -> tuple[list[Row], str]:
    """Return the rows that are neither empty nor comments, with their cells trimmed, and the delimiter."""
    lines = read_text(path).split("\n")
    skipped = re.compile(r'\s*"?#|;[ ;]|sep=.$|[\s,;|"]*$')
    kept = [line for line in lines if not skipped.match(line)]
    # The delimiter is the first that nearly every line has outside quotes.
    bare = [
        re.sub(r'(?:^|(?<=[\t;,]))\s?"(?:[^"]|"")*"(?=\s?(?:[\t;,]|$))', "", line[:5000]).strip() for line in kept[:200]
    ]
    delimiter = max(_DELIMITERS, key=lambda mark: min(sum(mark in line for line in bare), 0.7 * len(bare)))
    rows: list[Row] = []
    end = 0
    for start, line in enumerate(lines):
        if start >= end and not skipped.match(line):
            cells, length = _record(lines[start : start + 20], delimiter, f"{path}:{start + 1}")
            rows.append((start + 1, [_uncell(cell.strip()) for cell in cells]))
            end = start + length
    return rows, delimiter


def _record(lines: list[str], delimiter: str, place: str) -> tuple[list[str], int]:
    """Return the cells that begin on the first of `lines`, and how many lines they take."""
    if len(lines[0]) > csv.field_size_limit():
        raise PostlexError(f"{place}: this line is too long for a table. Write one row a line.")
    reader = csv.reader(
        (line.strip(" ") + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        cells = next(reader)
        # Files written by scripts leave quotes unpaired, and a quote must not swallow the next rows.
        if reader.line_num == 1 or (delimiter in ",;" or delimiter not in "".join(cells)):
            return cells, reader.line_num
    except csv.Error:
        pass
    return [re.sub(r'^"([^"]*)"$', r"\1", cell.strip()) for cell in lines[0].split(delimiter)], 1


def _uncell(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
