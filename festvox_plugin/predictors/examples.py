"""What a predictor learns from, and what it must do."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Protocol

import numpy as np

from align.arrays import Bools, Floats, Ints
from festvox_plugin.records.labels import Label, LabelledUtterance, Labels
from festvox_plugin.records.speech import Phones, Pronunciation, Token, Utterance, phones_of
from festvox_plugin.records.syllables import respelled
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.variants import Variant, Variants

Key = tuple[str, Phones]  # a word and its canonical phones, which tell homographs apart


def key_of(token: Token) -> Key:
    return token.word, phones_of(token.canonical)


class Predictor(Protocol):
    name: ClassVar[str]  # also of its evaluator in `scheme/`

    def predict(self, utterances: Sequence[Utterance]) -> list[Pronunciation]:
        """Return a pronunciation for each token, exactly as Festival will with `scheme`."""

    def probabilities(self, utterances: Sequence[LabelledUtterance], analyses: Sequence[Utterance]) -> list[float]:
        """Return the probability of each token's realised phones."""

    def scheme(self) -> str:
        """Return the model as Scheme data."""


class Trainer(Protocol):
    def train(self, seen: Bools) -> Predictor:
        """Return a predictor that knows only the tokens marked `seen`."""


@dataclass(frozen=True)
class Examples:
    """The labelled tokens of the trusted utterances, numbered straight through."""

    variants: Variants
    utterances: Sequence[LabelledUtterance]
    forms: Mapping[str, Sequence[Phones]]  # of the trusted words, from full to reduced

    @classmethod
    def of(cls, labels: Labels) -> "Examples":
        pairs = list(labels.trusted()) or list(zip(labels.utterances, labels.analyses, strict=True))
        rules = RuleParser(labels.phone_set).parse_stored(labels.rules)
        return cls(
            Variants([pair[1] for pair in pairs], labels.phone_set, rules), [pair[0] for pair in pairs], labels.forms
        )

    @cached_property
    def labels(self) -> list[Label]:
        return [label for utterance in self.utterances for label in utterance.tokens]

    @cached_property
    def realised(self) -> list[Phones]:
        return [label.realised for label in self.labels]

    @cached_property
    def keys(self) -> list[Key]:
        return [(label.word, label.canonical) for label in self.labels]

    @cached_property
    def determined(self) -> Bools:
        return np.array([label.status != "undetermined" for label in self.labels], bool)

    @cached_property
    def support(self) -> Floats:
        """How far each label counts as a vote for itself; the rest of its vote is for the canonical form.

        A wrong change is worse than a missed one, so only clear changes count in full. The forms of
        trusted words, and corrections, are beyond doubt.
        """
        return np.array([1.0 if self.is_trusted(label) else min(label.support, 0.999) for label in self.labels])

    def is_trusted(self, label: Label) -> bool:
        return (
            label.status == "corrected"
            or label.realised == label.canonical
            or label.realised in self.forms.get(label.word, ())
        )

    @cached_property
    def explanations(self) -> list[Variant | None]:
        """How the rules make each token's phones; None where they cannot, as after a correction."""
        return [self.variants.explain(number, phones) for number, phones in enumerate(self.realised)]

    def pronunciation(self, number: int) -> Pronunciation:
        """Return the realised phones of a token in syllables."""
        vowels, variant = self.variants.phone_set.vowels, self.explanations[number]
        if variant:
            return variant.pronunciation(vowels)
        return respelled(self.variants.tokens[number].canonical, self.realised[number], vowels)

    def folds(self, count: int, salt: str = "") -> Ints:
        """Deal the tokens into folds. Utterances with the same words share a fold, so none is tested on its twin."""
        texts = [" ".join(label.word for label in utterance.tokens) for utterance in self.utterances]
        shuffled = sorted(set(texts), key=lambda text: hashlib.sha1((salt + text).encode(errors="replace")).digest())
        fold_of = {text: rank % count for rank, text in enumerate(shuffled)}
        return np.repeat([fold_of[text] for text in texts], [len(utterance.tokens) for utterance in self.utterances])

    def chosen(self, tokens: Bools) -> tuple[list[LabelledUtterance], list[Utterance]]:
        """Return the utterances that begin with one of the marked tokens."""
        firsts = np.cumsum([0, *(len(utterance.tokens) for utterance in self.utterances[:-1])])
        numbers = np.flatnonzero(tokens[firsts]).tolist()
        return [self.utterances[n] for n in numbers], [self.variants.utterances[n] for n in numbers]
