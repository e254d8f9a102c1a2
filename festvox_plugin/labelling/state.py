"""A database in the course of being labelled: its tokens, their variants and their alignments."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate

from align.decoding.aligner import VariantScores
from align.training.recordings import AlignedRecordings
from festvox_plugin.records.speech import Phones
from festvox_plugin.records.syllables import respelled
from festvox_plugin.rules.variants import Variant, Variants

Offers = dict[Phones, Variant]  # what one token may choose from


class LabellingState:
    """Joins `variants`, which knows tokens and rules, to `recordings`, which knows phones and frames."""

    def __init__(
        self, variants: Variants, recordings: AlignedRecordings, pins: Mapping[int, Phones] | None = None
    ) -> None:
        self.variants, self.recordings = variants, recordings
        lengths = [len(utterance.tokens) for utterance in variants.utterances]
        self.firsts = [0, *accumulate(lengths)]  # each utterance's first token
        self.owners = [utterance for utterance, length in enumerate(lengths) for _ in range(length)]
        self.chosen = [Variant(token.canonical) for token in variants.tokens]
        self.scores: dict[int, VariantScores] = {}  # of each token's variants, when it last chose among several
        self.pinned = set(pins or ())  # tokens that may not change
        for number, phones in (pins or {}).items():
            self.choose(number, phones)

    def tokens_of(self, utterance: int) -> range:
        return range(self.firsts[utterance], self.firsts[utterance + 1])

    def choose(self, number: int, phones: Phones) -> None:
        """Give a token these phones, whether or not a rule makes them."""
        canonical, vowels = self.variants.tokens[number].canonical, self.variants.phone_set.vowels
        self.chosen[number] = self.variants.explain(number, phones) or Variant(respelled(canonical, phones, vowels))

    def offers(self, number: int) -> Offers:
        chosen = self.chosen[number]
        return {chosen.phones(): chosen} if number in self.pinned else self.variants.around(number, chosen)

    def realign(self, step: str, utterances: Sequence[int]) -> None:
        """Align some utterances as they are labelled now."""
        self.recordings.align(step, lambda u: [{self.chosen[n].phones(): 0.0} for n in self.tokens_of(u)], utterances)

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
            if (alignment := self.recordings.alignments.get(utterance)) is before.get(utterance) or not alignment:
                continue
            for number, phones, rivals in zip(
                self.tokens_of(utterance), alignment.choices, alignment.rivals, strict=True
            ):
                if len(rivals) > 1:
                    self.scores[number] = {each: score - weights[number][each] for each, score in rivals.items()}
                if phones != self.chosen[number].phones():
                    self.chosen[number] = offers[number][phones]
                    changed.append(number)
        return changed

    def _weights(self, number: int, offers: Offers, inertia: float) -> VariantScores:
        weights = dict.fromkeys(offers, -inertia)
        weights[self.chosen[number].phones()] = 0.0
        return weights

    def closest_call(self, utterance: int) -> float:
        """Return by how few nats a token of an utterance won, when it last chose."""
        margins = (
            scores.get(best, 0.0) - score
            for number in self.tokens_of(utterance)
            if len(scores := self.scores.get(number, {})) > 1
            for best in [self.chosen[number].phones()]
            for phones, score in scores.items()
            if phones != best
        )
        return min(margins, default=math.inf)
