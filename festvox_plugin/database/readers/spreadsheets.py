"""LJSpeech's metadata.csv, spreadsheets, and any other list with a recording's name and its text on each line."""

import re
from collections.abc import Iterator
from pathlib import Path

from festvox_plugin.database.columns import Table, column_sources, id_column, is_heading, text_columns
from festvox_plugin.database.inventory import Inventory, is_audio
from festvox_plugin.database.sources import Source, entry_for, reading
from festvox_plugin.formats.spreadsheet import Row, read_table
from festvox_plugin.formats.text import content_lines, read_text

_SUFFIXES = (".csv", ".tsv", ".psv", ".txt", ".lst", ".list")
_MOST_TITLE_ROWS = 10  # above the header, and including it
_FEWEST_NAMED = 0.1  # the share of lines that must start with an id, if it is only a space that parts id and text


def read(inventory: Inventory) -> Iterator[Source]:
    """Read each file that may be a table."""
    for path in inventory.claim(lambda path: inventory.has_named_tables or _may_be_a_table(path)):
        yield from table_sources(inventory, path)


def table_sources(inventory: Inventory, path: Path, layout: str = "") -> Iterator[Source]:
    """Yield a source for each column of `path` that may hold the texts, or nothing if it names no recording."""
    with reading(inventory, path):
        rows, delimiter = read_table(path)
        table = _with_header(inventory, path, rows)
        if table is None or max(len(cells) for _, cells in table.rows) == 1:
            yield from _plain_list(inventory, path)
            return
        layout = layout or ("LJSpeech" if delimiter == "|" and not table.header else "spreadsheet")
        width = _width(table) if delimiter in ",;" else max(len(cells) for _, cells in table.rows)
        regular = table._replace(rows=[row for row in table.rows if len(row[1]) <= width] or table.rows)
        ids = id_column(inventory, regular)
        if ids is None:
            ids = id_column(inventory, table)
        if ids is None:
            return
        table, faults = _rejoined(table, width, delimiter, text_columns(inventory, regular, ids))
        for source in column_sources(inventory, table, ids, layout):
            source.entries = [entry._replace(fault=faults.get(entry.place, entry.fault)) for entry in source.entries]
            yield source


def keyed_lines(path: Path) -> Iterator[tuple[int, str, str]]:
    """Yield the number of each line, its first word and the rest."""
    for line, content in content_lines(read_text(path)):
        key, *rest = content.split(maxsplit=1)
        yield line, key, "".join(rest)


def _may_be_a_table(path: Path) -> bool:
    name = path.name.lower().removesuffix(".gz")
    return name.endswith(_SUFFIXES) and not name.startswith("corrections")


def _with_header(inventory: Inventory, path: Path, rows: list[Row]) -> Table | None:
    """Part the header, and any titles above it, from the rows. Return None if no row names a recording."""

    def is_id(text: str) -> bool:
        return bool(inventory.find(text, path) or inventory.misnamed(text))

    first = next((number for number, (_, cells) in enumerate(rows) if any(map(is_id, cells))), None)
    if first is None:
        return None
    example = next(filter(is_id, rows[first][1]))
    for number in reversed(range(min(first, _MOST_TITLE_ROWS))):
        cells = rows[number][1]
        if sum(map(bool, cells)) > 1 and _is_header(cells, example, inventory.column):
            return Table(path, cells, rows[number + 1 :])
    return Table(path, [], rows)


def _is_header(cells: list[str], example: str, wanted: str | None) -> bool:
    """Return whether a row that names no recording is a header, and not a row whose recording is missing."""
    if any(map(is_audio, cells)):
        return False
    if wanted and not wanted.isdigit() and wanted.strip().casefold() in (text.casefold() for text in cells):
        return True
    has_digits = any(re.search(r"\d", text) for text in cells)
    if any(text.endswith((".", "!", "?")) for text in cells) and not any(map(is_heading, cells)):
        return False
    if is_audio(example) or re.search(r"\d", example):  # in any language, a header is unlike such ids
        return not has_digits or sum(map(is_heading, cells)) > 1
    return any(map(is_heading, cells))


def _width(table: Table) -> int:
    """Return the cells that a row should have. Drop the empty cells that pad rows beyond that."""
    lengths = [len(cells) for _, cells in table.rows if len(cells) > 1]
    is_padded = all(not cells[-1] for _, cells in table.rows) or table.header[-1:] == [""]
    if table.header:
        width = max(column for column, heading in enumerate(table.header) if heading) + 1
    else:
        width = min(len(_unpadded(cells, 2)) if is_padded else len(cells) for _, cells in table.rows if len(cells) > 1)
    if is_padded and min(lengths) > width:
        for _, cells in table.rows:
            cells[:] = _unpadded(cells, width)
    return width


def _unpadded(cells: list[str], width: int) -> list[str]:
    """Return `cells` without the empty ones at the end, but at least `width` of them."""
    return cells[: max([width, *(column + 1 for column, text in enumerate(cells) if text)])]


def _rejoined(table: Table, width: int, delimiter: str, texts: list[int]) -> tuple[Table, dict[str, str]]:
    """Rejoin each text that its unquoted commas have cut into cells.

    Returns the table and, by place, a fault for each row that is too long if several columns `texts` may be the cause.
    """
    rows, faults = [], {}
    candidates = [column for column in texts if column < width]
    for line, cells in table.rows:
        extra = len(cells) - width
        if extra > 0 and len(candidates) == 1:
            start, end = candidates[0], candidates[0] + extra + 1
            cells = [*cells[:start], f"{delimiter} ".join(filter(None, cells[start:end])), *cells[end:]]
        elif extra > 0 and any(cells[width:]):
            mark = "comma" if delimiter == "," else "semicolon"
            cause = f"this row has {len(cells)} cells, not {width}. Put quotes around a text with a {mark} in it."
            faults[f"{table.path}:{line}"] = f"{table.path}:{line}: {cause}"
        rows.append((line, cells))
    return table._replace(rows=rows), faults


def _plain_list(inventory: Inventory, path: Path) -> Iterator[Source]:
    """Read lines of an id, perhaps a colon, a space and a text, unless the file is prose that mentions an id."""
    lines = [(line, name.removesuffix(":"), text) for line, name, text in keyed_lines(path) if text]
    named = sum(bool(inventory.find(name, path) or inventory.misnamed(name)) for _, name, _ in lines)
    if named and named >= _FEWEST_NAMED * min(len(lines), len(inventory.recordings)):
        yield Source("list", [path], [entry_for(inventory, name, text, path, line) for line, name, text in lines])
