"""Train a rule set: a predictor on what its licence allows, and guards that know where each form was heard."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from align.arrays import Bools
from festvox_plugin.guards.guarded import NEXT_PHONE, NEXT_SOUND, STRONG, Guards, RuleSet
from festvox_plugin.guards.licence import Licence
from festvox_plugin.guards.projection import projected
from festvox_plugin.guards.syllables import legal_onsets
from festvox_plugin.predictors.examples import Examples, Key, Trainer
from festvox_plugin.records.speech import Phones, Pronunciation, phones_of
from festvox_plugin.records.syllables import respelled
from festvox_plugin.rules.parser import RuleParser

_ANYWHERE = ("consonant", "vowel", "pause")


@dataclass(frozen=True, slots=True)
class RuleSetTrainer:
    """Trains one rule set on any subset of the tokens."""

    licence: Licence
    examples: Examples  # as projected onto the licence
    trainer: Trainer[Any]  # of those examples
    settled: Bools  # (tokens,) where the guards leave no choice, so that there is nothing to learn

    @classmethod
    def of(cls, licence: Licence, examples: Examples, trainer: Trainer[Any]) -> "RuleSetTrainer":
        """Return the trainer of the set that `licence` describes. `trainer` is that of `examples` themselves."""
        allowed = projected(examples, licence)
        weakening = {key for key, forms in licence.forms.items() if any(form.weak for form in forms.values())}
        settled = [
            key in weakening and phones == key[1] and licence.language.is_strong(token)
            for key, phones, token in zip(allowed.keys, allowed.realised, allowed.variants.tokens, strict=True)
        ]
        return cls(licence, allowed, trainer.with_examples(allowed), np.array(settled, bool))

    def train(self, seen: Bools) -> RuleSet:
        """Return the rule set that knows only the tokens marked in `seen`, of shape (tokens,)."""
        variants = self.examples.variants
        guards = Guards(
            phone_set=variants.phone_set,
            language=self.licence.language,
            strong_forms=self._strong_forms(),
            contexts=self._contexts(seen),
            rules=[rule for rule in variants.rules if not rule.word],
            onsets=legal_onsets(variants.tokens, variants.phone_set.vowels),
            accent=self.licence.accent,
        )
        return RuleSet(self.trainer.train(seen & ~self.settled), guards)

    def _strong_forms(self) -> dict[str, Pronunciation]:
        """Return the language's strong forms, for those words that this build let vary that way."""
        phone_set = self.examples.variants.phone_set
        parser, forms = RuleParser(phone_set), {}
        for word, text in self.licence.language.strong_forms.items():
            canonical = next((token.canonical for token in self.examples.variants.tokens if token.word == word), None)
            phones = tuple(phone.rstrip("012") for phone in text.split())
            if canonical and phones in self.examples.forms.get(word, ()):
                forms[word] = respelled(canonical, parser.pronunciation(text), phone_set.vowels)
        return forms

    def _contexts(self, seen: Bools) -> dict[Key, dict[Phones, frozenset[str]]]:
        """Return where each form that a predictor may list can be said. Most need to have been heard there."""
        examples = self.examples
        contexts: dict[Key, dict[Phones, set[str]]] = defaultdict(lambda: defaultdict(set))
        for number, key in enumerate(examples.keys):
            token, phones, forms = examples.variants.tokens[number], examples.realised[number], examples.variants.forms
            if len(forms[number]) == 1 and not self.licence.forms.get(key):
                continue
            for variant in forms[number][1:]:
                contexts[key].setdefault(phones_of(variant.form), set())
            if not seen[number] or phones == key[1]:
                continue
            heard = contexts[key][phones]
            form, explanation = self.licence.forms.get(key, {}).get(phones), examples.explanations[number]
            if form:
                heard.update(_ANYWHERE if form.anywhere else [token.features[NEXT_SOUND]])
                if not form.weak:
                    heard.add(STRONG)
            elif explanation and explanation.origin:  # phone rules changed it too, perhaps for the next phone's sake
                heard.add(token.features[NEXT_PHONE])
        return {key: {phones: frozenset(heard) for phones, heard in forms.items()} for key, forms in contexts.items()}
