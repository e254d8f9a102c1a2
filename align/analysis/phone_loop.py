"""A phone loop: recognise phones with no text to go by, to see where the text fits badly."""

from dataclasses import dataclass

import numpy as np

from align.arrays import IMPOSSIBLE, Bools, Floats, Ints, lean_kernel
from align.decoding.aligner import Aligner, Alignment, Phones
from align.decoding.senone_scores import score_path
from align.decoding.viterbi import NO_TOKEN
from align.models.codebooks import shrunk
from align.models.mdef import STATES
from align.models.speaker import SpeakerStatistics, linear_scorer
from align.models.sphinx import SphinxModel
from align.models.tying import PAUSE
from align.training.acoustic_models import AcousticModels

_SKETCH_GAUSSIANS = 6  # Gaussians for each phone state and stream
_INSERTION_PENALTY = -6.0  # nats for each phone heard; less would let noise spell extra ones


@dataclass(frozen=True, slots=True)
class PhoneLoopPath:
    """The best path through any phones at all. The arrays have a value for each frame."""

    aligner: Aligner
    states: Ints
    onsets: Bools
    emissions: Floats  # log-likelihoods under `aligner`, in nats

    def by_token(self, alignment: Alignment) -> list[Phones]:
        """Return the phones that were heard during each token of `alignment`."""
        starts = np.flatnonzero(self.onsets)
        middles = (starts + np.append(starts[1:], len(self.onsets)) - 1) // 2
        # A phone heard in a pause belongs to the next token, whose start it may be.
        spoken = np.flatnonzero(alignment.tokens != NO_TOKEN)
        owners = alignment.tokens[spoken[np.minimum(spoken.searchsorted(middles), len(spoken) - 1)]]
        heard: list[Phones] = [()] * len(alignment.choices)
        for phone, token in zip(self.aligner.phones_of(self.states[starts]).tolist(), owners.tolist(), strict=True):
            if phone != PAUSE:
                heard[token] += (self.aligner.tying.phones[phone],)
        return heard

    def misfit(self, features: Floats, alignment: Alignment) -> Floats:
        """Return (frames,) the log-likelihood of each frame on this path, less that on `alignment`, in nats."""
        return self.emissions - score_path(features, alignment.states, self.aligner.general, self.aligner.speaker)


class PhoneLoop:
    """A recogniser in which any monophone may follow any other.

    Scoring every phone at every frame is costly, so sketches of the two models find the path. The general
    model's has a few Gaussians for each phone state, and counts only the best of them. The speaker
    model's has one covariance for all.
    """

    def __init__(self, acoustics: AcousticModels, statistics: SpeakerStatistics) -> None:
        self._aligner, model, tying = acoustics.general, acoustics.model, acoustics.general.tying
        self._speaker = linear_scorer(statistics, tying, acoustics.expected) * acoustics.share
        self._transform = model.transform if model else ()
        self._sketches: list[Floats] = []  # one for each stream of the general model
        if model is not None:
            senones = tying.senones[tying.monophones.ravel()]
            streams = model.means.shape[1]
            self._sketches = [_sketch(model, senones, stream) * (1 - acoustics.share) for stream in range(streams)]

    def decode(self, features: Floats) -> PhoneLoopPath:
        """Return the best path through (frames, DIMENSIONS) `features`, rescored with the full general model."""
        aligner, tying = self._aligner, self._aligner.tying
        scores = features @ self._speaker[:-1] + self._speaker[-1]
        vectors = features @ np.transpose(self._transform) if len(self._transform) else features
        if self._sketches:
            for stream, sketch in zip(np.hsplit(vectors, len(self._sketches)), self._sketches, strict=True):
                terms = np.hstack([stream**2, stream, np.ones_like(stream[:, :1])])
                _add_best_gaussian(terms @ sketch, scores)
        path, onsets = viterbi_loop(scores, tying.stay, tying.leave)
        states = tying.monophones.ravel()[path]
        return PhoneLoopPath(aligner, states, onsets, score_path(features, states, aligner.general, aligner.speaker))


def _sketch(model: SphinxModel, senones: Ints, stream: int) -> Floats:
    """Return (2 * dimensions + 1, Gaussians * senones) coefficients for one stream of `senones`.

    A row of [x**2, x, 1] times this matrix gives each Gaussian's weighted log density at x, but for a constant.
    """
    mixtures = [shrunk(model, np.array([senone]), stream, _SKETCH_GAUSSIANS) for senone in senones]
    weights, means, variances = (np.array(parameter) for parameter in zip(*mixtures, strict=True))
    constant = np.log(weights[:, 0] + 1e-30) - 0.5 * (np.log(variances) + means**2 / variances).sum(axis=2)
    terms = np.concatenate([-0.5 / variances, means / variances, constant[:, :, None]], axis=2)
    return terms.T.reshape(terms.shape[2], -1).astype(np.float32)


@lean_kernel
def _add_best_gaussian(densities: Floats, scores: Floats) -> None:
    """Add to (frames, states) `scores` the best of each state's (frames, Gaussians * states) log densities."""
    size = scores.shape[1]
    for frame in range(len(scores)):
        row = densities[frame]
        for state in range(size):
            best = row[state]
            for gaussian in range(1, _SKETCH_GAUSSIANS):
                best = best if best > row[gaussian * size + state] else row[gaussian * size + state]
            scores[frame, state] += best


def viterbi_loop(emissions: Floats, stay: Floats, leave: Floats) -> tuple[Ints, Bools]:
    """Search the phone loop, given (frames, phone states) log-likelihoods and Tying's log transition probabilities.

    Returns (frames,) the phone state of each frame, and (frames,) whether a phone begins there.
    """
    frames, phones = len(emissions), len(stay)
    scores = np.full((phones, STATES), IMPOSSIBLE)
    arrived = np.zeros((frames, phones, STATES), np.bool_)
    path, onsets = np.empty(frames, np.int16), np.zeros(frames, np.bool_)
    _search_loop(emissions, stay, leave, scores, arrived, np.zeros(frames, np.int64), path, onsets)
    return path, onsets


@lean_kernel
def _search_loop(
    emissions: Floats,
    stay: Floats,
    leave: Floats,
    scores: Floats,
    arrived: Bools,
    ending: Ints,
    path: Ints,
    onsets: Bools,
) -> None:
    """Fill `path` and `onsets`. `arrived` marks where a state was entered, and `ending` has each frame's best phone."""
    frames, phones = len(emissions), len(stay)
    entering = 0.0
    for frame in range(frames):
        best = IMPOSSIBLE
        for phone in range(phones):
            for step in range(STATES - 1, -1, -1):
                arriving = scores[phone, step - 1] + leave[phone, step - 1] if step else entering
                staying = scores[phone, step] + stay[phone, step]
                arrived[frame, phone, step] = arriving > staying
                scores[phone, step] = max(arriving, staying) + emissions[frame, phone * STATES + step]
            leaving = scores[phone, STATES - 1] + leave[phone, STATES - 1]
            if leaving > best:
                best, ending[frame] = leaving, phone
        entering = best + _INSERTION_PENALTY

    phone, step = ending[-1], STATES - 1
    for frame in range(frames - 1, -1, -1):
        path[frame] = phone * STATES + step
        if arrived[frame, phone, step]:
            onsets[frame] = step == 0
            if step > 0:
                step -= 1
            else:
                phone, step = ending[frame - 1], STATES - 1
