"""What the guards know of a language, from the data files in `rules/LANGUAGE/`. Each file describes its format."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.records.speech import Phones, PhoneSet, Token
from festvox_plugin.rules.forms import ENGLISH

# The features that strong-forms.txt may test, and their names in scheme/features.scm.
FEATURES = {
    "previous": "p.lisp_postlex_word",
    "next": "n.lisp_postlex_word",
    "canonical": "lisp_postlex_canonical",
    "tag": "pos",
    "previous-tag": "p.pos",
    "next-tag": "n.pos",
    "second-tag": "nn.pos",
    "second-previous-class": "pp.gpos",
    "previous-sound": "lisp_postlex_previous_sound",
    "previous-phone": "R:SylStructure.daughter1.daughter1.R:Segment.p.name",
    "next-sound": "lisp_postlex_next_sound",
    "previous-punctuation": "p.lisp_postlex_punctuation",
    "punctuation": "lisp_postlex_punctuation",
}

_US_PHONES = frozenset({"ax", "dh", "ih", "er", "uw"})


class WordTest(NamedTuple):
    """A demand on one feature of a token."""

    feature: str  # as scheme/features.scm names it
    values: frozenset[str]
    wanted: bool  # False demands any other value


class StrongContext(NamedTuple):
    """Some words, and a context in which they keep their strong forms."""

    words: frozenset[str]
    tests: tuple[WordTest, ...]  # all must pass

    def holds(self, token: Token) -> bool:
        """Return whether a token is in this context, whatever its word."""
        return all((token.features[feature] in values) == wanted for feature, values, wanted in self.tests)


class AccentFeature(NamedTuple):
    """One feature of a known accent, as accents.rules gives it."""

    description: str
    least_share: float  # of its places that must show it
    keeps: frozenset[str]  # phones that nothing discovered may change, if the speaker has this feature
    rules: list[str]


@dataclass(frozen=True, eq=False)
class Language:
    """The guards' data for one language. The default is a language that we know nothing of."""

    common_words: frozenset[str] = frozenset()
    strong_contexts: Mapping[str, list[StrongContext]] = field(default_factory=dict)  # by word
    strong_forms: Mapping[str, str] = field(default_factory=dict)  # word -> phones, where the lexicon's are weak
    whole_words: frozenset[str] = frozenset()  # that never lose their last phone
    shipped_rules: frozenset[str] = frozenset()  # the names of the language's own candidates
    safe_rules: Mapping[str, list[str]] = field(default_factory=dict)  # name -> conditions to add
    full_rules: Mapping[str, list[str]] = field(default_factory=dict)  # likewise
    slight_forms: frozenset[tuple[str, Phones]] = frozenset()  # weak forms that only the full set speaks
    weak_vowels: frozenset[str] = frozenset()
    homographs: frozenset[str] = frozenset()
    accents: tuple[AccentFeature, ...] = ()

    def is_strong(self, token: Token) -> bool:
        """Return whether a token must keep its strong form."""
        return any(context.holds(token) for context in self.strong_contexts.get(token.word, ()))


def language_of(words: Collection[str], phone_set: PhoneSet) -> Language:
    """Return the language of a database: the one whose common words are among its `words`, or whose phones it has."""
    for spoken in sorted(ENGLISH.parent.glob("*/spoken.txt")):
        language = read_language(spoken.parent)
        if 2 * len(language.common_words.intersection(words)) > len(language.common_words):
            return language
    return read_language(ENGLISH) if phone_set.features.keys() >= _US_PHONES else Language()


@cache
def read_language(folder: Path) -> Language:
    """Read the data files in a language's folder."""
    spoken, strong = list(_entries(folder / "spoken.txt")), list(_entries(folder / "strong-forms.txt"))

    def words(entries: list[tuple[str, str]], keyword: str) -> frozenset[str]:
        return frozenset(" ".join(text for name, text in entries if name == keyword).split())

    slight = (form.split() for name, text in spoken if name == "slight" for form in text.split("|"))
    shipped = _shipped_rules(folder)
    said = (text.partition(" ") for name, text in strong if name == "say")
    return Language(
        common_words=words(spoken, "common"),
        strong_contexts=_strong_contexts(strong),
        strong_forms={word: phones for word, _, phones in said},
        whole_words=words(strong, "whole"),
        shipped_rules=frozenset(shipped),
        safe_rules=_conditions_by_rule(spoken, "safe"),
        full_rules=_conditions_by_rule(spoken, "safe") | _conditions_by_rule(spoken, "full"),
        slight_forms=frozenset((word, tuple(phones)) for word, *phones in slight),
        weak_vowels=words(spoken, "weak-vowels"),
        homographs=words(spoken, "homographs"),
        accents=_read_accents(folder / "accents.rules", shipped),
    )


def _entries(path: Path) -> Iterator[tuple[str, str]]:
    """Yield the keyword and the text of each `KEYWORD: TEXT` in a file, with its indented lines joined on."""
    for _, line in content_lines(re.sub(r"\n +", " ", read_text(path))):
        keyword, _, text = line.partition(":")
        yield keyword, text.strip()


def _strong_contexts(entries: list[tuple[str, str]]) -> dict[str, list[StrongContext]]:
    """Return the contexts of each word, with the named lists written out."""
    lists: dict[str, frozenset[str]] = {}

    def expanded(names: str) -> frozenset[str]:
        members = (lists[name] if name.startswith("$") else {name} for name in re.findall(r"[^\s,]+", names))
        return frozenset().union(*members)

    def test(text: str) -> WordTest:
        feature, _, values = text.strip().partition("=")
        return WordTest(FEATURES[feature.removesuffix("!")], expanded(values), wanted=not feature.endswith("!"))

    by_word: dict[str, list[StrongContext]] = {}
    for keyword, text in entries:
        if keyword.startswith("$"):
            lists[keyword] = expanded(text)
        elif keyword == "strong":
            words, _, tests = text.partition("/")
            context = StrongContext(expanded(words), tuple(map(test, tests.split("&"))) if tests else ())
            for word in sorted(context.words):
                by_word.setdefault(word, []).append(context)
    return by_word


def _conditions_by_rule(entries: list[tuple[str, str]], rule_set: str) -> dict[str, list[str]]:
    """Return the conditions under which one rule set speaks each rule that it lists."""
    by_rule = {}
    for keyword, text in entries:
        if keyword == rule_set:
            names, _, conditions = text.partition("/")
            for name in names.split():
                by_rule[name] = [condition.strip() for condition in conditions.split("&") if condition]
    return by_rule


def _shipped_rules(folder: Path) -> dict[str, str]:
    """Return the text of each candidate rule in a language's folder, by name."""
    rules: dict[str, str] = {}
    for path in sorted(folder.glob("*.rules")):
        rules.update(re.findall(r"(?m)^([\w-]+): *(.*->.*)", read_text(path)))
    return rules


def _read_accents(path: Path, shipped: Mapping[str, str]) -> tuple[AccentFeature, ...]:
    """Read accents.rules, if the language has one. It may name the `shipped` rules."""
    features: list[AccentFeature] = []
    for _, line in content_lines(read_text(path) if path.exists() else ""):
        if line.startswith("accent:"):
            description, share, *keeps = line.removeprefix("accent:").split("|")
            phones = "".join(keeps).split()[1:]
            features.append(AccentFeature(description.strip(), float(share), frozenset(phones), []))
        else:
            features[-1].rules.append(shipped.get(line, line))
    return tuple(features)
