"""What an IPA symbol means: its segments, its distinctive features, and its classes in Festival's terms.

The features are PanPhon's (Mortensen et al., 2016). Only its table is read, since importing it takes seconds.
"""

import csv
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import PhoneSet

Features = Mapping[str, int]  # PanPhon's name for a feature -> 1, -1, or 0 where it does not apply

LONG, NASALISED, PALATALISED, SYLLABIC, NON_SYLLABIC, TIE = "ː", "\u0303", "ʲ", "\u0329", "\u032f", "\u0361"
TONES = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺˥˦˧˨˩"
FESTIVAL_FEATURES = ("vc", "vlng", "vheight", "vfront", "vrnd", "ctype", "cplace", "cvox", "vnas", "csoft")

_PHONE_SET = "ipa"  # the name of a phone set in the IPA, before its language
_DIACRITICS = "\u0300-\u0360\u0362-\u036fʰʱʲʷʼˀːˑ˞ˠˡˤᵝⁿ"
_SEGMENT = re.compile(f"([^{_DIACRITICS}{TONES}{TIE}])([{_DIACRITICS}{TONES}]*)")
# Letters that PanPhon lacks, and the nearest that it has.
_ALIASES = {"g": "ɡ", "ɚ": "ə", "ɝ": "ɜ", "ᵻ": "ɨ", "ᵿ": "ʉ", "ʜ": "ħ", "ʢ": "ʕ", "ⱱ": "ʋ"}
# PanPhon has no feature for these classes.
_CENTRAL, _REDUCED, _GLOTTAL_FRICATIVES = "ɨʉɘɵəɚɜɝɞɐaᵻᵿ", "əɚᵻ", "hɦ"
# How much a difference in each feature counts towards the distance between two phones. The rest count 1.
_WEIGHTS = {"syl": 8, "son": 3, "cons": 2, "cont": 2, "nas": 3, "lab": 2, "cor": 2, "lat": 2, "voi": 1.5, "tense": 0.5}
_DIACRITIC_WEIGHT = 0.3


def ipa_phone_set(phones: Iterable[str], pause: str, language: str = "") -> PhoneSet:
    """Return `phones` with their classes. The set is named `ipa`, or with a language tag as in `ipa-en-us`."""
    name = f"{_PHONE_SET}-{language}" if language else _PHONE_SET
    return PhoneSet(name, pause, {phone: festival_features(phone) for phone in sorted(phones)})


def is_ipa_set(phone_set: PhoneSet, language: str = "") -> bool:
    """Whether `ipa_phone_set` made this phone set; with `language`, such as "en", for that or a dialect of it."""
    return f"{phone_set.name}-".startswith(f"{_PHONE_SET}-{language}-" if language else f"{_PHONE_SET}-")


@cache
def segments(phone: str) -> tuple[str, ...]:
    """Split a phone into its letters, each with its diacritics. What is not IPA is left out, as are ties."""
    found = _SEGMENT.findall(decomposed(phone))
    return tuple(letter + marks for letter, marks in found if _ALIASES.get(letter, letter) in _table())


def decomposed(phone: str) -> str:
    """Return a phone with each diacritic as a character of its own. The cedilla of ç is no diacritic."""
    return unicodedata.normalize("NFD", phone).replace("c\u0327", "ç")


def are_ipa(phones: Collection[str]) -> bool:
    """Whether a phone set is written in the IPA, but for a stray symbol in ten. ASCII alone is taken not to be."""
    if all(phone.isascii() for phone in phones):
        return False
    return sum(map(is_ipa, phones)) >= 0.9 * len(phones)


def is_ipa(phone: str) -> bool:
    """Whether a phone is made of IPA letters and diacritics alone, after any mark of stress."""
    letters = "".join(segments(phone))
    return bool(letters) and letters == decomposed(phone).replace(TIE, "").lstrip("ˈˌ")


def is_vowel(phone: str) -> bool:
    """Whether a phone can be the nucleus of a syllable: a vowel, a diphthong or a syllabic consonant."""
    return any(_is_syllabic(segment) for segment in segments(phone))


def is_affricate(stop: str, fricative: str) -> bool:
    """Whether two segments are a stop and a fricative that can make one phone."""
    first, second = _letter_features(stop), _letter_features(fricative)
    manners = (first["son"], first["cont"], second["son"], second["cont"])
    return manners == (-1, -1, -1, 1) and (first["cor"], first["lab"]) == (second["cor"], second["lab"])


def tone_of(phone: str) -> str:
    """Return the tone marks of a phone, or "" if it has none."""
    return "".join(character for character in phone if character in TONES)


