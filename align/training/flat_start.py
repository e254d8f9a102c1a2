"""Train from a flat start: recordings and their phones, with no model at all.

At first every phone looks alike and only the pause is known, from the quietest frames. Baum-Welch
passes then pull the phones apart. They are annealed, so that no early guess hardens, and share one
covariance, so that no phone can win by being vague.
"""

from collections.abc import Sequence
from functools import partial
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

_ACOUSTIC_SCALES = np.geomspace(0.15, 0.4, 12)  # what each pass multiplies log-likelihoods by
_POOLED_PASSES = 8  # in which the states of a phone are all alike
_MAX_FRAMES = 90_000  # a quarter of an hour is enough to get going
_MAX_CELLS = 30_000_000  # frames times states in one utterance: about 90 seconds of speech
_QUIET = 0.1  # the share of frames that stand for the pause
_STAY = 0.65  # the probability of a phone state's self-loop
_PAUSE_STAY = 0.9
_PAUSE_CHANCE = 0.05  # between two words
_RIDGE = 1e-3  # keeps the covariance invertible
_LOWEST_EXPONENT = -30  # nats below a frame's best phone state
_NEGLIGIBLE = 1e-140  # a probability that counts as 0


class _Chain(NamedTuple):
    """An utterance's phone states in a row. Each leads to the next, and a word's last may skip the pause."""

    features: Floats  # [frame, dimension]
    states: Ints  # [position]: a phone state
    stay: Floats  # [position]: the probability of the self-loop
    skip: Floats  # [position]: the probability of passing over the next STATES states


class _Expectation(NamedTuple):
    """What the E step of Baum-Welch finds in one utterance."""

    counts: Floats  # [phone state]: its occupancy, in frames
    sums: Floats  # [phone state, dimension]: the features, weighted by occupancy
    path: Ints  # [frame]: the likeliest phone state


def flat_start(
    tying: Tying, utterances: Sequence[tuple[Floats, Sequence[Phones]]], mapper: Mapper
) -> AcousticModels | None:
    """Train the first models by Baum-Welch, or return None if no utterance is of a usable length.

    Each of `utterances` is its (frames, DIMENSIONS) features and the pronunciation of each token.
    """
    chains = _sample_chains([_build_chain(tying, features, words) for features, words in utterances])
    if not chains:
        return None
    frames = np.vstack([chain.features for chain in chains]).astype(np.float64)
    second_moment = frames.T @ frames / len(frames) + _RIDGE * np.eye(DIMENSIONS)
    means = _initial_means(frames, tying.monophones.size)
    covariance = second_moment

    for done, acoustic_scale in enumerate(_ACOUSTIC_SCALES):
        slopes = np.linalg.solve(covariance, means.T) * acoustic_scale
        offsets = -0.5 * np.einsum("sd,ds->s", means, slopes)
        step = f"Training from a flat start: pass {done + 1}"
        expectations: list[_Expectation] = mapper(step, partial(_expect, slopes, offsets), chains)
        counts = np.sum([expectation.counts for expectation in expectations], axis=0)[:, None]
        sums = np.sum([expectation.sums for expectation in expectations], axis=0)
        if done < _POOLED_PASSES:
            counts, sums = _pooled(counts), _pooled(sums)
        means = sums / (counts + 1)
        covariance = second_moment - (means * counts).T @ means / len(frames)

    aligned = (
        (chain.features, tying.monophones.ravel()[expectation.path])
        for chain, expectation in zip(chains, expectations, strict=True)
    )
    return from_speaker(tying, collect(aligned, tying, np.zeros((len(tying.phone_states), DIMENSIONS))))


def _initial_means(frames: Floats, phone_states: int) -> Floats:
    """Return (phone states, DIMENSIONS): the mean of the quiet frames for the pause, and of the rest for all phones."""
    loudness = frames[:, 0]
    quiet = loudness <= np.quantile(loudness, _QUIET)
    speech_mean = frames[0] if quiet.all() else frames[~quiet].mean(axis=0)
    means = np.tile(speech_mean, (phone_states, 1))
    means[:STATES] = frames[quiet].mean(axis=0)
    return means


