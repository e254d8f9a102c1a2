"""Read and write corrections as a table with a row for each token."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from festvox_plugin.formats.spreadsheet import format_table, read_table
from festvox_plugin.formats.text import read_text
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.version import FORMAT, check_format
from festvox_plugin.review.corrections import UNDETERMINED, UNDETERMINED_MARKS, Correction

HEADING = f"# festvox-postlex corrections, format {FORMAT}\n"
COLUMNS = ("utterance", "position", "word", "realised", "prompt")

_REQUIRED_COLUMNS = {"utterance", "position", "realised"}
_HEADING_REACH = 200  # characters from the start of the file


def read_corrections(path: Path) -> list[Correction]:
    """Read a table with the columns utterance, position and realised. A copy of tokens.tsv is one."""
    version = re.search(r"festvox-postlex corrections\W+format (\d{1,9})", read_text(path)[:_HEADING_REACH])
    if version:
        check_format(int(version[1]), path)
    rows, _ = read_table(path)
    header: list[str] = []
    corrections = []
    for line, cells in rows:
        if not header:
            header = _as_header(cells)
            continue
        row = defaultdict(str, zip(header, cells, strict=False))
        repeats_header = row["position"].lower() == "position"
        if not repeats_header and (row["realised"] or row["position"]):
            corrections.append(_parse_row(row, f"{path}:{line}"))
    if rows and not header:
        raise PostlexError(f"{path}: no row names the columns. Start with: {', '.join(COLUMNS)}.")
    return corrections


def _as_header(cells: Sequence[str]) -> list[str]:
    """Return the column names if this row is the header, or else an empty list."""
    names = [cell.lower().replace("realized", "realised") for cell in cells]
    return names if _REQUIRED_COLUMNS.issubset(names) else []


def _parse_row(row: Mapping[str, str], place: str) -> Correction:
    """Return the correction in a row of cells by column name. `place` is its file and line."""
    position = re.fullmatch(r"(\d{1,9})([.,]0+)?", row["position"], re.ASCII)  # a spreadsheet may save 3 as 3.0
    if not position:
        raise PostlexError(f'{place}: "{row["position"]}" is not a position. Count the words from 1.')
    if not row["realised"]:
        raise PostlexError(f"{place}: realised is empty. Write phones or {UNDETERMINED}, or remove the row.")
    phones = None if row["realised"].lower() in UNDETERMINED_MARKS else tuple(row["realised"].split())
    return Correction(row["utterance"], int(position[1]), row["word"], phones, row["prompt"], place)


def format_corrections(corrections: Iterable[Correction]) -> str:
    """Return the text of a corrections file."""
    rows = (
        (row.utterance, row.position, row.word, " ".join(row.realised or [UNDETERMINED]), row.prompt)
        for row in corrections
    )
    return HEADING + format_table(COLUMNS, rows)
