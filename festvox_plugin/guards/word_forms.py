"""Weigh each form that a word was labelled with: the evidence for it, against how plausible it is."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from festvox_plugin.guards.distance import phonetic_distance
from festvox_plugin.guards.language import Language
from festvox_plugin.guards.origins import Origin, Origins
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.records.speech import Phones, PhoneSet, Pronunciation, phones_of
from festvox_plugin.records.summary import Question
from festvox_plugin.records.syllables import align_phones
from festvox_plugin.rules.forms import ENGLISH, read_forms
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.rule import Rule

_FEWEST_IF_LISTED = 3  # sentences, for a form that a lexicon lists
_FEWEST_IF_UNLISTED = 7  # sentences, for one that nobody lists
_MORE_BY_DISTANCE = 2  # sentences, for each unit of phonetic distance from the canonical form
_NEAR = 1.2  # a distance within which a bias of the acoustic models explains a respelling just as well
_FEWEST_IF_NEAR = 25  # sentences
_LEAST_SHARE = 0.75  # of its word's tokens, for a form that is to replace the canonical one


class Form(NamedTuple):
    """A whole-word form that may be spoken."""

    pronunciation: Pronunciation
    rule: Rule | None  # that proposed it; None if it came from a correction or a transcription
    safe: bool  # on any voice; otherwise it is only in the full set
    anywhere: bool  # whether it is right in every context; otherwise only in those where it was heard
    weak: bool  # whether it must give way where the word is strong


@dataclass(frozen=True, slots=True)
class WordForms:
    """The forms that may be spoken, and the respellings that fell short."""

    spoken: Mapping[Key, Mapping[Phones, Form]]
    questions: Sequence[Question]


class _Heard(NamedTuple):
    """A form, and the evidence for it."""

    word: str
    canonical: Pronunciation
    pronunciation: Pronunciation
    origin: Origin
    tokens: int  # that were labelled with it
    of: int  # the word's tokens
    sentences: int  # different texts among its tokens


def weigh_word_forms(
    examples: Examples, language: Language, origins: Origins, kept_phones: frozenset[str]
) -> WordForms:
    """Return the forms of each word that may be spoken. No discovered form may change `kept_phones`."""
    judge = _Judge(examples, language, kept_phones)
    spoken: dict[Key, dict[Phones, Form]] = defaultdict(dict)
    questions = []
    for key, tokens_by_form in _tokens_by_form(examples).items():
        total = sum(map(len, tokens_by_form.values()))
        for phones, numbers in tokens_by_form.items():
            if phones == key[1]:
                continue
            variant = examples.explanations[numbers[0]]
            rule = variant.origin if variant else None
            origin = origins.of(rule) if rule else "discovered"
            if any(examples.labels[number].status == "corrected" for number in numbers):
                origin = "user"
            elif origin == "discovered" and (key[0], phones) in judge.weak_forms:
                origin = "shipped"
            heard = _Heard(
                word=key[0],
                canonical=examples.variants.tokens[numbers[0]].canonical,
                pronunciation=variant.form if variant else examples.pronunciation(numbers[0]),
                origin=origin,
                tokens=len(numbers),
                of=total,
                sentences=len({examples.sentences[number] for number in numbers}),
            )
            form = judge.form(heard, rule)
            if form:
                spoken[key][phones] = form
            elif origin == "discovered" and rule:
                questions.append(judge.question(heard))
    return WordForms(dict(spoken), questions)


def _tokens_by_form(examples: Examples) -> dict[Key, dict[Phones, list[int]]]:
    """Return each word's determined tokens, by the whole-word form that they have before any phone rule."""
    by_word: dict[Key, dict[Phones, list[int]]] = defaultdict(lambda: defaultdict(list))
    for number in examples.determined.nonzero()[0].tolist():
        variant = examples.explanations[number]
        phones = phones_of(variant.form) if variant else examples.realised[number]
        by_word[examples.keys[number]][phones].append(number)
    return by_word


