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

_SPEAKER_SHARE = 0.5  # of the blend with a Sphinx model
_TRIPHONE_PRIOR = 50.0  # frames; with no Sphinx model, how firmly a triphone state keeps to its phone state


@dataclass(frozen=True, slots=True)
class AcousticModels:
    """The general model, before and after MLLR, and the settings for blending a speaker model with it."""

    general: Aligner  # has none of the speaker's habits, if it comes from a Sphinx model
    unadapted: Aligner  # has never heard the speaker, if it comes from a Sphinx model
    expected: Floats  # [state, dimension]: the mean before any training
    share: float  # the speaker model's weight in the blend of log-likelihoods
    state_prior: float  # the weight of the prior on a state's mean, in frames
    model: SphinxModel | None = None  # as `general` scores it
    transform: Floats | None = None  # [stream, dimension, dimension + 1]: the MLLR transform applied to `model`

    @property
    def pretrained(self) -> bool:
        """Whether the general model is a Sphinx model, and not one trained from a flat start."""
        return self.model is not None

    def with_mllr(self, transform: Floats) -> "AcousticModels":
        """Return these models with an MLLR transform applied to the general model's means."""
        assert self.model is not None
        model, tying = transformed(self.model, transform), self.general.tying
        general = Aligner(tying, general_scorer(model, tying), no_speaker())
        return replace(self, general=general, model=model, transform=transform)

    def blended(self, statistics: SpeakerStatistics) -> Aligner:
        """Estimate a speaker model from `statistics`, and return an aligner that blends it with the general model."""
        speaker = estimate(statistics, self.general.tying, self.expected, self.state_prior)
        return self.general.blended(speaker, self.share)


def from_sphinx(model: SphinxModel, stand_ins: Mapping[str, str]) -> AcousticModels:
    """Start from a speaker-independent model, as Bennett and Black do (2005, section 4.2).

    The general model knows contexts, and the speaker model the voice. A speaker model that knew
    contexts too would absorb the very habits that are to be labelled.

    `stand_ins` gives the model's phone for each of the voice's, the pause first.
    """
    model, tying = merged(model), tie(model, stand_ins)
    expected = model.centres(tying.senones[tying.monophones.ravel()])[tying.phone_states]
    general = Aligner(tying, general_scorer(model, tying), no_speaker())
    return AcousticModels(general, general, expected, share=_SPEAKER_SHARE, state_prior=ALIKE, model=model)


def from_speaker(tying: Tying, statistics: SpeakerStatistics) -> AcousticModels:
    """Return models with no Sphinx model behind them: the speaker's own monophones serve as the general model."""
    expected = np.zeros((len(tying.phone_states), DIMENSIONS))
    general = Aligner(tying, no_general(), estimate(statistics, tying, expected, ALIKE))
    return AcousticModels(general, general, expected, share=1.0, state_prior=_TRIPHONE_PRIOR)
