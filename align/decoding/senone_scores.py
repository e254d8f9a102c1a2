"""Log-likelihoods of a frame, under the general model, a speaker model or a blend of the two."""

import math
from typing import NamedTuple

import numpy as np

from align.arrays import IMPOSSIBLE, Floats, Ints, inlined, inner_kernel, lean_kernel
from align.features.frames import CEPSTRA, STREAMS
from align.models.codebooks import GAUSSIANS
from align.models.speaker import WIDTH, SpeakerModel
from align.models.sphinx import SphinxModel
from align.models.tying import Tying

_CEILING = 64.0  # above the log density of any Gaussian of a codebook, so that costs are positive
_LOWEST_EXPONENT = -50.0  # nats, in rescaling a running sum of densities
_MEMO_PROBES = 8  # slots in which a state may lie
_SCORE_BITS = 32  # of a slot, below the state's number plus 1

NO_MEMO = np.zeros((0, 0), np.int64)


class GeneralScorer(NamedTuple):
    """A Sphinx model, laid out so that a codebook's Gaussians are scored side by side."""

    share: float  # of the blend
    senones: Ints  # [state]
    codebooks: Ints  # [state]
    means: Floats  # [codebook, stream, dimension, Gaussian]
    half_precisions: Floats  # 1 / (2 variance), shaped as the means
    costs: Floats  # [codebook, stream, Gaussian]: _CEILING less the log density at the mean
    weights: Floats  # [senone, stream, Gaussian]
    transform: Floats  # [dimension, feature], for a model of one stream; else empty


class Scratch(NamedTuple):
    """Work that the states of one frame share. A row is valid while its stamp is the frame's number plus 1."""

    densities: Floats  # [codebook, stream, Gaussian], over the best of each stream
    best: Floats  # [codebook]: log of what was divided out
    codebook_stamps: Ints
    whitened: Floats  # [phone state, WIDTH]
    whitened_stamps: Ints
    transformed: Floats  # [dimension]: the frame after the model's feature transform


def general_scorer(model: SphinxModel, tying: Tying) -> GeneralScorer:
    """Lay `model` out for scoring the states of `tying`."""
    return GeneralScorer(
        share=1.0,
        senones=tying.senones,
        codebooks=model.codebooks[tying.senones],
        means=np.ascontiguousarray(model.means.swapaxes(2, 3)),
        half_precisions=np.ascontiguousarray(0.5 / model.variances.swapaxes(2, 3)),
        costs=_CEILING + 0.5 * np.log(2 * np.pi * model.variances).sum(axis=3),
        weights=model.weights,
        transform=model.transform,
    )


def no_general() -> GeneralScorer:
    """Return an empty general model of weight 0. Its arrays have the usual types, so kernels compile only once."""
    return GeneralScorer(
        share=0.0,
        senones=np.zeros(0, np.int32),
        codebooks=np.zeros(0, np.int32),
        means=np.zeros((0, 0, 0, 0), np.float32),
        half_precisions=np.zeros((0, 0, 0, 0), np.float32),
        costs=np.zeros((0, 0, 0), np.float32),
        weights=np.zeros((0, 0, 0), np.float32),
        transform=np.zeros((0, 0), np.float32),
    )


def new_memo(frames: int, slots: int = 32) -> Ints:
    """Return room to remember one general model's scores of an utterance: a hash table of states for each frame.

    Rules are tried on the same frames again and again, mostly in the same states. A slot holds a state and its score
    in one word, so threads can share a memo, and no result depends on what is in it. `slots` is a power of 2.
    """
    return np.zeros((frames, slots), np.int64)


def new_scratch(general: GeneralScorer, speaker: SpeakerModel) -> Scratch:
    """Allocate the working space of `score_frame`, for one utterance in one thread."""
    codebooks = 0 if len(general.transform) else len(general.costs)  # a continuous model shares no densities
    phone_states = len(speaker.peaks)
    return Scratch(
        np.empty((codebooks, STREAMS, GAUSSIANS), np.float32),
        np.empty(codebooks, np.float32),
        np.zeros(codebooks, np.int64),
        np.empty((phone_states, WIDTH), np.float32),
        np.zeros(phone_states, np.int64),
        np.empty(len(general.transform), np.float32),
    )


