"""Decide what each of the two rule sets may say. Labels record what was said; this is what a voice is trusted with.

The *safe* set suits any voice. The *full* set adds shades that only a voice trained on our labels should be told of,
since any other has them in its units already.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from festvox_plugin.guards.accent import Accent, find_accent
from festvox_plugin.guards.language import Language, language_of
from festvox_plugin.guards.origins import Origins
from festvox_plugin.guards.word_forms import Form, weigh_word_forms
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.speech import Phones
from festvox_plugin.records.summary import Question
from festvox_plugin.rules.parser import RuleError, RuleParser
from festvox_plugin.rules.rule import Rule


@dataclass(frozen=True, slots=True)
class Licence:
    """What one rule set may say, besides the canonical forms."""

    language: Language
    accent: Accent  # applies every time
    forms: Mapping[Key, Mapping[Phones, Form]]  # that a predictor may choose
    phone_rules: Sequence[Rule]  # that a predictor may apply


@dataclass(frozen=True, slots=True)
class Licences:
    """The licences of the two sets, and what neither speaks until the user has confirmed it."""

    safe: Licence
    full: Licence
    questions: list[Question]


def grant_licences(labels: Labels, examples: Examples) -> Licences:
    """Return what may be spoken of all that `labels` hold. `examples` are those of the labels."""
    language = language_of({word for word, _ in examples.keys}, labels.phone_set)
    origins = Origins(labels)
    accent = find_accent(examples, language, origins)
    forms = weigh_word_forms(examples, language, origins, accent.kept_phones)

    safe_forms = {key: {phones: form for phones, form in own.items() if form.safe} for key, own in forms.spoken.items()}
    safe_rules = _phone_rules(examples, language, origins, accent, full=False)
    full_rules = _phone_rules(examples, language, origins, accent, full=True)
    return Licences(
        safe=Licence(language, accent, safe_forms, safe_rules),
        full=Licence(language, accent, forms.spoken, full_rules),
        questions=sorted([*accent.questions, *forms.questions], key=lambda question: -question["heard"]),
    )


def _phone_rules(examples: Examples, language: Language, origins: Origins, accent: Accent, *, full: bool) -> list[Rule]:
    """Return the kept phone rules that one set leaves to its predictor, narrowed to where they may be spoken.

    A discovered rule is spoken as an accent, or not at all.
    """
    parser = RuleParser(examples.variants.phone_set)
    listed = language.full_rules if full else language.safe_rules
    categorical = {rule.text.partition(" & word!=")[0].partition(" / word!=")[0] for rule in accent.rules}
    rules = []
    for rule in examples.variants.rules:
        if rule.word or rule.text in categorical:
            continue
        origin = origins.of(rule)
        if origin == "user" or (origin == "shipped" and full and rule.name not in language.shipped_rules):
            rules.append(rule)
        elif origin == "shipped" and rule.name in listed:
            with suppress(RuleError):  # the voice lacks a class that a condition names
                for condition in listed[rule.name]:
                    rule = parser.narrowed(rule, condition)
                rules.append(rule)
    return rules
