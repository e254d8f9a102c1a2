"""Number the HMM states of a voice's phones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from align.arrays import Floats, Ints
from align.models.mdef import PLACES, STATES
from align.models.sphinx import SphinxModel

PAUSE = 0  # the pause is always the first phone
_STAY = 0.65  # makes a phone last 86 ms on average


@dataclass(frozen=True, slots=True)
class Tying:
    """Which triphones share a state.

    A state is a senone of the general model as used by one phone of the voice. So two phones that
    the general model confuses, such as `ah` and `ax`, have separate states for a speaker model to train.

    A step is a position in a phone's left-to-right HMM, from 0 to STATES - 1. A phone state is one
    step of one phone, in any context. States are numbered in the order of their phone states.
    """

    numbers: Mapping[str, int]  # of the phones
    phones: tuple[str, ...]
    triphones: Ints  # [place, phone, left, right, step] -> state
    monophones: Ints  # [phone, step] -> state
    senones: Ints  # [state]
    phone_states: Ints  # [state] -> phone * STATES + step
    stay: Floats  # [phone, step]: log probability of the self-loop
    leave: Floats  # [phone, step]: log probability of moving on


def tie(model: SphinxModel, stand_ins: Mapping[str, str]) -> Tying:
    """Tie the states of a voice's phones. `stand_ins` gives the model's phone for each, the pause first."""
    model_phones = [model.phones.index(phone) for phone in stand_ins.values()]
    senones = model.senones[np.ix_(range(PLACES), model_phones, model_phones, model_phones)]
    phone_states = np.arange(len(model_phones) * STATES).reshape(-1, 1, 1, STATES)
    # A key stands for a pair of phone state and senone. The keys that occur are numbered in order.
    keys = phone_states * len(model.codebooks) + senones
    monophone_keys = phone_states[:, 0, 0] * len(model.codebooks) + model.plain_senones[model_phones]
    used = np.bincount(np.append(keys, monophone_keys)) > 0
    states = (np.cumsum(used) - 1).astype(np.int32)
    state_phones, state_senones = np.divmod(np.flatnonzero(used).astype(np.int32), len(model.codebooks))
    stay = model.stay[model_phones].astype(np.float64)
    return Tying(
        numbers={phone: number for number, phone in enumerate(stand_ins)},
        phones=tuple(stand_ins),
        triphones=states[keys],
        monophones=states[monophone_keys],
        senones=state_senones,
        phone_states=state_phones,
        stay=np.log(stay),
        leave=np.log1p(-stay),
    )


def tie_by_neighbour(phones: Sequence[str]) -> Tying:
    """Tie states for a flat start: a phone's first state depends on its left neighbour, and its last on its right."""
    count = len(phones)
    phone, left, right = np.ogrid[:count, :count, :count]
    # What each of the three states depends on. The middle state, and all of a pause, have no context.
    is_pause = phone == PAUSE
    contexts = np.broadcast_arrays(np.where(is_pause, 0, left), 0, np.where(is_pause, 0, right))
    phone_states = np.arange(count * STATES, dtype=np.int32).reshape(count, 1, 1, STATES)
    states = (phone_states * count + np.stack(contexts, axis=-1)).astype(np.int32)
    stay = np.full((count, STATES), _STAY)
    return Tying(
        numbers={name: number for number, name in enumerate(phones)},
        phones=tuple(phones),
        triphones=np.stack([states] * PLACES),
        monophones=states[:, PAUSE, PAUSE].copy(),
        senones=np.zeros(0, np.int32),
        phone_states=np.repeat(phone_states.ravel(), count),
        stay=np.log(stay),
        leave=np.log1p(-stay),
    )
