"""Write tables that a spreadsheet cannot take for formulas, and read them back however it saved them."""

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from festvox_plugin.formats.text import read_text
from festvox_plugin.records.errors import PostlexError

Row = tuple[int, list[str]]  # a line number and the cells

_FORMULA = re.compile(r"""'*[-=+@"]""")
_DELIMITERS = "\t|;,"  # best first
_SKIPPED_LINE = re.compile(r'\s*"?#|;[ ;]|sep=.$|[\s,;|"]*$')  # a comment, Excel's sep= line, or only empty cells
_QUOTED_CELL = re.compile(r'(?:^|(?<=[\t;,]))\s?"(?:[^"]|"")*"(?=\s?(?:[\t;,]|$))')
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 5000  # how much of a table is read to guess its delimiter
_DELIMITED_SHARE = 0.7  # a delimiter on this share of the lines is as good as one on all
_MOST_LINES_IN_ROW = 20


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return tab-separated lines. Text that looks like a formula gets a leading apostrophe."""
    return "".join("\t".join(map(_format_cell, row)) + "\n" for row in chain([header], rows))


def _format_cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = " ".join(value.split())
    return f"'{text}" if _FORMULA.match(text) else text


def read_table(path: Path) -> tuple[list[Row], str]:
    """Return the rows that are neither empty nor comments, with their cells trimmed, and the delimiter."""
    lines = read_text(path).split("\n")
    delimiter = _guess_delimiter([line for line in lines if not _SKIPPED_LINE.match(line)])
    rows: list[Row] = []
    end = 0
    for start, line in enumerate(lines):
        if start >= end and not _SKIPPED_LINE.match(line):
            cells, length = _parse_row(lines[start : start + _MOST_LINES_IN_ROW], delimiter, f"{path}:{start + 1}")
            rows.append((start + 1, [_unescape_formula(cell.strip()) for cell in cells]))
            end = start + length
    return rows, delimiter


def _guess_delimiter(lines: list[str]) -> str:
    """Return the first delimiter that most lines have outside quotes, or else the one that the most lines have."""
    unquoted = [_QUOTED_CELL.sub("", line[:_SAMPLE_CHARACTERS]).strip() for line in lines[:_SAMPLE_LINES]]
    enough = _DELIMITED_SHARE * len(unquoted)
    return max(_DELIMITERS, key=lambda delimiter: min(sum(delimiter in line for line in unquoted), enough))


def _parse_row(lines: list[str], delimiter: str, place: str) -> tuple[list[str], int]:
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


def _unescape_formula(text: str) -> str:
    """Take off the apostrophe that `format_table` puts before a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
