"""The retiming of states, on features whose true boundaries are known."""

from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from align.training.retiming import Timing, best_ends, retime


def serially(function, numbers):
    return [function(number) for number in numbers]


@given(st.integers(0, 10_000), st.integers(1, 4), st.integers(0, 6))
def test_the_ends_are_the_best_of_all_that_are_possible(seed, states, spare_frames):
    random, frames = np.random.default_rng(seed), states + spare_frames
    features, means = random.normal(size=(frames, 2)).astype("f4"), random.normal(size=(states, 2)).astype("f4")
    expected, weights = random.uniform(1, 4, states).astype("f4"), random.uniform(0, 1, states).astype("f4")

    def cost(ends):
        lengths = np.diff(ends, prepend=0)
        return np.sum((features - np.repeat(means, lengths, axis=0)) ** 2) + weights @ (lengths - expected) ** 2

    possible = [(*inner, frames) for inner in combinations(range(1, frames), states - 1)]
    found = best_ends(features, means, 0.5, np.array(possible[0]), expected, weights)
    assert tuple(found) in possible
    assert cost(found) <= min(map(cost, possible)) + 1e-4


def test_displaced_boundaries_return_to_where_the_sound_changes():
    random = np.random.default_rng(0)
    sounds = random.normal(size=(15, 50))
    true_ends, timings = [], []
    for _ in range(40):
        phones = np.r_[0, random.permutation(4) + 1, 0]
        lengths = np.repeat(random.integers(6, 9, len(phones)), 3)
        frames = np.repeat(sounds[(3 * phones[:, None] + np.arange(3)).ravel()], lengths, axis=0)
        true_ends.append(lengths.cumsum())
        displaced = true_ends[-1] + np.r_[random.integers(-2, 3, len(lengths) - 1), 0]
        timings.append(Timing((frames + random.normal(0, 0.3, frames.shape)).astype("f4"), phones, displaced))
    found = [timing.ends for timing in retime(timings, serially)]
    assert np.mean(np.array(found) == true_ends) > 0.98


def test_states_that_sound_alike_share_their_phone_evenly():
    random = np.random.default_rng(0)
    sounds = 5 * random.normal(size=(2, 50))
    frames = np.repeat(sounds[[0, 1, 0]], [9, 18, 9], axis=0)
    ends = np.array([3, 6, 9, 10, 11, 27, 30, 33, 36])
    timings = [
        Timing((frames + random.normal(size=frames.shape)).astype("f4"), np.array([0, 1, 0]), ends) for _ in range(20)
    ]
    assert {tuple(timing.ends[2:6]) for timing in retime(timings, serially)} == {(9, 15, 21, 27)}
