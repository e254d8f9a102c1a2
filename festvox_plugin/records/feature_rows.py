"""The front end's features of one token, in half the memory of a dictionary. An hour of speech has 10,000 tokens."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache


class FeatureRow(Mapping[str, str]):
    """A value for each of some names. Rows with the same names share one table of their positions."""

    __slots__ = ("positions", "row")

    def __init__(self, names: tuple[str, ...], values: Iterable[str]) -> None:
        """Pair `names` with `values`, or raise a ValueError if they differ in number."""
        self.positions, self.row = _positions(names), tuple(values)
        if len(self.row) != len(names):
            raise ValueError(f"{len(self.row)} values for {len(names)} features")

    def __getitem__(self, name: str) -> str:
        return self.row[self.positions[name]]

    def __iter__(self) -> Iterator[str]:
        return iter(self.positions)

    def __len__(self) -> int:
        return len(self.positions)

    def __repr__(self) -> str:
        return repr(dict(self))


def values_in_order(features: Mapping[str, str], names: tuple[str, ...]) -> tuple[str, ...]:
    """Return the value of each of `names`. A row with just those names has them ready."""
    if type(features) is FeatureRow and features.positions is _positions(names):
        return features.row
    return tuple(features[name] for name in names)


@cache
def _positions(names: tuple[str, ...]) -> dict[str, int]:
    return {name: position for position, name in enumerate(names)}
