"""Columns of categories, which rules and trees question many rows at a time."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from align.arrays import Bools, Ints


class Column(NamedTuple):
    values: tuple[str, ...]  # distinct
    codes: Ints  # for each row, its place in `values`

    def take(self, rows: Ints | Bools) -> "Column":
        return Column(self.values, self.codes[rows])

    def where(self, test: Callable[[str], bool]) -> Bools:
        """Return which rows pass `test`, which is asked once for each value."""
        return np.fromiter(map(test, self.values), bool, len(self.values))[self.codes]

    def texts(self) -> list[str]:
        return [self.values[code] for code in self.codes.tolist()]


Table = dict[str, Column]  # by feature


def column(values: Iterable[str]) -> Column:
    numbers: dict[str, int] = {}
    codes = np.array([numbers.setdefault(value, len(numbers)) for value in values], np.int32)
    return Column(tuple(numbers), codes)


def take(table: Table, rows: Ints | Bools) -> Table:
    return {feature: values.take(rows) for feature, values in table.items()}
