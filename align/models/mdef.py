"""Read a Sphinx model definition, `mdef`, in text or binary: which senones make each triphone."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from align.arrays import Ints

STATES = 3  # emitting states of a phone
INSIDE, FIRST, LAST, ALONE = range(4)  # a phone's place in its word, as Sphinx numbers them
SILENCE = "SIL"

_PLACES = {"i": INSIDE, "b": FIRST, "e": LAST, "s": ALONE}
_RECORD = np.dtype([("sequence", "<i4"), ("matrix", "<i4"), ("triphone", "u1", 4)])


class ModelDefinition(NamedTuple):
    """A row for each phone with no context, then one for each triphone."""

    phones: tuple[str, ...]
    triphones: Ints  # [row]: place, phone, left, right
    matrices: Ints  # [row]
    senones: Ints  # [row, state]

    def owners(self) -> Ints:
        """Return the phone of each senone."""
        phones = len(self.phones)
        owners = np.zeros(self.senones.max() + 1, np.int32)
        owners[self.senones] = np.concatenate([np.arange(phones), self.triphones[phones:, 1]])[:, None]
        return owners

    def rows(self) -> Ints:
        """Give every [place, phone, left, right] a row, backing off as PocketSphinx does.

        A missing triphone takes the same one from another place in the word, then the one with
        silence across the word boundary, then the phone with no context.
        """
        phones, silence = len(self.phones), self.phones.index(SILENCE)
        exact = np.full((4, phones, phones, phones), -1)
        exact[tuple(self.triphones[phones:].T)] = np.arange(phones, len(self.triphones))
        table = exact
        for other_place in exact:
            table = np.where(table < 0, other_place, table)
        beside_silence = table.copy()
        beside_silence[FIRST] = table[FIRST, :, silence, None, :]
        beside_silence[LAST] = table[LAST, :, :, silence, None]
        beside_silence[ALONE] = table[ALONE, :, silence, silence, None, None]
        table = np.where(table < 0, beside_silence, table)
        return np.where(table < 0, np.arange(phones)[:, None, None], table)


def read_definition(path: Path) -> ModelDefinition:
    data = path.read_bytes()
    return _binary(data) if data.startswith(b"BMDF") else _text(data.decode())


def _binary(data: bytes) -> ModelDefinition:
    offset = 12 + int.from_bytes(data[8:12], "little")
    phones, rows, states, _, _, _, sequences, _, tree_size, _ = np.frombuffer(data, "<i4", 10, offset).tolist()
    _check(states)
    offset += 40
    names = data[offset:].split(b"\0", phones)[:phones]
    offset += 4 * math.ceil(sum(len(name) + 1 for name in names) / 4) + 8 * tree_size
    records = np.frombuffer(data, _RECORD, rows, offset)
    senones = np.frombuffer(data, "<i2", sequences * STATES, offset + records.nbytes + 4).reshape(-1, STATES)
    return ModelDefinition(
        tuple(name.decode() for name in names),
        records["triphone"].astype(np.int32),
        records["matrix"],
        senones[records["sequence"]].astype(np.int32),
    )


def _text(text: str) -> ModelDefinition:
    rows = [fields for line in text.splitlines() if (fields := line.split())[-1:] == ["N"] and line[0] != "#"]
    _check(len(rows[0]) - 7)
    numbers = {row[0]: number for number, row in enumerate(rows) if row[1] == "-"}
    triphones = [[_PLACES.get(row[3], 0), *(numbers.get(name, 0) for name in row[:3])] for row in rows]
    table = np.array([row[5:-1] for row in rows], np.int32)
    return ModelDefinition(tuple(numbers), np.array(triphones), table[:, 0], table[:, 1:])


def _check(states: int) -> None:
    if states != STATES:
        raise ValueError(f"its phones have {states} states, not {STATES}")
