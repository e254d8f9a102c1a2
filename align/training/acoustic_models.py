"""A general model, and how a speaker model is made to go with it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from align.arrays import Floats
from align.decoding.aligner import Aligner
from align.decoding.senone_scores import general_scorer, no_general
from align.features.frames import DIMENSIONS
from align.models.codebooks import merged
from align.models.speaker import ALIKE, SpeakerStatistics, estimate, no_speaker
from align.models.sphinx import SphinxModel
from align.models.tying import Tying, tie
from align.training.mllr import transformed


@dataclass(frozen=True, slots=True)
class AcousticModels:
    general: Aligner  # has none of the speaker's habits, if it comes from a Sphinx model
    unadapted: Aligner  # has never heard the speaker, if it comes from a Sphinx model
    expected: Floats  # [state, dimension]: the mean before any training
    share: float  # of the say that the speaker model gets
    state_prior: float
    model: SphinxModel | None = None  # as `general` scores it
    transform: Floats | None = None  # that it was moved by

    @property
    def pretrained(self) -> bool:
        return self.model is not None

    def with_mllr(self, transform: Floats) -> "AcousticModels":
        """Return these acoustics with the general model's means transformed."""
        assert self.model is not None
        model, tying = transformed(self.model, transform), self.general.tying
        general = Aligner(tying, general_scorer(model, tying), no_speaker())
        return replace(self, general=general, model=model, transform=transform)

    def blended(self, statistics: SpeakerStatistics) -> Aligner:
        speaker = estimate(statistics, self.general.tying, self.expected, self.state_prior)
        return self.general.blended(speaker, self.share)


def from_sphinx(model: SphinxModel, stand_ins: Mapping[str, str]) -> AcousticModels:
    """The general model knows contexts, and the speaker model the voice.

    A speaker model that knew contexts too would absorb the very habits that are to be labelled.
    """
    model, tying = merged(model), tie(model, stand_ins)
    expected = model.centres(tying.senones[tying.monophones.ravel()])[tying.phone_states]
    general = Aligner(tying, general_scorer(model, tying), no_speaker())
    return AcousticModels(general, general, expected, 0.5, ALIKE, model)


def from_speaker(tying: Tying, statistics: SpeakerStatistics) -> AcousticModels:
    """With no Sphinx model, the speaker's own phones, taken out of context, stand in for one."""
    expected = np.zeros((len(tying.phone_states), DIMENSIONS))
    general = Aligner(tying, no_general(), estimate(statistics, tying, expected, ALIKE))
    return AcousticModels(general, general, expected, 1.0, 50.0)
