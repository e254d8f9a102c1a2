"""The features of a canonical phone, after Qader et al. (2015): the Python twin of those in scheme/crf.scm."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import snowballstemmer
from pocketsphinx import NGramModel, get_model_path

from align.models.sphinx import english_dictionary_path
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.predictors.tables import path
from festvox_plugin.records.speech import Phones, PhoneSet, Pronunciation, Utterance, phones_of

# The paper's Table 1, in the order of its votes. It keeps the first nine.
LINGUISTIC = (
    "phoneme", "word", "stop_word", "stress", "syllable_part", "word_frequency", "reverse_syllable_position",
    "syllable_position", "syllable_location", "own_stem_frequency", "own_word_frequency", "syllable_type", "pos",
    "syllables", "stem_frequency", "grapheme", "word_length", "reverse_utterance_position", "utterance_position",
    "word_position", "reverse_word_position", "occurrence",
)  # fmt: skip
PAPERS_CHOICE = LINGUISTIC[:9]
ARTICULATORY = "articulatory"  # the phone set's features of the two neighbours

Row = dict[str, str]  # one phone's features
Bands = Mapping[str, Mapping[str, str]]  # feature -> word -> "frequent" or "medium"; other words are rare

_PATHS = {
    "phoneme": "name",
    "stress": path("stress", 0),
    "syllable_part": path("part", 0),
    "syllable_position": "pos_in_syl",
    "pos": path("pos", 0),
    "syllable_location": "R:SylStructure.parent.position_type",
}
_STOP_WORDS = 500  # in English, as in the paper's section 2
_DATABASE_STOP_WORDS = 50  # in other languages, where they come from the database's small vocabulary
_STEM_LETTERS = 5  # outside English
_BANDS = ("frequent", "medium")  # the last third of the mass is rare, and is not listed
_LOG_BASE = 1.0001  # of PocketSphinx's log probabilities
_RAREST_ENGLISH = 2e-6  # unigram probability
_FARTHEST = 9  # counts stop here


class _Neighbour(NamedTuple):
    """A column that describes another phone of the window, such as `near -1` or `far 1 ctype`."""

    column: str
    crosses_words: bool
    offset: int
    trait: str | None  # one of the phone set's features, or None for the phone's name

    @classmethod
    def parse(cls, column: str) -> "_Neighbour":
        side, offset, *trait = column.split()
        return cls(column, side == "far", int(offset), trait[0] if trait else None)


def columns(names: Sequence[str], window: int, across: bool, phone_set: PhoneSet) -> list[str]:
    """Return the columns of some features and a window. `far` looks across words; `near` sees # beyond its own."""
    side = "far" if across else "near"
    wanted = [name for name in names if name != ARTICULATORY]
    if across:
        wanted.append("boundary")  # as in the paper's section 4.1
    wanted += [f"{side} {offset}" for offset in range(-window, window + 1) if offset != 0]
    if ARTICULATORY in names:
        traits = next(iter(phone_set.features.values()))
        wanted += [f"{side} {offset} {trait}" for offset in (-1, 1) for trait in traits]
    return wanted


def scheme_feature(column: str) -> str:
    """Return a column as scheme/crf.scm knows it: as one of Festival's own paths if it can be, which is faster."""
    match column.split():
        case ["far", offset]:
            return quote(path("phone", int(offset)))
        case [name] if name in _PATHS:
            return quote(_PATHS[name])
    return f"({column})"


def phone_rows(utterance: Utterance, wanted: Sequence[str], bands: Bands, phone_set: PhoneSet) -> Iterator[list[Row]]:
    """Yield, for each token, a row of the `wanted` columns for each of its canonical phones."""
    plain = [column for column in wanted if " " not in column]
    neighbours = [_Neighbour.parse(column) for column in wanted if " " in column]
    segments, starts = _segments(utterance, phone_set.pause)
    for token, start, values in zip(utterance.tokens, starts, _word_values(utterance, bands), strict=True):
        phones = phones_of(token.canonical)
        rows = []
        for index, phone_values in enumerate(
            _phone_values(token.canonical, token.features["lisp_postlex_word"], phone_set.vowels)
        ):
            values |= phone_values
            row = {column: values[column] for column in plain}
            for column, crosses_words, offset, trait in neighbours:
                if crosses_words:
                    position = start + index + offset
                    phone = segments[position] if 0 <= position < len(segments) else "0"
                else:
                    phone = phones[index + offset] if 0 <= index + offset < len(phones) else "#"
                row[column] = phone_set.features.get(phone, {}).get(trait, "none") if trait else phone
            rows.append(row)
        yield rows


def _segments(utterance: Utterance, pause: str) -> tuple[list[str], list[int]]:
    """Return an utterance's canonical phones with its predicted pauses, and where each token starts among them."""
    segments, starts = [pause], []
    for token in utterance.tokens:
        starts.append(len(segments))
        segments += phones_of(token.canonical)
        if token.before_pause:
            segments.append(pause)
    return segments, starts


