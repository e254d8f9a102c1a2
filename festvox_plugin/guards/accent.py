"""Find a speaker's accent: the few general rules that apply every time, also to words that the database never held."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from festvox_plugin.guards.language import Language
from festvox_plugin.guards.origins import Origins
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.speech import Phones, Pronunciation, phones_of
from festvox_plugin.records.summary import Question
from festvox_plugin.records.syllables import align_phones
from festvox_plugin.rules.parser import RuleError, RuleParser
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Edit, outputs_of
from festvox_plugin.rules.wording import rule_in_words

_FEWEST_WORDS_IF_KNOWN = 5  # different words, for a feature of a known accent
_FEWEST_WORDS = 10  # for any other rule
_NEARLY_ALWAYS = 0.75  # the share that any other rule needs; each token counts only as far as a second model agrees


@dataclass(frozen=True, slots=True)
class Habit:
    """One feature of the speaker's accent."""

    description: str  # as in "drops r unless a vowel follows"
    rules: Sequence[Rule]
    places: int  # in the database where the rules could apply
    shown: int  # of those, where the labels have them applied


@dataclass(frozen=True, slots=True)
class Accent:
    """The habits that apply every time, and the discovered ones that fell short."""

    habits: Sequence[Habit] = ()
    kept_phones: frozenset[str] = frozenset()  # that nothing discovered may change
    questions: Sequence[Question] = ()

    @property
    def rules(self) -> list[Rule]:
        """All the habits' rules, in order. The first that matches a phone wins."""
        return [rule for habit in self.habits for rule in habit.rules]


class _Place(NamedTuple):
    """A phone where a rule could apply."""

    token: int
    start: int  # in the form that the token is labelled with
    word: str
    shown: bool


def find_accent(examples: Examples, language: Language, origins: Origins) -> Accent:
    """Return the accent that the labels show: known features first, then any other rule that nearly always wins."""
    parser = RuleParser(examples.variants.phone_set)
    habits: list[Habit] = []
    kept_phones: set[str] = set()
    questions: list[Question] = []
    settled: set[tuple[int, int]] = set()  # the token and start of each place that a habit already covers

    def adopt(description: str, rules: Sequence[Rule], places: Sequence[_Place]) -> None:
        exceptions = _corrected_exceptions(examples, places)
        if exceptions:
            rules = [parser.narrowed(rule, f"word!={','.join(exceptions)}") for rule in rules]
        habits.append(Habit(description, rules, len(places), sum(place.shown for place in places)))
        settled.update((place.token, place.start) for place in places)

    for feature in language.accents:
        try:
            rules = [parser.parse(line) for line in feature.rules]
        except RuleError:  # the voice has other phones
            continue
        places = _places(examples, rules, settled)
        share, words = _share_by_word(places, [1.0] * len(examples.labels))
        if share >= feature.least_share and words >= _FEWEST_WORDS_IF_KNOWN:
            adopt(feature.description, rules, places)
            kept_phones.update(feature.keeps)

    support = examples.support.tolist()
    for rule in _other_candidates(examples, language, origins):
        origin = origins.of(rule)
        if origin == "discovered" and not kept_phones.isdisjoint(rule.tests[0].values):
            continue
        if origin not in ("user", "merger") and _is_among_weak_vowels(
            rule, language.weak_vowels | parser.phone_set.reduced
        ):
            continue
        places = _places(examples, [rule], settled)
        share, words = _share_by_word(places, support)
        doubt = "" if origin == "merger" else _doubt(share, words, kept_apart=origins.keeps_contrast(rule))
        if places and not doubt:
            adopt(rule_in_words(rule), [rule], places)
        elif origin == "discovered" and any(place.shown for place in places):
            questions.append(_question(rule, places, doubt))
    return Accent(habits, frozenset(kept_phones), questions)


def _other_candidates(examples: Examples, language: Language, origins: Origins) -> Iterator[Rule]:
    """Yield the kept phone rules that could be an accent. The language's own have been weighed already."""
    for rule in examples.variants.rules:
        is_shipped = origins.of(rule) == "shipped"
        if not rule.word and not (is_shipped and (rule.name in language.shipped_rules or origins.was_narrowed(rule))):
            yield rule


def _is_among_weak_vowels(rule: Rule, weak_vowels: frozenset[str]) -> bool:
    """Whether a rule drops a weak vowel, or swaps two. However often that is heard, it is a shade and no accent."""
    return not rule.tests[0].values.isdisjoint(weak_vowels) and weak_vowels.issuperset(rule.phones)


def _places(examples: Examples, rules: Sequence[Rule], settled: Container[tuple[int, int]]) -> list[_Place]:
    """Return each place where one of `rules` could apply, and whether the label shows the result of any of them."""
    variants = examples.variants
    places: dict[tuple[int, int], _Place] = {}
    for rule in rules:
        alike = [other for other in rules if other.tests[0] == rule.tests[0]]
        for _, number, form, start in variants.places(rule, variants.sites(rule).find(rule)):
            said_form, said = _as_said(examples, number)
            if form != said_form or (number, start) in settled or not examples.determined[number]:
                continue
            end = start + len(rule.result)
            shown = any(outputs_of(form, [Edit(start, other)])[start:end] == said[start:end] for other in alike)
            places.setdefault((number, start), _Place(number, start, variants.tokens[number].word, shown))
    return list(places.values())


def _as_said(examples: Examples, number: int) -> tuple[Pronunciation, list[Phones]]:
    """Return the whole-word form of a token's label, and what each of its phones became."""
    variant = examples.explanations[number]
    if variant:
        return variant.form, outputs_of(variant.form, variant.edits)
    canonical, vowels = examples.variants.tokens[number].canonical, examples.variants.phone_set.vowels
    return canonical, list(align_phones(phones_of(canonical), examples.realised[number], vowels))


def _share_by_word(places: Sequence[_Place], weights: Sequence[float]) -> tuple[float, int]:
    """Return the mean, over words, of the share of places that show a rule; and the number of words.

    One word that never shows it is added, so that a handful cannot reach a high share. `weights` is by token.
    """
    by_word: dict[str, list[float]] = defaultdict(list)
    for place in places:
        by_word[place.word].append(weights[place.token] if place.shown else 0.0)
    return sum(sum(votes) / len(votes) for votes in by_word.values()) / (len(by_word) + 1), len(by_word)


def _corrected_exceptions(examples: Examples, places: Sequence[_Place]) -> list[str]:
    """Return the words that the user has corrected, and never to a form that shows the habit."""
    corrected = [place for place in places if examples.labels[place.token].status == "corrected"]
    changed = {place.word for place in corrected if place.shown}
    return sorted(word for word in {place.word for place in corrected} - changed if word.replace("'", "").isalnum())


def _doubt(share: float, words: int, *, kept_apart: bool) -> str:
    """Return why a rule that `share` of some `words` show is no accent, or "" if it is one."""
    if kept_apart:
        return "The speaker keeps the two sounds apart"
    if words < _FEWEST_WORDS:
        return f"Only {words} different words bear on it"
    return "It does not apply every time" if share < _NEARLY_ALWAYS else ""


def _question(rule: Rule, places: Sequence[_Place], doubt: str) -> Question:
    """Return the question to ask of a discovered rule that is not spoken."""
    return {
        "word": "",
        "change": rule.text,
        "heard": sum(place.shown for place in places),
        "of": len(places),
        "advice": f"{doubt}. If it is right, put it in a file and build again with --rules.",
    }