def score_path(features: Floats, states: Ints, general: GeneralScorer, speaker: SpeakerModel) -> Floats:
    """Return (frames,) the log-likelihood of each frame in its own one of `states`, in nats."""
    emissions, by_state = np.empty(len(states), np.float32), np.empty(states.max() + 1)
    _score_path(features, states, general, speaker, new_scratch(general, speaker), NO_MEMO, by_state, emissions)
    return emissions


@lean_kernel
def _score_path(
    features: Floats,
    states: Ints,
    general: GeneralScorer,
    speaker: SpeakerModel,
    scratch: Scratch,
    memo: Ints,
    by_state: Floats,
    out: Floats,
) -> None:
    for frame in range(len(states)):
        score_frame(features, frame, states[frame : frame + 1], general, speaker, scratch, memo, by_state)
        out[frame] = by_state[states[frame]]


@inner_kernel
def score_frame(
    features: Floats,
    frame: int,
    states: Ints,
    general: GeneralScorer,
    speaker: SpeakerModel,
    scratch: Scratch,
    memo: Ints,
    out: Floats,
) -> None:
    """Set `out[state]` to the log-likelihood of `features[frame]` in nats, for each of `states`.

    It is the sum of the two models' log-likelihoods, each weighted by its `share`. `memo` may be NO_MEMO.
    """
    vector = features[frame]
    for state in states:
        out[state] = 0.0
    if len(general.transform):
        _add_continuous(vector, states, general, scratch.transformed, out)
    elif general.share:
        _add_tied_mixtures(vector, frame, states, general, scratch, memo, out)
    if speaker.share:
        _add_speaker(vector, frame, states, speaker, scratch, out)


@inlined
def _add_tied_mixtures(
    vector: Floats, frame: int, states: Ints, model: GeneralScorer, scratch: Scratch, memo: Ints, out: Floats
) -> None:
    """Add to `out` the weighted senone scores of a model of three streams, scoring each codebook once a frame."""
    weights, densities, stamps, best = model.weights, scratch.densities, scratch.codebook_stamps, scratch.best
    for state in states:
        slot = _slot_of(memo, frame, state)
        entry = memo[frame, slot] if slot >= 0 else 0
        if entry >> _SCORE_BITS == state + 1:
            out[state] += model.share * np.uint32(entry).view(np.float32)
            continue
        codebook = model.codebooks[state]
        if stamps[codebook] != frame + 1:
            stamps[codebook] = frame + 1
            best[codebook] = _codebook_densities(
                vector,
                model.means[codebook],
                model.half_precisions[codebook],
                model.costs[codebook],
                densities[codebook],
            )
        senone = model.senones[state]
        product = 1.0
        for stream in range(STREAMS):
            mixture = np.float32(0)
            for gaussian in range(GAUSSIANS):
                mixture += weights[senone, stream, gaussian] * densities[codebook, stream, gaussian]
            product *= np.float64(mixture)
        score = np.float32(best[codebook] + math.log(product))
        out[state] += model.share * score
        if slot >= 0:
            memo[frame, slot] = (state + 1) << _SCORE_BITS | np.float32(score).view(np.uint32)


@inlined
def _slot_of(memo: Ints, frame: int, state: int) -> int:
    """Return the slot of a frame's memo that holds `state`, or else a free one for it, or else -1."""
    for probe in range(_MEMO_PROBES if len(memo) else 0):
        slot: int = (state + probe) & (memo.shape[1] - 1)
        holder = memo[frame, slot] >> _SCORE_BITS
        if holder == state + 1 or holder == 0:
            return slot
    return -1


