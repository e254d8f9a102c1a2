"""Each labelled token as a series of choices: a whole-word form, then yes or no at each place of a phone rule."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.speech import Phones, Pronunciation, phones_of
from festvox_plugin.records.syllables import align_phones
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Variant

_CAUTION = 0.85  # scales the vote for an untrusted change, so that a change needs about 60% of the votes


class Place(NamedTuple):
    """A place in a token where a phone rule could apply."""

    rule: str  # its name in `Choices.rules`
    applied: bool


class Choice(NamedTuple):
    """How a token came by its phones: a whole-word form, and what the phone rules did to that form."""

    form: Phones
    places: list[Place]


def name_phone_rules(rules: Iterable[Rule]) -> dict[str, Rule]:
    """Return the phone rules by name, in order. One with no name, or a shared one, is named by its number."""
    phone_rules = [rule for rule in rules if not rule.word]
    counts = Counter(rule.name for rule in phone_rules)
    named = {}
    for number, rule in enumerate(phone_rules, 1):
        is_unique = rule.name and counts[rule.name] == 1
        named[rule.name if is_unique else f"rule {number}"] = rule
    return named


class Choices:
    """The choices of all the tokens of some examples.

    Attributes:
        rules: The phone rules, by name.
        made: The choice that each token made.
    """

    def __init__(self, examples: Examples) -> None:
        self.examples = examples
        self.rules = name_phone_rules(examples.variants.rules)
        self._names = {rule: name for name, rule in self.rules.items()}
        self.made = [self.choice(number, variant) for number, variant in enumerate(examples.explanations)]

    def choice(self, number: int, variant: Variant | None) -> Choice:
        """Return the choice that gives token `number` a variant. With None, its realised phones are a whole form."""
        if variant is None:
            return Choice(self.examples.realised[number], [])
        applied = {(edit.start, edit.rule.result) for edit in variant.edits}
        places = [
            Place(self._names[edit.rule], (edit.start, edit.rule.result) in applied)
            for edit in self.examples.variants.edits(number, variant.form)
        ]
        return Choice(phones_of(variant.form), places)

    @cached_property
    def forms(self) -> dict[Key, dict[Phones, Pronunciation]]:
        """The forms that rules give each word, the canonical one first."""
        by_word: dict[Key, dict[Phones, Pronunciation]] = {}
        for key, forms in zip(self.examples.keys, self.examples.variants.forms, strict=True):
            by_word.setdefault(key, {}).update((variant.phones(), variant.form) for variant in forms)
        return by_word

    def known_forms(self, numbers: list[int]) -> dict[Key, dict[Phones, Pronunciation]]:
        """Return `forms`, with those of the tokens `numbers` that no rule makes, such as corrections."""
        by_word = {key: dict(forms) for key, forms in self.forms.items()}
        for number in numbers:
            if self.examples.explanations[number] is None:
                by_word[self.examples.keys[number]][self.examples.realised[number]] = self.examples.pronunciation(
                    number
                )
        return by_word

    def vote(self, number: int) -> float:
        """Return the weight, from 0 to 1, of a token's changes when a predictor decides what to say."""
        label = self.examples.labels[number]
        return 1.0 if self.examples.is_trusted(label) else _CAUTION * label.support

    def changes(self, canonical: Phones, form: Phones) -> Iterator[str]:
        """Name what a form does to the canonical one, in terms that words share: `final 0>zz`, `inner ee>0`."""
        outputs = align_phones(canonical, form, self.examples.variants.phone_set.vowels)
        for index, (old, output) in enumerate(zip(canonical, outputs, strict=True)):
            if output != (old,):
                place = "final" if index == len(canonical) - 1 else "inner"
                removed = "0" if old in output else old
                added = " ".join(new for new in output if new != old) or "0"
                yield f"{place} {removed}>{added}"


def seconds_per_phone(utterance: LabelledUtterance) -> float:
    """Return the speaking rate. It counts canonical phones, so it does not give away what was dropped."""
    spoken = sum(segment.end - segment.start for segment in utterance.segments if segment.position)
    return spoken / sum(len(label.canonical) for label in utterance.tokens)
