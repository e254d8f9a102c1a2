"""Train from a flat start: recordings and their phones, with no model at all.

At first every phone looks alike and only the pause is known, from the quietest frames. Baum-Welch
passes then pull the phones apart. They start hot, so that no early guess hardens, and share one
covariance, so that no phone can win by being vague.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from align.arrays import Floats, Ints, kernel
from align.decoding.aligner import Phones
from align.features.frames import DIMENSIONS
from align.models.mdef import STATES
from align.models.speaker import collect
from align.models.tying import PAUSE, Tying
from align.training.acoustic_models import AcousticModels, from_speaker
from align.training.recordings import Mapper

_SHARPNESS = np.geomspace(0.15, 0.4, 12)  # what each pass multiplies log-likelihoods by
_WHOLE_PASSES = 8  # in which the states of a phone are all alike
_MOST_FRAMES = 90_000  # a quarter of an hour is enough to get going
_MOST_CELLS = 30_000_000  # frames times states in one utterance: about 90 seconds of speech
_QUIET = 0.1  # the share of frames that stand for the pause
_STAY, _PAUSE_STAY, _PAUSE_CHANCE = 0.65, 0.9, 0.05


class _Chain(NamedTuple):
    """An utterance's phone states in a row. Each leads to the next, and a word's last may skip the pause."""

    features: Floats
    states: Ints
    stay: Floats
    skip: Floats  # the probability of passing over the next STATES states


def flat_start(
    tying: Tying, utterances: Sequence[tuple[Floats, Sequence[Phones]]], mapper: Mapper
) -> AcousticModels | None:
    """Return first models from (features, words) pairs, or None if no utterance is of a usable length."""
    chains = _choose([_chain(tying, features, words) for features, words in utterances])
    if not chains:
        return None
    frames = np.vstack([chain.features for chain in chains]).astype(np.float64)
    total = frames.T @ frames / len(frames) + 1e-3 * np.eye(DIMENSIONS)
    quiet = frames[:, 0] <= np.quantile(frames[:, 0], _QUIET)
    means = np.tile(frames[~quiet].mean(axis=0) if not quiet.all() else frames[0], (tying.monophones.size, 1))
    means[:STATES] = frames[quiet].mean(axis=0)
    covariance = total

    for done, sharpness in enumerate(_SHARPNESS):
        slopes = np.linalg.solve(covariance, means.T) * sharpness
        offsets = -0.5 * np.einsum("sd,ds->s", means, slopes)

        def expect(chain: _Chain, slopes: Floats = slopes, offsets: Floats = offsets) -> tuple[Floats, Floats, Ints]:
            scores = chain.features @ slopes + offsets
            likelihoods = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -30))
            shares = _posteriors(likelihoods, chain.states, chain.stay, chain.skip)
            return shares.sum(axis=0), shares.T @ chain.features, shares.argmax(axis=1)

        counts, sums, paths = zip(*mapper(f"Training from a flat start: pass {done + 1}", expect, chains), strict=True)
        count, summed = np.sum(counts, axis=0)[:, None], np.sum(sums, axis=0)
        if done < _WHOLE_PASSES:
            count, summed = _pooled(count), _pooled(summed)
        means = summed / (count + 1)
        covariance = total - (means * count).T @ means / len(frames)

    aligned = ((chain.features, tying.monophones.ravel()[path]) for chain, path in zip(chains, paths, strict=True))
    return from_speaker(tying, collect(aligned, tying, np.zeros((len(tying.phone_states), DIMENSIONS))))


def _pooled(values: Floats) -> Floats:
    pooled: Floats = np.repeat(values.reshape(-1, STATES, values.shape[1]).mean(axis=1), STATES, axis=0)
    return pooled


def _chain(tying: Tying, features: Floats, words: Sequence[Phones]) -> _Chain:
    phones = np.array([PAUSE, *(n for word in words for n in (*map(tying.numbers.__getitem__, word), PAUSE))])
    states = (phones[:, None] * STATES + np.arange(STATES)).ravel()
    stay = np.where(states < STATES, _PAUSE_STAY, _STAY)
    skip = np.zeros(len(states))
    before_pauses = np.flatnonzero(phones == PAUSE)[1:-1] * STATES - 1
    skip[before_pauses] = (1 - _STAY) * (1 - _PAUSE_CHANCE)
    return _Chain(features, states, stay, skip)


def _choose(chains: list[_Chain]) -> list[_Chain]:
    """Return an even sample of the chains that fit in their frames and in memory."""
    chains = [
        chain
        for chain in chains
        if np.count_nonzero(chain.states >= STATES) < len(chain.features) < _MOST_CELLS / len(chain.states)
    ]
    return chains[:: 1 + sum(len(chain.features) for chain in chains) // _MOST_FRAMES]


@kernel
def _posteriors(likelihoods: Floats, states: Ints, stay: Floats, skip: Floats) -> Floats:
    """Return [frame, phone state]: how likely each frame is to be in each, by the forward-backward algorithm."""
    frames, size, jump = len(likelihoods), len(states), STATES + 1
    step = 1 - stay - skip
    forward = np.zeros((frames, size))
    forward[0, 0], forward[0, STATES] = likelihoods[0, states[0]], likelihoods[0, states[STATES]]
    for frame in range(1, frames):
        before, now = forward[frame - 1], forward[frame]
        for at in range(size):
            arriving = before[at] * stay[at] + (before[at - 1] * step[at - 1] if at else 0.0)
            arriving += before[at - jump] * skip[at - jump] if at >= jump else 0.0
            now[at] = arriving * likelihoods[frame, states[at]]
        _rescale(now)

    shares = np.zeros(likelihoods.shape)
    backward = np.zeros(size + jump)
    backward[size - 1] = backward[size - jump] = 1.0
    for frame in range(frames - 1, -1, -1):
        for at in range(size):
            shares[frame, states[at]] += forward[frame, at] * backward[at]
            backward[at] *= likelihoods[frame, states[at]]
        _rescale(shares[frame])
        for at in range(size):
            backward[at] = backward[at] * stay[at] + backward[at + 1] * step[at] + backward[at + jump] * skip[at]
        _rescale(backward)
    return shares


@kernel
def _rescale(values: Floats) -> None:
    """Make `values` add up to 1. The tiniest become 0, since arithmetic on them is slow."""
    scale = 1 / (values.sum() + 1e-300)
    for index in range(len(values)):
        value = values[index] * scale
        values[index] = value if value > 1e-140 else 0.0
