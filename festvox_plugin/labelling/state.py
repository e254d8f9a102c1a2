"""A database in the course of being labelled: its tokens, their variants and their alignments."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from align.arrays import Floats
from align.decoding.aligner import Aligner, Alignment, VariantScores
from align.training.recordings import AlignedRecordings
from festvox_plugin.records.speech import Phones
from festvox_plugin.records.syllables import respelled
from festvox_plugin.rules.variants import Variant, Variants

Offers = dict[Phones, Variant]  # what one token may choose from


class TokenInContext(NamedTuple):
    """What is needed to realign one token among its neighbours."""

    aligner: Aligner  # with the speaker model that was not trained on this utterance
    features: Floats  # (frames, dimensions), of the whole utterance
    alignment: Alignment
    position: int  # of the token in the utterance, from 0


class LabellingState:
    """Joins `variants`, which knows tokens and rules, to `recordings`, which knows phones and frames.

    Utterances are numbered from 0, and so are tokens, straight through the database.
    """

    def __init__(
        self, variants: Variants, recordings: AlignedRecordings, pins: Mapping[int, Phones] | None = None
    ) -> None:
        self.variants, self.recordings = variants, recordings
        lengths = [len(utterance.tokens) for utterance in variants.utterances]
        self.first_token = [0, *accumulate(lengths)]  # by utterance
        self.utterance_of = [utterance for utterance, length in enumerate(lengths) for _ in range(length)]  # by token
        self.chosen = [variants.merged(Variant(token.canonical)) for token in variants.tokens]
        self.scores: dict[int, VariantScores] = {}  # of each token's variants, when it last chose among several
        self.pinned = set(pins or ())  # tokens that may not change
        self.odd_tokens: set[int] = set()  # in untrusted utterances, yet evidence for how their own word is said
        for number, phones in (pins or {}).items():
            self.choose(number, phones)

    def tokens_of(self, utterance: int) -> range:
        """Return the numbers of an utterance's tokens."""
        return range(self.first_token[utterance], self.first_token[utterance + 1])

    def in_context(self, number: int) -> TokenInContext:
        """Return a token with its utterance's present model, features and alignment."""
        recordings, utterance = self.recordings, self.utterance_of[number]
        return TokenInContext(
            recordings.own_aligner(utterance),
            recordings.features[utterance],
            recordings.alignments[utterance],
            number - self.first_token[utterance],
        )

    def choose(self, number: int, phones: Phones) -> None:
        """Give a token these phones, whether or not a rule makes them."""
        canonical, vowels = self.variants.tokens[number].canonical, self.variants.phone_set.vowels
        self.chosen[number] = self.variants.explain(number, phones) or Variant(respelled(canonical, phones, vowels))

    def offers(self, number: int) -> Offers:
        """Return the variants that a token may take next. A pinned token has only its own."""
        chosen = self.chosen[number]
        return {chosen.phones(): chosen} if number in self.pinned else self.variants.around(number, chosen)

    def realign(self, step: str, utterances: Sequence[int]) -> None:
        """Align some utterances as they are labelled now."""

        def labels(utterance: int) -> list[VariantScores]:
            return [{self.chosen[number].phones(): 0.0} for number in self.tokens_of(utterance)]

        self.recordings.align(step, labels, utterances)

    def relabel(self, step: str, utterances: Sequence[int], inertia: float = 0.0) -> list[int]:
        """Let each token choose again, and return those that changed. A change must gain `inertia` nats."""
        offers: dict[int, Offers] = {}
        weights: dict[int, VariantScores] = {}

        def offer(utterance: int) -> list[VariantScores]:
            for number in self.tokens_of(utterance):
                offers[number] = self.offers(number)
                weights[number] = self._weights(number, offers[number], inertia)
            return [weights[number] for number in self.tokens_of(utterance)]

        before = dict(self.recordings.alignments)
        self.recordings.align(step, offer, utterances)
        changed = []
        for utterance in utterances:
            alignment = self.recordings.alignments.get(utterance)
            if not alignment or alignment is before.get(utterance):  # no path was found
                continue
            for number, phones, rivals in zip(
                self.tokens_of(utterance), alignment.choices, alignment.rivals, strict=True
            ):
                if len(rivals) > 1:
                    self.scores[number] = {rival: score - weights[number][rival] for rival, score in rivals.items()}
                if phones != self.chosen[number].phones():
                    self.chosen[number] = offers[number][phones]
                    changed.append(number)
        return changed

    def _weights(self, number: int, offers: Offers, inertia: float) -> VariantScores:
        """Return each variant's log prior: 0 for the present one, and `-inertia` for the rest."""
        weights = dict.fromkeys(offers, -inertia)
        weights[self.chosen[number].phones()] = 0.0
        return weights

    def closest_call(self, utterance: int) -> float:
        """Return by how few nats a token of an utterance won, when it last chose."""
        closest = math.inf
        for number in self.tokens_of(utterance):
            scores = self.scores.get(number, {})
            if len(scores) > 1:
                chosen = self.chosen[number].phones()
                runner_up = max(score for phones, score in scores.items() if phones != chosen)
                closest = min(closest, scores.get(chosen, 0.0) - runner_up)
        return closest
