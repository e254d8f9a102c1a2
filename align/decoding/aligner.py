"""Align frames with a run of tokens, each of which has one or more variants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from align.arrays import Bools, Floats, Ints
from align.decoding.graph import Lattice
from align.decoding.senone_scores import GeneralScorer
from align.decoding.viterbi import search
from align.models.mdef import STATES
from align.models.speaker import SpeakerModel
from align.models.tying import PAUSE, Tying

Phones = tuple[str, ...]
VariantScores = Mapping[Phones, float]  # a token's variants, each with its log prior or its score

BEAMS = (70.0, 250.0, 1000.0, 4000.0)  # nats; each is tried if the one before finds no path
_PAUSE_WEIGHT = -10.0  # keeps the closure of a stop from passing for a pause


@dataclass(frozen=True, slots=True)
class Alignment:
    """The best path. The arrays have a value for each frame."""

    choices: tuple[Phones, ...]  # the variant of each token
    rivals: tuple[VariantScores, ...]  # each variant's best path, in nats below the best of all
    states: Ints
    tokens: Ints
    scores: Floats
    onsets: Bools  # where a phone or pause begins

    @property
    def score(self) -> float:
        return float(self.scores.sum())


@dataclass(frozen=True, slots=True)
class Aligner:
    """Acoustic models, ready to search."""

    tying: Tying
    general: GeneralScorer
    speaker: SpeakerModel

    def blended(self, speaker: SpeakerModel, share: float) -> "Aligner":
        """Return an aligner in which `speaker` has `share` of the say and the general model the rest."""
        return replace(self, general=self.general._replace(share=1 - share), speaker=speaker._replace(share=share))

    def phones_of(self, states: Ints) -> Ints:
        return self.tying.phone_states[states] // STATES

    def align(
        self,
        features: Floats,
        options: Sequence[VariantScores],
        *,
        left: int = PAUSE,
        right: int = PAUSE,
        beams: Sequence[float] = BEAMS,
    ) -> Alignment | None:
        """Return the best path, or None if the frames cannot hold the tokens.

        `left` and `right` are the phones on either side, for a run cut out of a longer utterance.
        """
        if not options or not all(options) or not all(all(token) for token in options):
            raise ValueError("every token needs a variant, and every variant a phone")
        if len(features) < STATES * sum(min(map(len, token)) for token in options):
            return None
        tying = self.tying
        variants = [variant for token in options for variant in token]
        token_starts = [0, *accumulate(map(len, options))]
        lattice = Lattice(
            phones=np.array([tying.numbers[phone] for variant in variants for phone in variant]),
            variant_starts=np.array([0, *accumulate(map(len, variants))]),
            token_starts=np.array(token_starts),
            weights=np.array([weight for token in options for weight in token.values()], float),
            pause_weight=_PAUSE_WEIGHT,
            left=left,
            right=right,
        )
        models = self.general, self.speaker, tying.stay, tying.leave
        found = search(lattice, tying.triphones, features, *models, np.array(beams, float))
        if found is None:
            return None
        chosen, tokens, states, scores, onsets, variant_scores = found
        ranked = variant_scores.tolist()
        return Alignment(
            choices=tuple(variants[number] for number in chosen.tolist()),
            rivals=tuple(dict(zip(variants[a:b], ranked[a:b], strict=True)) for a, b in pairwise(token_starts)),
            states=states,
            tokens=tokens,
            scores=scores,
            onsets=onsets,
        )
