"""One speaker's recordings as they are aligned now, and the models trained on them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np

from align.arrays import Floats, Ints
from align.decoding.aligner import Aligner, Alignment, VariantScores
from align.decoding.senone_scores import NO_MEMO, new_memo
from align.models.speaker import SpeakerStatistics, collect
from align.training.acoustic_models import AcousticModels, from_speaker
from align.training.mllr import estimate_mllr

FOLDS = 8


class Mapper(Protocol):
    """Runs a function over many items. The caller supplies it, and so decides on threads and progress."""

    def __call__(self, step: str, function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        """Return `function` of each item, in order, perhaps in parallel. `step` names the work for the user."""


class AlignedRecordings:
    """The state of the align-and-retrain loop (Bennett and Black 2005, section 4.2).

    Utterances are numbered, and dealt into FOLDS folds. Each is scored by a speaker model that was
    trained on the other folds, so no token is judged by a model that has seen it.
    """

    def __init__(self, acoustics: AcousticModels, features: Sequence[Floats], mapper: Mapper) -> None:
        """Start with nothing aligned. `features` has a (frames, DIMENSIONS) array for each utterance."""
        self.acoustics, self.features, self.map = acoustics, features, mapper
        self.alignments: dict[int, Alignment] = {}
        self.untrusted: set[int] = set()  # aligned, but kept out of training
        self.statistics: SpeakerStatistics | None = None  # of all the folds
        self._aligners = [acoustics.general] * FOLDS
        self._folds: list[SpeakerStatistics] = []
        self._counted: dict[int, Ints] = {}  # the states of each utterance, as they are in `_folds`
        self._memos: list[Ints] = []  # of each utterance, once MLLR has given the general model its last form

    @property
    def general(self) -> Aligner:
        """The aligner of the general model alone."""
        return self.acoustics.general

    def aligner(self, number: int) -> Aligner:
        """Return the aligner for the fold of utterance `number`."""
        return self._aligners[number % FOLDS]

    def own_aligner(self, number: int, *, general: bool = False) -> Aligner:
        """Return the fold's aligner, or the `general` one, for utterance `number` alone. It remembers its scores."""
        aligner = self.general if general else self.aligner(number)
        return aligner.remembering(self._memos[number] if self._memos else NO_MEMO)

    def trusted(self) -> list[int]:
        """Return the numbers of the utterances that are aligned and fit to train on, in order."""
        return sorted(self.alignments.keys() - self.untrusted)

    def align(self, step: str, options: Callable[[int], Sequence[VariantScores]], numbers: Sequence[int]) -> None:
        """Align the utterances `numbers` afresh. One that has no path keeps the alignment it had, if any.

        `step` names the work for the user. `options` gives the variants of each token of an utterance.
        """
        order = sorted(numbers, key=lambda number: number % FOLDS)  # one model at a time stays in the cache

        def align_utterance(number: int) -> Alignment | None:
            return self.own_aligner(number).align(self.features[number], options(number))

        for number, alignment in zip(order, self.map(step, align_utterance, order), strict=True):
            if alignment is not None:
                self.alignments[number] = alignment

    def use_speaker_model(self, statistics: SpeakerStatistics) -> None:
        """Use a speaker model that was trained on other recordings."""
        self.statistics = statistics
        self._aligners = [self.acoustics.blended(statistics)] * FOLDS
        self._start_memos()

    def adapt_by_mllr(self) -> None:
        """Adapt a pretrained general model to the speaker by MLLR, and align with it alone until `retrain`."""
        model = self.acoustics.model
        if model is None:
            return
        senones = self.general.tying.senones
        aligned = [(self.features[number], senones[self.alignments[number].states]) for number in self.trusted()]
        streams = range(model.means.shape[1])
        transforms = self.map("", partial(estimate_mllr, model, aligned), streams)
        self.acoustics = self.acoustics.with_mllr(np.array(transforms))
        self._aligners = [self.general] * FOLDS
        self._start_memos()

    def _start_memos(self) -> None:
        """Remember the general model's scores from now on, if it is one that retraining leaves alone."""
        if self.acoustics.pretrained:
            self._memos = [new_memo(len(features)) for features in self.features]

    def retrain(self) -> None:
        """Estimate each fold's speaker model from the trusted alignments of the other folds (Viterbi training)."""
        trusted = set(self.trusted())
        self._folds = self.map("", partial(self._recount_fold, trusted), range(FOLDS))
        total = sum(self._folds[1:], self._folds[0])
        self.statistics = total
        if not self.acoustics.pretrained:
            self.acoustics = from_speaker(self.general.tying, total)
        if len(trusted) > 1:
            self._aligners = self.map("", self.acoustics.blended, [total - fold for fold in self._folds])
        elif not self.acoustics.pretrained:  # too little to hold any out, and no other model to use
            self._aligners = self.map("", self.acoustics.blended, [total] * FOLDS)

    def _recount_fold(self, trusted: set[int], fold: int) -> SpeakerStatistics:
        """Return a fold's statistics as it is aligned now, and record in `_counted` what they hold.

        Few frames change state from one training to the next, so only those are taken out and put back.
        """
        removed, added = [], []
        for number in range(fold, len(self.features), FOLDS):
            features = self.features[number]
            old = self._counted.pop(number, None)
            new = self.alignments[number].states if number in trusted else None
            if new is not None:
                self._counted[number] = new
            if old is new:
                continue
            changed = slice(None) if old is None or new is None else old != new
            if old is not None:
                removed.append((features[changed], old[changed]))
            if new is not None:
                added.append((features[changed], new[changed]))
        tying, expected = self.general.tying, self.acoustics.expected
        change = collect(added, tying, expected) - collect(removed, tying, expected)
        return self._folds[fold] + change if self._folds else change

    def likelihood(self) -> float:
        """Return the mean log-likelihood of a frame of the trusted utterances, in nats."""
        alignments = [self.alignments[number] for number in self.trusted()]
        frames = sum(len(alignment.scores) for alignment in alignments)
        return sum(alignment.score for alignment in alignments) / max(1, frames)
