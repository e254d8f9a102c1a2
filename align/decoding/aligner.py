"""Align frames with a run of tokens, each of which has one or more variants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

import numpy as np

from align.arrays import Bools, Floats, Ints
from align.decoding.graph import Lattice, build_graph
from align.decoding.senone_scores import NO_MEMO, GeneralScorer
from align.decoding.viterbi import search
from align.models.mdef import STATES
from align.models.speaker import SpeakerModel
from align.models.tying import PAUSE, Tying

Phones = tuple[str, ...]
VariantScores = Mapping[Phones, float]  # a token's variants, each with its log prior or its score, in nats

BEAMS = (70.0, 250.0, 1000.0, 4000.0)  # nats; each is tried if the one before finds no path
_PAUSE_WEIGHT = -10.0  # nats; keeps the closure of a stop from passing for a pause


@dataclass(frozen=True, slots=True)
class Alignment:
    """The best path. The arrays have a value for each frame."""

    choices: tuple[Phones, ...]  # the variant of each token
    rivals: tuple[VariantScores, ...]  # each variant's best path, less the best of all, in nats
    states: Ints  # as Tying numbers them
    tokens: Ints  # NO_TOKEN in a pause
    scores: Floats  # what each frame adds to the path's score, in nats
    onsets: Bools  # where a phone or pause begins

    @property
    def score(self) -> float:
        """The log-likelihood of the path with its transitions and priors, in nats."""
        return float(self.scores.sum())


@dataclass(frozen=True, slots=True)
class Aligner:
    """Acoustic models, ready to search."""

    tying: Tying
    general: GeneralScorer
    speaker: SpeakerModel
    memo: Ints = field(default_factory=lambda: NO_MEMO)  # if it is not empty, the aligner serves one utterance

    def remembering(self, memo: Ints) -> "Aligner":
        """Return this aligner for one utterance, whose scores under the general model are kept in `memo`."""
        return Aligner(self.tying, self.general, self.speaker, memo)

    def blended(self, speaker: SpeakerModel, share: float) -> "Aligner":
        """Return an aligner that weights `speaker`'s log-likelihoods by `share` and the general's by 1 - `share`."""
        return replace(self, general=self.general._replace(share=1 - share), speaker=speaker._replace(share=share))

    def phones_of(self, states: Ints) -> Ints:
        """Return the number of the phone that each of `states` belongs to."""
        return self.tying.phone_states[states] // STATES

    def align(
        self,
        features: Floats,
        options: Sequence[VariantScores],
        *,
        start: int = 0,
        end: int | None = None,
        left: int = PAUSE,
        right: int = PAUSE,
        beams: Sequence[float] = BEAMS,
    ) -> Alignment | None:
        """Force-align the tokens, choosing a variant for each (Bennett and Black 2005, section 4.2).

        Args:
            features: (frames, DIMENSIONS).
            options: each token's variants, with their log priors in nats.
            start: the first frame to align.
            end: one past the last.
            left: the number of the phone before the tokens, if they are cut out of a longer utterance.
            right: the number of the phone after them.
            beams: widths in nats, tried in order until one finds a path.

        Returns:
            The best path, or None if the frames cannot hold the tokens or no beam finds a path.
        """
        if not options or not all(options) or not all(all(token) for token in options):
            raise ValueError("every token needs a variant, and every variant a phone")
        fewest_phones = sum(min(map(len, token)) for token in options)
        features, memo = features[start:end], self.memo[start:end]
        if len(memo) not in (0, len(features)):
            raise ValueError("the memo is of another utterance")
        if len(features) < STATES * fewest_phones:
            return None
        lattice = _build_lattice(self.tying, options, left, right)
        path = search(
            build_graph(lattice, self.tying.triphones),
            lattice.token_starts,
            features,
            tying=self.tying,
            general=self.general,
            speaker=self.speaker,
            memo=memo,
            beams=beams,
        )
        if path is None:
            return None
        variants = [variant for token in options for variant in token]
        scored = list(zip(variants, path.variant_scores.tolist(), strict=True))
        return Alignment(
            choices=tuple(variants[number] for number in path.chosen.tolist()),
            rivals=tuple(dict(scored[start:end]) for start, end in pairwise(lattice.token_starts.tolist())),
            states=path.states,
            tokens=path.tokens,
            scores=path.scores,
            onsets=path.onsets,
        )


def _build_lattice(tying: Tying, options: Sequence[VariantScores], left: int, right: int) -> Lattice:
    """Pack the variants of each token, and their log priors, into the arrays that the search takes."""
    variants = [variant for token in options for variant in token]
    return Lattice(
        phones=np.array([tying.numbers[phone] for variant in variants for phone in variant]),
        variant_starts=np.array([0, *accumulate(map(len, variants))]),
        token_starts=np.array([0, *accumulate(map(len, options))]),
        weights=np.array([weight for token in options for weight in token.values()], float),
        pause_weight=_PAUSE_WEIGHT,
        left=left,
        right=right,
    )
