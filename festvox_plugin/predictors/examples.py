"""The labelled tokens that predictors learn from, and the two protocols that every predictor follows."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Protocol, TypeVar

import numpy as np

from align.arrays import Bools, Floats, Ints
from festvox_plugin.records.labels import Label, LabelledUtterance, Labels
from festvox_plugin.records.output import File
from festvox_plugin.records.speech import Phones, Pronunciation, Token, Utterance, phones_of
from festvox_plugin.records.summary import Summary
from festvox_plugin.records.syllables import respelled
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.variants import Variant, Variants

Key = tuple[str, Phones]  # a word and its canonical phones, which tell homographs apart

_MOST_SUPPORT = 0.999  # for a label that is not trusted, so that some doubt always remains


def key_of(token: Token) -> Key:
    """Return the key under which predictors list a token's word."""
    return token.word, phones_of(token.canonical)


class Predictor(Protocol):
    """A trained model, which runs alike in Python and in Festival."""

    name: ClassVar[str]  # also of its evaluator in `scheme/`

    def predict(self, utterances: Sequence[Utterance]) -> list[Pronunciation]:
        """Return a pronunciation for each token, exactly as Festival will with `scheme`."""

    def probabilities(self, utterances: Sequence[LabelledUtterance], analyses: Sequence[Utterance]) -> list[float]:
        """Return the probability of each token's realised phones."""

    def scheme(self) -> str:
        """Return the model as Scheme data."""


Model = TypeVar("Model", bound=Predictor)


class Trainer(Protocol[Model]):
    """Trains one kind of predictor on any subset of one set of `Examples`."""

    def train(self, seen: Bools) -> Model:
        """Return a predictor that knows only the tokens marked in `seen`, of shape (tokens,)."""

    def with_examples(self, examples: "Examples") -> "Trainer[Model]":
        """Return a trainer with the same settings, for the same tokens with other labels and rules."""

    def extra_outputs(self, predictor: Model, summary: Summary) -> list[File]:
        """Return the files that only this kind of predictor writes, and add its entries to `summary`.

        `predictor` is the one that was trained on all the determined tokens.
        """


@dataclass(frozen=True)
class Examples:
    """The labelled tokens of the trusted utterances, numbered straight through."""

    variants: Variants
    utterances: Sequence[LabelledUtterance]
    forms: Mapping[str, Sequence[Phones]]  # of the trusted words, from full to reduced

    @classmethod
    def of(cls, labels: Labels) -> "Examples":
        """Return the examples in the trusted utterances, or in all of them if none is trusted."""
        pairs = list(labels.trusted()) or list(zip(labels.utterances, labels.analyses, strict=True))
        rules = RuleParser(labels.phone_set).parse_stored(labels.rules)
        variants = Variants([analysis for _, analysis in pairs], labels.phone_set, rules)
        return cls(variants, [labelled for labelled, _ in pairs], labels.forms)

    @cached_property
    def labels(self) -> list[Label]:
        """The label of each token."""
        return [label for utterance in self.utterances for label in utterance.tokens]

    @cached_property
    def realised(self) -> list[Phones]:
        """The realised phones of each token."""
        return [label.realised for label in self.labels]

    @cached_property
    def keys(self) -> list[Key]:
        """The word and canonical phones of each token."""
        return [(label.word, label.canonical) for label in self.labels]

    @cached_property
    def sentences(self) -> list[str]:
        """For each token, the words of its utterance."""
        texts = (" ".join(label.word for label in utterance.tokens) for utterance in self.utterances)
        return [text for text, utterance in zip(texts, self.utterances, strict=True) for _ in utterance.tokens]

    @cached_property
    def determined(self) -> Bools:
        """(tokens,) whether the audio settled the token's variant. Only such tokens are trained on."""
        return np.array([label.status != "undetermined" for label in self.labels], bool)

    @cached_property
    def support(self) -> Floats:
        """How far each label counts as a vote for itself; the rest of its vote is for the canonical form.

        A wrong change is worse than a missed one, so only clear changes count in full. The forms of
        trusted words, and corrections, are beyond doubt.
        """
        return np.array([1.0 if self.is_trusted(label) else min(label.support, _MOST_SUPPORT) for label in self.labels])

    def is_trusted(self, label: Label) -> bool:
        """Return whether a label is corrected, canonical, or a listed form of a trusted word."""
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
        """Return the fold of each token, as (tokens,) numbers below `count`. Each `salt` gives another split.

        Utterances with the same words share a fold, so none is tested on its twin.
        """
        texts = set(self.sentences)
        shuffled = sorted(texts, key=lambda text: hashlib.sha1((salt + text).encode(errors="replace")).digest())
        fold_of = {text: rank % count for rank, text in enumerate(shuffled)}
        return np.array([fold_of[text] for text in self.sentences])

    def chosen(self, tokens: Bools) -> tuple[list[LabelledUtterance], list[Utterance]]:
        """Return the labels and the text analyses of the utterances whose first token is marked in `tokens`."""
        firsts = np.cumsum([0, *(len(utterance.tokens) for utterance in self.utterances[:-1])])
        numbers = np.flatnonzero(tokens[firsts]).tolist()
        return [self.utterances[n] for n in numbers], [self.variants.utterances[n] for n in numbers]