@cache
def features(phone: str) -> Features:
    """Return the features of a phone's main letter: the nucleus of a diphthong, or the release of an affricate."""
    parts = segments(phone)
    if len(parts) > 1 and is_affricate(parts[0], parts[1]):
        return {**_letter_features(parts[1]), "cont": -1, "delrel": 1}
    return {**_letter_features(_main_segment(phone)), "syl": 1 if is_vowel(phone) else -1}


def festival_features(phone: str) -> dict[str, str]:
    """Return a value for each of FESTIVAL_FEATURES, as Festival's own phone sets use them; "0" where none applies.

    Festival has no name for two of them: `vnas` marks a nasal vowel, and `csoft` a palatalised consonant.
    """
    values = dict.fromkeys(FESTIVAL_FEATURES, "0")
    values["vc"] = _sign(is_vowel(phone))
    if _letter_features(_main_segment(phone))["syl"] > 0 and is_vowel(phone):
        return values | _vowel_features(phone)
    place = "g" if _main_segment(phone)[0] in _GLOTTAL_FRICATIVES else _place(features(phone))
    voiced = features(phone)["voi"] > 0 and not re.search("[\u0325\u030a]", decomposed(phone))
    return values | {"ctype": _manner(phone), "cplace": place, "cvox": _sign(voiced), "csoft": _sign("ʲ" in phone)}


def nearest(phone: str, candidates: Iterable[str]) -> str:
    """Return the one of `candidates` that is most like `phone`; of several as near, the first."""
    return min(candidates, key=lambda candidate: distance(phone, candidate))


@cache
def distance(first: str, second: str) -> float:
    """Return how unlike two phones are: a weighted count of the features and diacritics in which they differ."""
    ours, theirs = features(first), features(second)
    total = sum(_WEIGHTS.get(name, 1) * abs(ours[name] - theirs[name]) / 2 for name in ours)
    if (_main_segment(first)[0] in _CENTRAL) != (_main_segment(second)[0] in _CENTRAL):
        total += 1
    return total + _DIACRITIC_WEIGHT * len(set(decomposed(first)) ^ set(decomposed(second)))


def _vowel_features(phone: str) -> dict[str, str]:
    letter, values = _main_segment(phone)[0], features(phone)
    if len(segments(phone)) > 1:
        length = "d"
    elif LONG in phone:
        length = "l"
    else:
        length = "a" if letter in _REDUCED else "s"
    height = "1" if values["hi"] > 0 else "3" if values["lo"] > 0 else "2"
    frontness = "2" if letter in _CENTRAL else "3" if values["back"] > 0 else "1"
    rounded, nasal = _sign(values["round"] > 0), _sign(NASALISED in decomposed(phone))
    return {"vlng": length, "vheight": height, "vfront": frontness, "vrnd": rounded, "vnas": nasal}


def _manner(phone: str) -> str:
    """Return a consonant's `ctype`. Taps and trills count as approximants, as Festival's `r` does."""
    values = features(phone)
    if values["nas"] > 0:
        return "n"
    if values["cont"] < 0 and (values["son"] < 0 or values["cg"] > 0):
        return "a" if values["delrel"] > 0 else "s"
    if values["son"] < 0 or _main_segment(phone)[0] in _GLOTTAL_FRICATIVES:
        return "f"
    return "l" if values["lat"] > 0 else "r"


def _place(values: Features) -> str:
    """Return a consonant's `cplace`. Postalveolars and retroflexes count as palatal, and uvulars as velar."""
    if values["lab"] > 0:
        return "b" if values["strid"] > 0 else "l"
    if values["cor"] > 0:
        if values["ant"] < 0:
            return "p"
        return "d" if values["distr"] > 0 else "a"
    if values["back"] > 0 and values["lo"] < 0:
        return "v"
    return "p" if values["hi"] > 0 else "g"


def _sign(present: bool) -> str:
    return "+" if present else "-"


def _main_segment(phone: str) -> str:
    parts = segments(phone)
    return next((segment for segment in parts if _is_syllabic(segment)), parts[0])


def _is_syllabic(segment: str) -> bool:
    return SYLLABIC in segment or (_letter_features(segment)["syl"] > 0 and NON_SYLLABIC not in segment)


def _letter_features(segment: str) -> Features:
    return _table()[_ALIASES.get(segment[0], segment[0])]


@cache
def _table() -> dict[str, Features]:
    """Return the features of each IPA letter."""
    package = find_spec("panphon")
    if package is None or package.origin is None:
        raise PostlexError("PanPhon, which gives the classes of IPA phones, is missing. Run: pip install panphon")
    signs = {"+": 1, "-": -1, "0": 0}
    table: dict[str, Features] = {}
    with (Path(package.origin).parent / "data" / "ipa_bases.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            letter = decomposed(row.pop("ipa"))
            if len(letter) == 1 and letter not in TONES:
                table[letter] = {name: signs[value] for name, value in row.items()}
    return table
