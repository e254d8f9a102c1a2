"""The MAP predictor: the Python twin of scheme/map.scm."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.sexpr import comment, quote
from festvox_plugin.predictors.examples import Key, key_of
from festvox_plugin.predictors.phone_rules import first_come, format_rule, possible_edits
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.speech import PhoneSet, Pronunciation, Token, Utterance
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Variant

BINS = 5  # of speaking rate, from fast to slow; the middle one holds the speaker's usual rate
MOST_SYLLABLES = 3  # longer words count as this long

Cells = tuple[int, ...]  # percentages for each bin before a consonant or pause, then for each before a vowel


def before_vowel(token: Token) -> int:
    return int(token.features["lisp_postlex_next_sound"] == "vowel")


def length_of(token: Token) -> int:
    return min(len(token.canonical), MOST_SYLLABLES)


@dataclass(frozen=True, slots=True)
class Map:
    name: ClassVar[str] = "map"

    phone_set: PhoneSet
    edges: Sequence[float]  # between the bins, as values of Duration_Stretch
    words: Mapping[Key, Sequence[tuple[Pronunciation, Cells]]]  # the canonical form first
    rules: Mapping[str, Rule]
    by_length: Mapping[str, Sequence[Cells]]  # rule -> a row for each length of word
    by_word: Mapping[str, Mapping[str, Cells]]  # rule -> the words that differ from their length's row
    chances: Callable[[Sequence[LabelledUtterance]], list[float]]
    stretch: float = 1.0

    def predict(self, utterances: Sequence[Utterance]) -> list[Pronunciation]:
        tokens = [token for utterance in utterances for token in utterance.tokens]
        names = {rule: name for name, rule in self.rules.items()}
        predicted = []
        for token, edits in zip(tokens, possible_edits(utterances, self.phone_set, names), strict=True):
            cell = BINS * before_vowel(token) + bisect_left(self.edges, self.stretch)
            form = max(self.words.get(key_of(token), ()), key=lambda pair: pair[1][cell], default=(token.canonical,))[0]
            if form == token.canonical:
                rows = ((edit, self.by_word[names[edit.rule]].get(token.word)) for edit in edits)
                fired = (
                    edit
                    for edit, row in rows
                    if (row or self.by_length[names[edit.rule]][length_of(token) - 1])[cell] > 50
                )
                form = Variant(form, None, first_come(fired)).pronunciation(self.phone_set.vowels) or form
            predicted.append(form)
        return predicted

    def probabilities(self, utterances: Sequence[LabelledUtterance], analyses: Sequence[Utterance]) -> list[float]:
        return self.chances(utterances)

    def scheme(self) -> str:
        lines = [f"((edges {' '.join(map(str, self.edges))})", " (words"]
        for (word, canonical), forms in sorted(self.words.items()):
            lines.append(f"  ({quote(word)} {quote('_'.join(canonical))}")
            lines += [f"   ({format_pronunciation(form)} {_row(cells)})" for form, cells in forms]
            lines[-1] += ")"
        lines += ["  )", " (rules"]
        for name, rule in self.rules.items():
            lines += [f"  {comment(rule.text)}", format_rule(name, rule)]
        lines += ["  )", " (rates"]
        for name in self.rules:
            lines.append(f"  ({quote(name)} ({' '.join(f'({_row(cells)})' for cells in self.by_length[name])})")
            lines += [f"   ({quote(word)} {_row(cells)})" for word, cells in sorted(self.by_word[name].items())]
            lines[-1] += ")"
        return "\n".join([*lines, "  ))"])


def _row(cells: Cells) -> str:
    return " ".join(map(str, cells))