class _Judge:
    """Decides on one form at a time."""

    def __init__(self, examples: Examples, language: Language, kept_phones: frozenset[str]) -> None:
        self._phone_set: PhoneSet = examples.variants.phone_set
        self._language, self._kept_phones = language, kept_phones
        self._weak_vowels = (language.weak_vowels | self._phone_set.reduced) & self._phone_set.vowels
        listed = read_forms(ENGLISH / "weak-forms.txt", RuleParser(self._phone_set), lenient=True)
        self.weak_forms = {(word, rule.phones) for word, rules in listed.items() for rule in rules}
        canonicals: dict[str, set[Phones]] = defaultdict(set)
        for word, canonical in examples.keys:
            canonicals[word].add(canonical)
        self._homographs = language.homographs | {word for word in canonicals if len(canonicals[word]) > 1}

    def form(self, heard: _Heard, rule: Rule | None) -> Form | None:
        """Return how a form may be spoken, or None if it may not be."""
        old, new = phones_of(heard.canonical), phones_of(heard.pronunciation)
        is_function_word = heard.word in self._language.strong_contexts
        is_liaison = is_function_word and new[:-1] == old and new[-1] not in self._phone_set.vowels
        weak = self._is_weak(heard) or is_liaison
        anywhere = not is_function_word and new[-1] == old[-1]

        if heard.origin == "user":
            is_usual = heard.tokens >= _LEAST_SHARE * heard.of
            return Form(heard.pronunciation, rule, True, anywhere or (rule is None and is_usual and not weak), weak)
        if heard.origin == "shipped":
            return Form(heard.pronunciation, rule, (heard.word, new) not in self._language.slight_forms, False, weak)
        if heard.origin == "lexicon":
            if is_function_word:  # a lexicon lists the shades of its weak forms
                return Form(heard.pronunciation, rule, False, False, True) if len(heard.word) > 1 else None
            if heard.sentences < _FEWEST_IF_LISTED or not self._is_the_same_word(heard):
                return None
            is_usual = heard.tokens >= _LEAST_SHARE * heard.of
            return Form(heard.pronunciation, rule, is_usual and not self._is_shade(heard), anywhere, weak)

        if self._objection(heard):
            return None
        return Form(heard.pronunciation, rule, not self._is_shade(heard), True, False)

    def question(self, heard: _Heard) -> Question:
        """Return the question to ask of a respelling that is not spoken."""
        old, new = (" ".join(phones_of(form)) for form in (heard.canonical, heard.pronunciation))
        return {
            "word": heard.word,
            "change": f"{old} -> {new}",
            "heard": heard.tokens,
            "of": heard.of,
            "advice": f"{self._objection(heard)}. Listen, confirm or correct its tokens, and run `learn`.",
        }

    def _objection(self, heard: _Heard) -> str:
        """Return why a form that nobody lists may not be spoken, or "" if it may."""
        old, new = phones_of(heard.canonical), phones_of(heard.pronunciation)
        if self._is_weak(heard):
            return "It is a weak form that is not listed"
        distance = phonetic_distance(old, new, self._phone_set)
        needed = _FEWEST_IF_NEAR if distance < _NEAR else round(_FEWEST_IF_UNLISTED + _MORE_BY_DISTANCE * distance)
        if heard.sentences < needed:
            return f"Such a change needs {needed} different sentences, and has {heard.sentences}"
        if heard.tokens < _LEAST_SHARE * heard.of:
            return "It is not the word's usual form"
        changed = {phone for phone, _, output in self._changes(heard)}
        if changed & self._kept_phones and len(changed) <= 2:
            return "The accent already accounts for it"
        return ""

    def _is_weak(self, heard: _Heard) -> bool:
        """Whether a form of a function word has lost a phone, or has a weak vowel in place of a full one."""
        old, new = phones_of(heard.canonical), phones_of(heard.pronunciation)
        is_reduced = len(new) < len(old) or not self._weak_vowels.isdisjoint(set(new) - set(old))
        return is_reduced and heard.word in self._language.strong_contexts

    def _changes(self, heard: _Heard) -> list[tuple[str, int, Phones]]:
        """Return each canonical phone that a form changes, with its syllable's stress and what it becomes."""
        old = [(phone, stress) for phones, stress in heard.canonical for phone in phones]
        outputs = align_phones(phones_of(heard.canonical), phones_of(heard.pronunciation), self._phone_set.vowels)
        return [
            (phone, stress, output) for (phone, stress), output in zip(old, outputs, strict=True) if output != (phone,)
        ]

    def _is_the_same_word(self, heard: _Heard) -> bool:
        """Whether another entry of a lexicon is no homograph, no shift of stress, and no slurring of the word."""
        old, new = phones_of(heard.canonical), phones_of(heard.pronunciation)
        if heard.word in self._homographs or new == old[: len(new)]:  # the rules for final stops know their context
            return False
        stresses = [[stress > 0 for _, stress in form] for form in (heard.canonical, heard.pronunciation)]
        if len(stresses[0]) == len(stresses[1]) and stresses[0] != stresses[1]:
            return False
        for phone, stress, output in self._changes(heard):
            is_main_vowel = phone in self._phone_set.vowels and (stress or len(heard.canonical) == 1)
            if is_main_vowel and (not output or not self._weak_vowels.isdisjoint(set(output) - {phone})):
                return False
        return True

    def _is_shade(self, heard: _Heard) -> bool:
        """Whether a form differs only in what a listener would hardly notice.

        That is the quality of an unstressed vowel, the length of a high one, voicing, or a lost consonant.
        """
        vowels, features = self._phone_set.vowels, self._phone_set.features

        def agree(first: str, second: str, *names: str) -> bool:
            return all(features[first].get(name) == features[second].get(name) for name in names)

        def is_slight(phone: str, stress: int, output: Phones) -> bool:
            if len(output) != 1:
                return not output and phone not in vowels
            if phone not in vowels:
                return agree(phone, output[0], "vc", "ctype", "cplace")
            is_tensing = features[phone].get("vheight") == "1" and agree(phone, output[0], "vheight", "vfront")
            return output[0] in vowels and (not stress or is_tensing)

        return all(is_slight(*change) for change in self._changes(heard))
