"""The features of a canonical phone, after Qader et al. (2015): the Python twin of those in scheme/crf.scm."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

import snowballstemmer
from pocketsphinx import NGramModel, get_model_path

from align.models.sphinx import english_dictionary
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.predictors.tables import path
from festvox_plugin.records.speech import PhoneSet, Utterance, phones_of

# In the order of the paper's votes. It keeps the first nine.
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
_STOP_WORDS = 500
_FARTHEST = 9  # counts stop here


def columns(names: Sequence[str], window: int, across: bool, phone_set: PhoneSet) -> list[str]:
    """Return the columns of some features and a window. `far` looks across words; `near` sees # beyond its own."""
    side = "far" if across else "near"
    found = [name for name in names if name != ARTICULATORY] + ["boundary"] * across
    found += [f"{side} {offset}" for offset in range(-window, window + 1) if offset]
    traits = next(iter(phone_set.features.values())) if ARTICULATORY in names else ()
    return found + [f"{side} {offset} {trait}" for offset in (-1, 1) for trait in traits]


def scheme_feature(column: str) -> str:
    """Return a column as scheme/crf.scm knows it: as one of Festival's own paths if it can be, which is faster."""
    match column.split():
        case ["far", offset]:
            return quote(path("phone", int(offset)))
        case [name] if name in _PATHS:
            return quote(_PATHS[name])
    return f"({column})"


def phone_rows(utterance: Utterance, wanted: Sequence[str], bands: Bands, phone_set: PhoneSet) -> Iterator[list[Row]]:
    """Yield the rows of each token."""
    line = [phone_set.pause]
    for token in utterance.tokens:
        line += [*phones_of(token.canonical), *[phone_set.pause] * token.before_pause]
    windows = [(name, name.split()[0], int(name.split()[1]), name.split()[2:]) for name in wanted if " " in name]
    plain = [name for name in wanted if " " not in name]
    at = 1
    said: Counter[str] = Counter()
    for place, token in enumerate(utterance.tokens):
        word, phones = token.features["lisp_postlex_word"], phones_of(token.canonical)
        spelling = word.encode()
        values: dict[str, object] = {name: table.get(word, "rare") for name, table in bands.items()}
        values |= {"word": word, "pos": token.pos, "syllables": len(token.canonical), "word_length": len(spelling)}
        values |= {
            "utterance_position": place,
            "reverse_utterance_position": len(utterance.tokens) - 1 - place,
            "occurrence": said[word],
        }
        said[word] += 1
        rows: list[Row] = []
        for number, (own, stress) in enumerate(token.canonical):
            last = number == len(token.canonical) - 1
            values["syllable_location"] = (("mid", "final"), ("initial", "single"))[number == 0][last]
            values |= {"stress": stress, "syllable_type": "open" if own[-1] in phone_set.vowels else "closed"}
            for position, phone in enumerate(own):
                index, follows_vowel = len(rows), not phone_set.vowels.isdisjoint(own[:position])
                letter = spelling[index * len(spelling) // len(phones)]
                values |= {
                    "phoneme": phone,
                    "syllable_part": "nucleus" if phone in phone_set.vowels else "coda" if follows_vowel else "onset",
                    "syllable_position": str(position),
                    "reverse_syllable_position": str(len(own) - 1 - position),
                    "word_position": index,
                    "reverse_word_position": len(phones) - 1 - index,
                    "boundary": (("mid", "final"), ("initial", "single"))[index == 0][index == len(phones) - 1],
                    "grapheme": chr(letter) if 97 <= letter <= 122 else "other",
                }
                row = {name: str(min(v, _FARTHEST) if isinstance(v := values[name], int) else v) for name in plain}
                for name, side, offset, trait in windows:
                    around, here, beyond = (line, at + index, "0") if side == "far" else (phones, index, "#")
                    other = around[here + offset] if 0 <= here + offset < len(around) else beyond
                    row[name] = phone_set.features.get(other, {}).get(trait[0], "none") if trait else other
                rows.append(row)
        at += len(phones) + token.before_pause
        yield rows


def frequency_bands(words: Sequence[str], wanted: Sequence[str], *, english: bool) -> Bands:
    """Return the word lists that the `wanted` features need. Outside English, the database stands for the language."""
    own = Counter(words)
    stem: Callable[[str], str] = snowballstemmer.stemmer("english").stemWord if english else lambda word: word[:5]

    def language() -> Mapping[str, float]:
        return _english() if english else own

    makers: dict[str, Callable[[], dict[str, str]]] = {
        "stop_word": lambda: dict.fromkeys(
            _ranked(language())[: _STOP_WORDS if english else _STOP_WORDS // 10], "frequent"
        ),
        "word_frequency": lambda: _thirds(language(), str),
        "stem_frequency": lambda: _thirds(language(), stem),
        "own_word_frequency": lambda: _thirds(own, str),
        "own_stem_frequency": lambda: _thirds(own, stem),
    }
    return {name: make() for name, make in makers.items() if name in wanted}


def _ranked(masses: Mapping[str, float]) -> list[str]:
    return sorted(masses, key=lambda word: (-masses[word], word))


def _thirds(masses: Mapping[str, float], group: Callable[[str], str]) -> dict[str, str]:
    """Put groups of words in three bands of equal mass."""
    groups = {word: group(word) for word in masses}
    totals: dict[str, float] = {}
    for word, mass in masses.items():
        totals[groups[word]] = totals.get(groups[word], 0) + mass
    bands, reached, whole = {}, 0.0, sum(totals.values())
    for name in _ranked(totals):
        bands[name] = ("frequent", "medium", "")[min(int(3 * reached / whole), 2)]
        reached += totals[name]
    return {word: bands[groups[word]] for word in _ranked(masses) if bands[groups[word]]}


@cache
def _english() -> dict[str, float]:
    """Return the probability of each common word in PocketSphinx's language model."""
    model = NGramModel.readfile(get_model_path("en-us/en-us.lm.bin"))
    words = {line.partition(" ")[0] for line in english_dictionary().read_text("utf-8").splitlines()}
    masses = {word: math.pow(1.0001, model.prob([word])) for word in sorted(words)}
    return {word: mass for word, mass in masses.items() if mass > 2e-6}
