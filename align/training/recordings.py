"""One speaker's recordings as they are aligned now, and the models trained on them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np

from align.arrays import Floats, Ints
from align.decoding.aligner import Aligner, Alignment, VariantScores
from align.models.speaker import SpeakerStatistics, collect
from align.training.acoustic_models import AcousticModels, from_speaker
from align.training.mllr import estimate_mllr

FOLDS = 8


class Mapper(Protocol):
    def __call__(self, step: str, function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        """Return `function` of each item, in order, perhaps in parallel."""


class AlignedRecordings:
    """Utterances are numbered. Each is scored by a speaker model that was trained on the other folds,
    so no token is judged by a model that has seen it.
    """

    def __init__(self, acoustics: AcousticModels, features: Sequence[Floats], mapper: Mapper) -> None:
        self.acoustics, self.features, self.map = acoustics, features, mapper
        self.alignments: dict[int, Alignment] = {}
        self.untrusted: set[int] = set()  # aligned, but kept out of training
        self.statistics: SpeakerStatistics | None = None  # of all the folds
        self._aligners = [acoustics.general] * FOLDS
        self._folds: list[SpeakerStatistics] = []
        self._counted: dict[int, Ints] = {}  # the states of each utterance, as they are in `_folds`

    @property
    def general(self) -> Aligner:
        return self.acoustics.general

    def aligner(self, number: int) -> Aligner:
        return self._aligners[number % FOLDS]

    def trusted(self) -> list[int]:
        return sorted(self.alignments.keys() - self.untrusted)

    def align(self, step: str, options: Callable[[int], Sequence[VariantScores]], numbers: Sequence[int]) -> None:
        """Align some utterances afresh. One that has no path keeps the alignment it had, if any."""
        order = sorted(numbers, key=lambda number: number % FOLDS)  # one model at a time stays in the cache
        found = self.map(step, lambda n: self.aligner(n).align(self.features[n], options(n)), order)
        self.alignments.update((number, new) for number, new in zip(order, found, strict=True) if new)

    def adopt(self, statistics: SpeakerStatistics) -> None:
        """Use a speaker model that was trained on other recordings."""
        self.statistics, self._aligners = statistics, [self.acoustics.blended(statistics)] * FOLDS

    def adapt(self) -> None:
        """Move the general model towards the speaker."""
        if model := self.acoustics.model:
            senones = self.general.tying.senones
            aligned = [(self.features[n], senones[self.alignments[n].states]) for n in self.trusted()]
            transforms = self.map("", partial(estimate_mllr, model, aligned), range(model.means.shape[1]))
            self.acoustics = self.acoustics.with_mllr(np.array(transforms))
            self._aligners = [self.general] * FOLDS

    def retrain(self) -> None:
        tying, trusted = self.general.tying, set(self.trusted())

        def count(fold: int) -> SpeakerStatistics:
            """Few frames move from one training to the next, so count only those."""
            gone, come = [], []
            for number in range(fold, len(self.features), FOLDS):
                features, old = self.features[number], self._counted.pop(number, None)
                new = self.alignments[number].states if number in trusted else None
                moved = slice(None) if old is None or new is None else old != new
                if old is not None and old is not new:
                    gone.append((features[moved], old[moved]))
                if new is not None:
                    come += [(features[moved], new[moved])] * (old is not new)
                    self._counted[number] = new
            change = collect(come, tying, self.acoustics.expected) - collect(gone, tying, self.acoustics.expected)
            return self._folds[fold] + change if self._folds else change

        self._folds = folds = self.map("", count, range(FOLDS))
        self.statistics = total = sum(folds[1:], folds[0])
        if not self.acoustics.pretrained:
            self.acoustics = from_speaker(tying, total)
        if len(trusted) > 1 or not self.acoustics.pretrained:
            others = [total - fold if len(trusted) > 1 else total for fold in folds]
            self._aligners = self.map("", self.acoustics.blended, others)

    def likelihood(self) -> float:
        """Return the mean log-likelihood of a frame."""
        alignments = [self.alignments[number] for number in self.trusted()]
        return sum(each.score for each in alignments) / max(1, sum(len(each.scores) for each in alignments))
