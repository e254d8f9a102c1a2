"""Categorical feature columns, which rules and trees test many rows at a time."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from align.arrays import Bools, Ints


class Column(NamedTuple):
    """One categorical feature of many rows, with each distinct value stored once."""

    values: tuple[str, ...]  # distinct
    codes: Ints  # (rows,) indices into `values`

    def take(self, rows: Ints | Bools) -> "Column":
        """Return the column of `rows`, which are indices or a mask."""
        return Column(self.values, self.codes[rows])

    def where(self, test: Callable[[str], bool]) -> Bools:
        """Return a (rows,) mask of the rows that pass `test`, which is called once for each distinct value."""
        return np.fromiter(map(test, self.values), bool, len(self.values))[self.codes]

    def texts(self) -> list[str]:
        """Return the value of each row."""
        return [self.values[code] for code in self.codes.tolist()]


Table = dict[str, Column]  # by feature


def column(values: Iterable[str]) -> Column:
    """Encode one value for each row as a column. Codes follow the order of first appearance."""
    rows = tuple(values)
    numbers = {value: code for code, value in enumerate(dict.fromkeys(rows))}
    return Column(tuple(numbers), np.fromiter(map(numbers.__getitem__, rows), np.int32, len(rows)))


def take(table: Table, rows: Ints | Bools) -> Table:
    """Return the table of `rows`, which are indices or a mask."""
    return {feature: values.take(rows) for feature, values in table.items()}