def _expect(slopes: Floats, offsets: Floats, chain: _Chain) -> _Expectation:
    """Run the E step on one utterance, whose log-likelihoods are `features @ slopes + offsets`."""
    scores = chain.features @ slopes + offsets
    likelihoods = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), _LOWEST_EXPONENT))
    posteriors = _posteriors(likelihoods, chain.states, chain.stay, chain.skip)
    return _Expectation(posteriors.sum(axis=0), posteriors.T @ chain.features, posteriors.argmax(axis=1))


def _pooled(values: Floats) -> Floats:
    """Replace each row of (phone states, columns) `values` by the mean over its phone's states."""
    pooled: Floats = np.repeat(values.reshape(-1, STATES, values.shape[1]).mean(axis=1), STATES, axis=0)
    return pooled


def _build_chain(tying: Tying, features: Floats, words: Sequence[Phones]) -> _Chain:
    """Return the HMM of an utterance, with an optional pause before, between and after its words."""
    numbers = [PAUSE]
    for word in words:
        numbers.extend(tying.numbers[phone] for phone in word)
        numbers.append(PAUSE)
    phones = np.array(numbers)
    states = (phones[:, None] * STATES + np.arange(STATES)).ravel()
    stay = np.where(states < STATES, _PAUSE_STAY, _STAY)
    skip = np.zeros(len(states))
    before_pauses = np.flatnonzero(phones == PAUSE)[1:-1] * STATES - 1
    skip[before_pauses] = (1 - _STAY) * (1 - _PAUSE_CHANCE)
    return _Chain(features, states, stay, skip)


def _sample_chains(chains: list[_Chain]) -> list[_Chain]:
    """Return an even sample of the chains that fit in their frames and in memory."""
    chains = [
        chain
        for chain in chains
        if np.count_nonzero(chain.states >= STATES) < len(chain.features) < _MAX_CELLS / len(chain.states)
    ]
    stride = 1 + sum(len(chain.features) for chain in chains) // _MAX_FRAMES
    return chains[::stride]


@kernel
def _posteriors(likelihoods: Floats, states: Ints, stay: Floats, skip: Floats) -> Floats:
    """Return (frames, phone states) occupancy probabilities, by the forward-backward algorithm.

    `likelihoods` is (frames, phone states), and not logarithmic. The rest are the fields of a _Chain.
    """
    frames, size, jump = len(likelihoods), len(states), STATES + 1
    advance = 1 - stay - skip
    forward = np.zeros((frames, size))
    forward[0, 0], forward[0, STATES] = likelihoods[0, states[0]], likelihoods[0, states[STATES]]
    for frame in range(1, frames):
        previous, current = forward[frame - 1], forward[frame]
        for position in range(size):
            arriving = previous[position] * stay[position] + (
                previous[position - 1] * advance[position - 1] if position else 0.0
            )
            arriving += previous[position - jump] * skip[position - jump] if position >= jump else 0.0
            current[position] = arriving * likelihoods[frame, states[position]]
        _rescale(current)

    posteriors = np.zeros(likelihoods.shape)
    backward = np.zeros(size + jump)
    backward[size - 1] = backward[size - jump] = 1.0
    for frame in range(frames - 1, -1, -1):
        for position in range(size):
            posteriors[frame, states[position]] += forward[frame, position] * backward[position]
            backward[position] *= likelihoods[frame, states[position]]
        _rescale(posteriors[frame])
        for position in range(size):
            backward[position] = (
                backward[position] * stay[position]
                + backward[position + 1] * advance[position]
                + backward[position + jump] * skip[position]
            )
        _rescale(backward)
    return posteriors


@kernel
def _rescale(values: Floats) -> None:
    """Make `values` add up to 1. The tiniest become 0, since arithmetic on them is slow."""
    scale = 1 / (values.sum() + 1e-300)
    for index in range(len(values)):
        value = values[index] * scale
        values[index] = value if value > _NEGLIGIBLE else 0.0
