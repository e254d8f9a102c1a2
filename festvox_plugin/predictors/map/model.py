"""The MAP predictor: the Python twin of scheme/map.scm."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.sexpr import comment, quote
from festvox_plugin.predictors.examples import Key, key_of
from festvox_plugin.predictors.phone_rules import first_come, format_rule, possible_edits
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.speech import PhoneSet, Pronunciation, Token, Utterance
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Variant

BINS = 5  # of speaking rate, from fast to slow; the middle one holds the speaker's usual rate
USUAL_BIN = BINS // 2
MOST_SYLLABLES = 3  # longer words count as this long
EVEN_ODDS = 50  # percent; a phone rule applies where it is likelier than this

Cells = tuple[int, ...]  # percentages for each bin before a consonant or pause, then for each before a vowel


class WeightedForm(NamedTuple):
    """A whole-word form, and its probability in each context and rate bin."""

    pronunciation: Pronunciation
    cells: Cells


def before_vowel(token: Token) -> int:
    """Return the index of a token's context: 1 before a vowel, else 0 (C+V and C-V in the paper's equation 10)."""
    return int(token.features["lisp_postlex_next_sound"] == "vowel")


def length_of(token: Token) -> int:
    """Return the number of a token's canonical syllables, up to `MOST_SYLLABLES`."""
    return min(len(token.canonical), MOST_SYLLABLES)


@dataclass(frozen=True, slots=True)
class Map:
    """Variant probabilities by word, following context and speaking rate (Jouvet et al., 2010, equations 10, 11)."""

    name: ClassVar[str] = "map"

    phone_set: PhoneSet
    edges: Sequence[float]  # between the bins, as values of Duration_Stretch
    words: Mapping[Key, Sequence[WeightedForm]]  # the canonical form first
    rules: Mapping[str, Rule]
    by_length: Mapping[str, Sequence[Cells]]  # rule -> a row for each length of word
    by_word: Mapping[str, Mapping[str, Cells]]  # rule -> the words that differ from their length's row
    score_labels: Callable[[Sequence[LabelledUtterance]], list[float]]  # from the unrounded estimates
    stretch: float = 1.0  # Festival's Duration_Stretch: above 1 is slower

    def predict(self, utterances: Sequence[Utterance]) -> list[Pronunciation]:
        """Return each token's likeliest form. If that is the canonical one, the likely phone rules apply to it."""
        tokens = [token for utterance in utterances for token in utterance.tokens]
        names = {rule: name for name, rule in self.rules.items()}
        rate_bin = bisect_left(self.edges, self.stretch)
        predicted = []
        for token, edits in zip(tokens, possible_edits(utterances, self.phone_set, names), strict=True):
            cell = BINS * before_vowel(token) + rate_bin
            forms = self.words.get(key_of(token))
            form = max(forms, key=lambda form: form.cells[cell]).pronunciation if forms else token.canonical
            if form == token.canonical:
                likely = [edit for edit in edits if self._rule_cells(names[edit.rule], token)[cell] > EVEN_ODDS]
                form = Variant(form, None, first_come(likely)).pronunciation(self.phone_set.vowels) or form
            predicted.append(form)
        return predicted

    def _rule_cells(self, name: str, token: Token) -> Cells:
        """Return how often a rule applies in a token's word, or else in words of its length."""
        return self.by_word[name].get(token.word) or self.by_length[name][length_of(token) - 1]

    def probabilities(self, utterances: Sequence[LabelledUtterance], analyses: Sequence[Utterance]) -> list[float]:
        """Return the probability of each token's realised phones. The utterances must be among the examples."""
        return self.score_labels(utterances)

    def scheme(self) -> str:
        """Return the bin edges, word forms, phone rules and their rates as Scheme data."""
        lines = [f"((edges {' '.join(map(str, self.edges))})", " (words"]
        for (word, canonical), forms in sorted(self.words.items()):
            lines.append(f"  ({quote(word)} {quote('_'.join(canonical))}")
            lines += [f"   ({format_pronunciation(form)} {_format_cells(cells)})" for form, cells in forms]
            lines[-1] += ")"
        lines += ["  )", " (rules"]
        for name, rule in self.rules.items():
            lines += [f"  {comment(rule.text)}", format_rule(name, rule)]
        lines += ["  )", " (rates"]
        for name in self.rules:
            by_length = " ".join(f"({_format_cells(cells)})" for cells in self.by_length[name])
            lines.append(f"  ({quote(name)} ({by_length})")
            lines += [
                f"   ({quote(word)} {_format_cells(cells)})" for word, cells in sorted(self.by_word[name].items())
            ]
            lines[-1] += ")"
        return "\n".join([*lines, "  ))"])


def _format_cells(cells: Cells) -> str:
    return " ".join(map(str, cells))
