"""Read a Sphinx model definition, `mdef`, in text or binary: which senones make each triphone."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from align.arrays import Ints

STATES = 3  # emitting states of a phone
INSIDE, FIRST, LAST, ALONE = range(4)  # a phone's place in its word, as Sphinx numbers them
PLACES = 4
SILENCE = "SIL"

_PLACE_LETTERS = {"i": INSIDE, "b": FIRST, "e": LAST, "s": ALONE}
_MATRIX_COLUMN = 5  # in a row of the text form
_RECORD = np.dtype([("sequence", "<i4"), ("matrix", "<i4"), ("triphone", "u1", 4)])


class ModelDefinition(NamedTuple):
    """A row for each phone with no context, then one for each triphone."""

    phones: tuple[str, ...]
    triphones: Ints  # [row]: place, phone, left, right
    matrices: Ints  # [row]: its transition matrix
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
        if SILENCE not in self.phones:
            raise ValueError(f"it has no phone {SILENCE}")
        phones, silence = len(self.phones), self.phones.index(SILENCE)
        exact = np.full((PLACES, phones, phones, phones), -1)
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
    """Read an `mdef` file in either form. Raises ValueError if its phones do not have STATES states."""
    data = path.read_bytes()
    return _parse_binary(data) if data.startswith(b"BMDF") else _parse_text(data.decode())


def _parse_binary(data: bytes) -> ModelDefinition:
    """Parse PocketSphinx's little-endian binary form."""
    description_length = int.from_bytes(data[8:12], "little")  # follows the magic number and the version
    offset = 12 + description_length
    header = np.frombuffer(data, "<i4", 10, offset)
    phones, rows, states, _, _, _, sequences, _, tree_size, _ = header.tolist()
    _check_states(states)
    offset += header.nbytes
    names = data[offset:].split(b"\0", phones)[:phones]
    offset += 4 * math.ceil(sum(len(name) + 1 for name in names) / 4)  # the names are padded to 4 bytes
    offset += 8 * tree_size  # PocketSphinx's lookup tree, which is not needed
    records = np.frombuffer(data, _RECORD, rows, offset)
    offset += records.nbytes + 4  # a count comes before the senone sequences
    senones = np.frombuffer(data, "<i2", sequences * STATES, offset).reshape(-1, STATES)
    return ModelDefinition(
        tuple(name.decode() for name in names),
        records["triphone"].astype(np.int32),
        records["matrix"],
        senones[records["sequence"]].astype(np.int32),
    )


def _parse_text(text: str) -> ModelDefinition:
    """Parse the text form, whose rows are: phone, left, right, place, attribute, matrix, the senones and "N"."""
    rows = [line.split() for line in text.splitlines() if not line.startswith("#")]
    rows = [fields for fields in rows if fields and fields[-1] == "N"]
    if not rows:
        raise ValueError("it lists no phones")
    _check_states(len(rows[0]) - _MATRIX_COLUMN - 2)  # the states lie between the matrix and the "N"
    numbers = {phone: number for number, (phone, left, *_) in enumerate(rows) if left == "-"}
    triphones = [
        [_PLACE_LETTERS.get(place, INSIDE), numbers.get(phone, 0), numbers.get(left, 0), numbers.get(right, 0)]
        for phone, left, right, place, *_ in rows
    ]
    table = np.array([row[_MATRIX_COLUMN:-1] for row in rows], np.int32)
    return ModelDefinition(tuple(numbers), np.array(triphones), matrices=table[:, 0], senones=table[:, 1:])


def _check_states(states: int) -> None:
    if states != STATES:
        raise ValueError(f"its phones have {states} states, not {STATES}")
