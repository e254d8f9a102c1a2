"""Turn what was said into what a rule set may say, so that its predictor learns nothing that would be refused."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from festvox_plugin.guards.distance import phonetic_distance
from festvox_plugin.guards.licence import Licence
from festvox_plugin.guards.word_forms import Form
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.labels import Label, LabelledUtterance
from festvox_plugin.records.speech import Phones, PhoneSet, Token, phones_of
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Variant, Variants, edits_between

_SOUNDS = ("consonant", "vowel", "pause")
_FEWEST_BEFORE_A_SOUND = 2  # times that a rule must have applied before a vowel, say, to be spoken there


def projected(examples: Examples, licence: Licence) -> Examples:
    """Return `examples` with each label moved to the nearest variant that `licence` allows, and with only its rules.

    The accent is taken out, since it is put back after the predictor has chosen. The segments stay as they were.
    """
    phone_set = examples.variants.phone_set
    word_rules = {form.rule for forms in licence.forms.values() for form in forms.values()}
    rules = [rule for rule in examples.variants.rules if rule in word_rules]
    rules += _where_heard(licence.phone_rules, examples)
    variants = Variants(examples.variants.utterances, phone_set, rules)

    labels = []
    for number, label in enumerate(examples.labels):
        if label.realised != label.canonical:
            phones = _nearest(number, examples, variants, licence)
            if phones != label.realised:
                label = replace(label, realised=phones, support=1.0 if phones == label.canonical else label.support)
        labels.append(label)
    return Examples(variants, list(_regrouped(labels, examples.utterances)), examples.forms)


def suits(form: Form, token: Token, phone_set: PhoneSet) -> bool:
    """Return whether a form can come before the token's next sound: "for" keeps its r before a vowel."""
    if not form.weak or token.features["lisp_postlex_next_sound"] != "vowel":
        return True

    def is_open(phones: Phones) -> bool:  # an r-coloured vowel has a consonant's type too
        return phones[-1] in phone_set.vowels and phone_set.features[phones[-1]].get("ctype", "0") == "0"

    return is_open(phones_of(token.canonical)) or not is_open(phones_of(form.pronunciation))


def _nearest(number: int, examples: Examples, variants: Variants, licence: Licence) -> Phones:
    """Return the allowed phones that are nearest to the label of token `number`. `variants` has the allowed rules."""
    token, label, said = variants.tokens[number], examples.labels[number], examples.explanations[number]
    strong = licence.language.is_strong(token)
    forms = {
        phones: form
        for phones, form in licence.forms.get(examples.keys[number], {}).items()
        if not (strong and form.weak) and suits(form, token, variants.phone_set)
    }
    if label.realised in forms:
        return label.realised
    if not strong and edits_between(label.canonical, label.realised, variants.edits(number, token.canonical)):
        return label.realised

    said_form = phones_of(said.form) if said else label.realised
    if said is None or (said_form != label.canonical and said_form not in forms):
        choices = [label.canonical, *forms]  # a tie goes to the first
        return min(choices, key=lambda phones: phonetic_distance(said_form, phones, variants.phone_set))
    if strong:
        return said_form
    is_weak = said_form in forms and forms[said_form].weak  # and so has no phone to spare
    made = {(edit.start, edit.rule.result) for edit in said.edits if edit.rule.phones or not is_weak}
    allowed = {edit.start: edit for edit in variants.edits(number, said.form) if (edit.start, edit.rule.result) in made}
    return Variant(said.form, None, tuple(allowed[start] for start in sorted(allowed))).phones() or said_form


def _where_heard(rules: Sequence[Rule], examples: Examples) -> Iterator[Rule]:
    """Yield each rule, kept away from a vowel, a consonant or a pause if it was not heard before one.

    A predictor would otherwise guess there. Only a rule that changes a word's last phone is narrowed.
    """
    variants = examples.variants
    parser = RuleParser(variants.phone_set)
    heard: Counter[tuple[str, tuple[Phones, ...], str]] = Counter()
    for token, variant in zip(variants.tokens, examples.explanations, strict=True):
        for start, rule in variant.edits if variant else ():
            if variant and start + len(rule.result) == len(phones_of(variant.form)):
                heard[rule.name, rule.result, token.features["lisp_postlex_next_sound"]] += 1
    for rule in rules:
        sounds = [sound for sound in _SOUNDS if heard[rule.name, rule.result, sound] >= _FEWEST_BEFORE_A_SOUND]
        if sounds and len(sounds) < len(_SOUNDS) and "_ #" in rule.text.replace("#?", ""):
            rule = parser.narrowed(rule, f"_ # {{{' '.join(sounds)}}}")
        yield rule


def _regrouped(labels: Sequence[Label], utterances: Sequence[LabelledUtterance]) -> Iterator[LabelledUtterance]:
    """Yield `utterances` with `labels`, which run straight through them, in place of their own."""
    start = 0
    for utterance in utterances:
        end = start + len(utterance.tokens)
        yield replace(utterance, tokens=tuple(labels[start:end]))
        start = end