def _word_values(utterance: Utterance, bands: Bands) -> Iterator[Row]:
    """Yield the features that all the phones of each token share."""
    occurrences: Counter[str] = Counter()
    for position, token in enumerate(utterance.tokens):
        word = token.features["lisp_postlex_word"]
        yield {name: band_of.get(word, "rare") for name, band_of in bands.items()} | {
            "word": word,
            "pos": token.pos,
            "syllables": _capped(len(token.canonical)),
            "word_length": _capped(len(word)),
            "utterance_position": _capped(position),
            "reverse_utterance_position": _capped(len(utterance.tokens) - 1 - position),
            "occurrence": _capped(occurrences[word]),
        }
        occurrences[word] += 1


def _phone_values(canonical: Pronunciation, word: str, vowels: frozenset[str]) -> Iterator[Row]:
    """Yield the features of each phone's place in its syllable and its word."""
    phone_count = len(phones_of(canonical))
    index = 0
    for number, (phones, stress) in enumerate(canonical):
        for position, phone in enumerate(phones):
            yield {
                "phoneme": phone,
                "stress": _capped(stress),
                "syllable_location": _location(number, len(canonical)),
                "syllable_type": "open" if phones[-1] in vowels else "closed",
                "syllable_part": _syllable_part(phones, position, vowels),
                "syllable_position": str(position),
                "reverse_syllable_position": str(len(phones) - 1 - position),
                "word_position": _capped(index),
                "reverse_word_position": _capped(phone_count - 1 - index),
                "boundary": _location(index, phone_count),
                "grapheme": word[index * len(word) // phone_count],  # the letter as far through the word as the phone
            }
            index += 1


@cache
def _capped(count: int) -> str:
    return str(min(count, _FARTHEST))


def _location(index: int, count: int) -> str:
    """Name a place in a sequence as Festival's `position_type` does."""
    if count == 1:
        return "single"
    if index == 0:
        return "initial"
    return "final" if index == count - 1 else "mid"


def _syllable_part(syllable: Phones, position: int, vowels: frozenset[str]) -> str:
    if syllable[position] in vowels:
        return "nucleus"
    return "onset" if vowels.isdisjoint(syllable[:position]) else "coda"


def frequency_bands(words: Sequence[str], wanted: Sequence[str], *, english: bool) -> Bands:
    """Return the word lists that the `wanted` features need. Outside English, the database stands for the language."""
    in_database = Counter(words)
    stem: Callable[[str], str] = snowballstemmer.stemmer("english").stemWord if english else _first_letters

    def in_language() -> Mapping[str, float]:
        return _english_unigrams() if english else in_database

    bands = {}
    if "stop_word" in wanted:
        count = _STOP_WORDS if english else _DATABASE_STOP_WORDS
        bands["stop_word"] = dict.fromkeys(_ranked(in_language())[:count], "frequent")
    if "word_frequency" in wanted:
        bands["word_frequency"] = _thirds(in_language())
    if "stem_frequency" in wanted:
        bands["stem_frequency"] = _thirds(in_language(), stem)
    if "own_word_frequency" in wanted:
        bands["own_word_frequency"] = _thirds(in_database)
    if "own_stem_frequency" in wanted:
        bands["own_stem_frequency"] = _thirds(in_database, stem)
    return bands


def _first_letters(word: str) -> str:
    return word[:_STEM_LETTERS]


def _ranked(masses: Mapping[str, float]) -> list[str]:
    return sorted(masses, key=lambda word: (-masses[word], word))


def _thirds(masses: Mapping[str, float], stem: Callable[[str], str] = str) -> dict[str, str]:
    """Put words, or their stems, in three bands of equal mass (section 2). Return the band of each that is not rare."""
    stems = {word: stem(word) for word in masses}
    totals: dict[str, float] = {}
    for word, mass in masses.items():
        totals[stems[word]] = totals.get(stems[word], 0) + mass
    bands, reached, whole = {}, 0.0, sum(totals.values())
    for name in _ranked(totals):
        third = int(3 * reached / whole)
        if third < len(_BANDS):
            bands[name] = _BANDS[third]
        reached += totals[name]
    return {word: bands[stems[word]] for word in _ranked(masses) if stems[word] in bands}


@cache
def _english_unigrams() -> dict[str, float]:
    """Return the probability of each common word in PocketSphinx's language model."""
    model = NGramModel.readfile(get_model_path("en-us/en-us.lm.bin"))
    words = {line.partition(" ")[0] for line in english_dictionary_path().read_text("utf-8").splitlines()}
    masses = {word: math.pow(_LOG_BASE, model.prob([word])) for word in sorted(words)}
    return {word: mass for word, mass in masses.items() if mass > _RAREST_ENGLISH}