@inlined
def _add_continuous(vector: Floats, states: Ints, model: GeneralScorer, transformed: Floats, out: Floats) -> None:
    """Add to `out` the weighted senone scores of a model of one stream, whose senones share no Gaussians."""
    for row in range(len(transformed)):
        transformed[row] = 0
        for column in range(len(vector)):
            transformed[row] += model.transform[row, column] * vector[column]
    for state in states:
        codebook, best, mixture = model.codebooks[state], IMPOSSIBLE, 0.0
        for gaussian in range(model.costs.shape[2]):
            density = _CEILING - model.costs[codebook, 0, gaussian]
            for row in range(len(transformed)):
                distance = transformed[row] - model.means[codebook, 0, row, gaussian]
                density -= distance * distance * model.half_precisions[codebook, 0, row, gaussian]
            if density > best:
                best, mixture = density, mixture * math.exp(max(best - density, _LOWEST_EXPONENT))
            mixture += model.weights[model.senones[state], 0, gaussian] * math.exp(density - best)
        out[state] += model.share * (best + math.log(mixture))


@inner_kernel
def _codebook_densities(vector: Floats, means: Floats, half_precisions: Floats, costs: Floats, out: Floats) -> float:
    """Set `out` to each Gaussian's density over the best of its stream, and return the log of what was divided out."""
    best = 0.0
    for stream in range(STREAMS):
        for gaussian in range(out.shape[1]):
            cost = costs[stream, gaussian]
            for dimension in range(CEPSTRA):
                distance = vector[stream * CEPSTRA + dimension] - means[stream, dimension, gaussian]
                cost += distance * distance * half_precisions[stream, dimension, gaussian]
            out[stream, gaussian] = cost
        # Positive floats sort as their bits do, and only an integer minimum vectorises.
        lowest_bits = np.float32(out[stream, 0]).view(np.int32)
        for gaussian in range(GAUSSIANS):
            lowest_bits = min(lowest_bits, np.float32(out[stream, gaussian]).view(np.int32))
        lowest = np.int32(lowest_bits).view(np.float32)
        for gaussian in range(GAUSSIANS):
            out[stream, gaussian] = _exp(lowest - out[stream, gaussian])
        best += _CEILING - float(lowest)
    return best


@inlined
def _exp(x: np.float32) -> np.float32:
    """Return e^x for x <= 0, as a short series for e^(x/64) squared six times.

    Unlike the library's function this vectorises. Below e^-32 no mixture weight can matter.
    """
    one = np.float32(1)
    x = max(x, np.float32(-32)) * np.float32(1 / 64)
    y = one + x * (one + x * (np.float32(1 / 2) + x * (np.float32(1 / 6) + x * np.float32(1 / 24))))
    for _ in range(6):
        y *= y
    return y


@inlined
def _add_speaker(vector: Floats, frame: int, states: Ints, model: SpeakerModel, scratch: Scratch, out: Floats) -> None:
    """Add to `out` the speaker model's weighted log-likelihoods, whitening the frame once for each phone state."""
    whiteners, centres, whitened = model.whiteners, model.centres, scratch.whitened
    for state in states:
        phone_state = model.phone_states[state]
        if scratch.whitened_stamps[phone_state] != frame + 1:
            scratch.whitened_stamps[phone_state] = frame + 1
            _whiten(vector, whiteners[phone_state], whitened[phone_state])
        distance = np.float32(0)
        for column in range(WIDTH):
            difference = whitened[phone_state, column] - centres[state, column]
            distance += difference * difference
        out[state] += model.share * (model.peaks[phone_state] - 0.5 * float(distance))


@inner_kernel
def _whiten(vector: Floats, whitener: Floats, out: Floats) -> None:
    """Set `out` to `vector @ whitener`. A stream at a time is short enough to unroll, and six times as fast."""
    for column in range(WIDTH):
        out[column] = 0
    for stream in range(STREAMS):
        for column in range(WIDTH):
            total = out[column]
            for row in range(CEPSTRA):
                total += whitener[stream * CEPSTRA + row, column] * vector[stream * CEPSTRA + row]
            out[column] = total
