"""Read the part of a dictionary's line that follows the word: probabilities, phones, stress and tones.

Many symbols can be read in two ways: `1` is a probability or an X-SAMPA vowel, and the 1 of `ai1` is stress or a tone.
The whole file decides, once, as a `Notation`.
"""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import takewhile

from anyascii import anyascii

Form = list[tuple[str, int | None]]  # each phone, with the stress that is marked for it, if any

_NUMBER = re.compile(r"(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_STRESSED = re.compile(r"([A-Za-z]{2}|AXR|axr)([012])")
_NUMBERED = re.compile(r"([A-Za-z]+)(\d+)", re.ASCII)
_BRACKETED = re.compile(r"/[^/]+/(\s*[,;]\s*/[^/]+/)*|\[[^][]+\](\s*[,;]\s*\[[^][]+\])*")
_STRESS_MARKS = {"ˈ": 1, '"': 1, "'": 1, "ˌ": 2, "%": 2}
_BOUNDARIES = frozenset(".-‿|")
_TIES = "\u0361\u035c"
_UNSTATED_PROBABILITY = 0.99  # the highest that MFA writes
_MFA_NUMBERS = 4  # the form's probability, and three for the silence around it

_ARPABET_VOWELS = frozenset(
    {"aa", "ae", "ah", "ao", "aw", "ax", "axr", "ay", "eh", "er", "ey", "ih", "ix", "iy", "ow", "oy", "uh", "uw", "ux"}
)
_IPA_VOWELS = frozenset("ɨʉɯɪʏʊøɘɵɤəɚɛœɜɝɞʌɔæɐɶɑɒ@{")
_SAMPA_SIGNS = frozenset("1236789@{}&")  # vowels all
_NOT_VOWELS = frozenset({"uy", "M\\"})  # CMUSphinx's French glide, and X-SAMPA's velar one


@dataclass(frozen=True, slots=True)
class Notation:
    """How one dictionary writes its pronunciations."""

    weighted: bool  # whether a whole number before the phones is a probability
    stress_digits: bool  # whether the 1 of AH1 is stress, and no part of the phone's name
    tones_apart: bool  # whether a digit after a syllable is its tone: m a 3
    unspaced: bool  # whether most words have nothing between their phones
    phones: frozenset[str]  # the symbols that stand between spaces

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Notation":
        """Tell the notation from what follows the word on each line."""
        rows = [text.split() for text in texts if text]
        numbered = [row for row in rows if len(row) > 1 and _NUMBER.fullmatch(row[0])]
        has_fractions = any(not row[0].isdigit() for row in numbered)
        weighted = has_fractions or (len(numbered) == len(rows) and all(row[0] == "1" for row in numbered))
        if numbered:
            rows = [_without_numbers(text, weighted)[1] for text in texts if text]
        spaced = [row for row in rows if len(row) > 1 and not row[0].endswith(("/,", "],"))]
        phones = frozenset().union(*spaced)
        unspaced = sum(len(row) == 1 and len(row[0]) > 2 for row in rows) > len(spaced)
        symbols = phones.union(*(row for row in rows if len(row) == 1))
        return cls(weighted, _digits_are_stress(symbols), _has_tones_apart(spaced, phones), unspaced, phones)

    def read(self, text: str) -> list[tuple[float, Form]]:
        """Return the probability and the phones of each pronunciation in `text`. Most lines have one."""
        probability, symbols = _without_numbers(text, self.weighted)
        written = " ".join(symbols)
        if not _BRACKETED.fullmatch(written):
            return [(probability, self._form(symbols, bracketed=False))]
        alternatives = re.findall(r"[/\[]([^][/]+)[/\]]", written)
        return [(probability, self._form(each.split(), bracketed=written[0] == "/")) for each in alternatives]

    def _form(self, symbols: list[str], *, bracketed: bool) -> Form:
        """Return the phones among `symbols`. A stress mark that stands alone goes to the next vowel."""
        if self.unspaced or (len(symbols) == 1 and self._is_run_together(symbols[0], bracketed)):
            symbols = [segment for symbol in symbols for segment in _ipa_segments(symbol)]
        form: Form = []
        stress = None
        for symbol in symbols:
            stressed = _STRESSED.fullmatch(symbol) if self.stress_digits else None
            if symbol in _STRESS_MARKS:
                stress = _STRESS_MARKS[symbol]
            elif stressed:
                form.append((stressed[1], int(stressed[2])))
            elif form and (_is_tone_letters(symbol) or (self.tones_apart and symbol.isdigit())):
                _add_tone(form, symbol)
            elif stress and is_vowel(symbol, self.phones):
                form.append((symbol, stress))
                stress = None
            elif symbol not in _BOUNDARIES:
                form.append((symbol, None))
        return form

    def _is_run_together(self, symbol: str, bracketed: bool) -> bool:
        """Return whether the only symbol of a line is a whole word in the IPA, rather than one phone such as aɪ."""
        if symbol in self.phones or (symbol.isascii() and not bracketed):
            return False
        sounds = [segment for segment in _ipa_segments(symbol) if segment not in _STRESS_MARKS]
        return len({is_vowel(sound, self.phones) for sound in sounds}) > 1


def is_vowel(phone: str, phones: Collection[str]) -> bool:
    """Guess from its name whether a phone is a vowel. The other `phones` tell the alphabet."""
    first = phone.lstrip("ˈˌ\"%'(")[:1]
    if phone in _NOT_VOWELS or not first or first in "ɥʔʕ":
        return False
    if first in _IPA_VOWELS or first in _SAMPA_SIGNS:
        return True
    if first in "QVM":  # vowels in X-SAMPA, which has small letters too; consonants in the ARPAbet
        return any(other[0] in _SAMPA_SIGNS for other in phones) and any(other.islower() for other in phones)
    return anyascii(first).lower()[:1] in set("aeiouy" if "j" in phones else "aeiou")  # where j is the glide


def _without_numbers(text: str, weighted: bool) -> tuple[float, list[str]]:
    """Return a line's probability, and the symbols that follow the numbers of MFA's or Kaldi's format."""
    symbols = text.split()
    numbers = list(takewhile(_NUMBER.fullmatch, symbols))
    if not numbers:
        return _UNSTATED_PROBABILITY, symbols
    before, tab, last_column = text.rpartition("\t")
    if tab and (" " in last_column or before == "1") and len(before.split()) <= len(numbers):
        count = len(before.split())
    elif weighted and len(numbers) >= _MFA_NUMBERS:
        count = _MFA_NUMBERS
    else:
        fractions = [place for place, number in enumerate(numbers, 1) if not number.isdigit()]
        count = max(fractions, default=int(weighted and numbers[0] in "01" and len(symbols) > 1))
    return float(numbers[0].replace(",", ".")) if count else _UNSTATED_PROBABILITY, symbols[count:]


def _digits_are_stress(symbols: frozenset[str]) -> bool:
    """Tell stress digits from tones. Stress has a 0, or else leaves unstressed vowels bare, and never passes 2."""
    matches = [match for match in map(_NUMBERED.fullmatch, symbols) if match]
    stems, digits = {match[1] for match in matches}, {match[2] for match in matches}
    if {stem.lower() for stem in stems} <= _ARPABET_VOWELS and ("0" in digits or digits <= {"1", "2"}):
        return True
    return digits <= {"0", "1", "2"} and ("0" in digits or digits == {"1"} or not stems.isdisjoint(symbols))


def _has_tones_apart(rows: list[list[str]], phones: frozenset[str]) -> bool:
    """Return whether bare digits are tones: every word that has one ends in one, and each closes a syllable."""
    digits = {phone for phone in phones if phone.isdigit()}
    if len(digits) < 2:
        return False
    kinds = {phone: "V" if is_vowel(phone, phones) else "C" for phone in phones} | dict.fromkeys(digits, "T")
    shapes = ["".join(kinds[phone] for phone in row) for row in rows if not digits.isdisjoint(row)]
    syllables = sum(bool(re.fullmatch("(C*V+C*T)+", shape)) for shape in shapes)
    return syllables > 0.95 * len(shapes)  # a syllabic nasal has no vowel


def _is_tone_letters(symbol: str) -> bool:
    return not symbol.strip("˥˦˧˨˩¹²³⁴⁵")


def _add_tone(form: Form, tone: str) -> None:
    """Make `tone` part of the name of the last vowel of `form`, or else of its last phone."""
    place = max((place for place, (phone, _) in enumerate(form) if is_vowel(phone, ())), default=-1)
    if form[place][0][-1].isdigit():  # the vowel of an earlier syllable
        place = -1
    form[place] = (form[place][0] + tone, form[place][1])


def _ipa_segments(word: str) -> list[str]:
    """Split IPA into stress marks, tones and phones. A phone is a letter with its diacritics, or two that are tied."""
    segments: list[str] = []
    for character in word:
        last = segments[-1] if segments else ""
        if character in _STRESS_MARKS or not last or last in _STRESS_MARKS or last in _BOUNDARIES:
            joins = False
        elif _is_tone_letters(character):
            joins = _is_tone_letters(last)
        else:
            is_diacritic = unicodedata.category(character) in ("Mn", "Lm", "Sk") or character == ":"
            joins = is_diacritic or character.isdigit() or last[-1] in _TIES
        if joins:
            segments[-1] += character
        elif character not in "(),":
            segments.append(character)
    return segments
