"""Where the texts of a database were read."""

from collections.abc import Sequence
from typing import NamedTuple

_MOST_TABLES_NAMED = 3


class Origin(NamedTuple):
    """The layout, the files and the column that gave the texts."""

    layout: str
    tables: tuple[str, ...]  # relative to the database; for transcripts, their folders
    column: str  # its heading, or else its number from 1; "" if the layout has no columns
    passed_over: tuple[str, ...] = ()  # each table or column that lost, and why
    marks_left_out: tuple[tuple[str, int], ...] = ()  # each mark that was not read aloud, and how often

    def __str__(self) -> str:
        return describe_tables(self.tables, self.column)


def describe_tables(tables: Sequence[str], column: str) -> str:
    """Return words such as `train.csv, test.csv, column "text"`."""
    names = ", ".join("the top folder" if table == "." else table for table in tables[:_MOST_TABLES_NAMED])
    if len(tables) > _MOST_TABLES_NAMED:
        names += f" and {len(tables) - _MOST_TABLES_NAMED} more"
    if not column:
        return names
    return f"{names}, column {column}" if column.isdigit() else f'{names}, column "{column}"'
