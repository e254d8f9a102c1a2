"""Each labelled token as a series of choices: a whole-word form, then yes or no at each place of a phone rule."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.speech import Phones, Pronunciation, phones_of
from festvox_plugin.records.syllables import pair_phones
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Variant

_CAUTION = 0.85  # so that a change needs about 60% of the votes


class Choice(NamedTuple):
    form: Phones
    places: list[tuple[str, bool]]  # each phone rule that could apply to the form, and whether it did


class Choices:
    def __init__(self, examples: Examples) -> None:
        self.examples = examples
        phone_rules = [rule for rule in examples.variants.rules if not rule.word]
        counts = Counter(rule.name for rule in phone_rules)
        self.rules = {
            rule.name if counts[rule.name] == 1 and rule.name else f"rule {n}": rule
            for n, rule in enumerate(phone_rules, 1)
        }
        self._names: dict[Rule, str] = {rule: name for name, rule in self.rules.items()}
        self.made = [self.choice(number, variant) for number, variant in enumerate(examples.explanations)]

    def choice(self, number: int, variant: Variant | None) -> Choice:
        if variant is None:
            return Choice(self.examples.realised[number], [])
        made = {(edit.start, edit.rule.result) for edit in variant.edits}
        possible = self.examples.variants.edits(number, variant.form)
        return Choice(
            phones_of(variant.form), [(self._names[e.rule], (e.start, e.rule.result) in made) for e in possible]
        )

    @cached_property
    def forms(self) -> dict[Key, dict[Phones, Pronunciation]]:
        """The forms that rules give each word, the canonical one first."""
        found: dict[Key, dict[Phones, Pronunciation]] = {}
        for key, forms in zip(self.examples.keys, self.examples.variants.forms, strict=True):
            found.setdefault(key, {}).update((variant.phones(), variant.form) for variant in forms)
        return found

    def known_forms(self, numbers: list[int]) -> dict[Key, dict[Phones, Pronunciation]]:
        """Return `forms`, and those that no rule makes but one of some tokens has."""
        found = {key: dict(forms) for key, forms in self.forms.items()}
        for number in numbers:
            if self.examples.explanations[number] is None:
                found[self.examples.keys[number]][self.examples.realised[number]] = self.examples.pronunciation(number)
        return found

    def vote(self, number: int) -> float:
        """Return how far a token's changes count when a predictor decides what to say."""
        label = self.examples.labels[number]
        return 1.0 if self.examples.is_trusted(label) else _CAUTION * label.support

    def changes(self, canonical: Phones, form: Phones) -> Iterator[str]:
        """Name what a form does to the canonical one, in terms that words share: `final 0>zz`, `inner ee>0`."""
        outputs = pair_phones(canonical, form, self.examples.variants.phone_set.vowels)
        for index, (old, output) in enumerate(zip(canonical, outputs, strict=True)):
            if output != (old,):
                place = "final" if index == len(canonical) - 1 else "inner"
                yield f"{place} {0 if old in output else old}>{' '.join(new for new in output if new != old) or 0}"


def seconds_per_phone(utterance: LabelledUtterance) -> float:
    """Return the speaking rate. It counts canonical phones, so it does not give away what was dropped."""
    spoken = sum(segment.end - segment.start for segment in utterance.segments if segment.position)
    return spoken / sum(len(label.canonical) for label in utterance.tokens)
