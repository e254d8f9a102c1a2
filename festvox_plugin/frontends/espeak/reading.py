"""Read texts with eSpeak NG: each spoken word, with its phones as they are in that sentence."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import regex

from festvox_plugin.formats.ipa_features import nearest
from festvox_plugin.frontends.espeak.library import Language, transcribe
from festvox_plugin.frontends.espeak.numerals import spellings
from festvox_plugin.frontends.espeak.phones import Sounds, parse_transcript
from festvox_plugin.frontends.espeak.words import Word, join_words, share_out, split_words
from festvox_plugin.records.syllables import edit_distance

# With the texts, these show which phones a language has.
_NUMBERS = ", ".join(map(str, [*range(21), *range(30, 101, 10), 1000]))
_MOST_DIFFERENT = 0.35  # the share of phones in which a spelled-out number may differ from eSpeak NG's reading of it
_OTHER_SCRIPT = regex.compile(r"(?V1)[\p{L}--\p{Latin}--\p{Greek}--\p{Common}]")

_Readings = Mapping[str, Sequence[Sounds]]  # a text -> eSpeak NG's words for it


class SpokenWord(NamedTuple):
    """A word as it is said in one sentence."""

    spelling: str
    sounds: Sounds  # none if eSpeak NG cannot read it
    mark: str = ""  # the punctuation after it


def read_texts(
    texts: Iterable[str], language: Language, known: Collection[str] = (), whole: Collection[str] = ()
) -> dict[str, list[SpokenWord]]:
    """Return the spoken words of each text. Numbers are written out.

    Args:
        known: the phones that a word gets if eSpeak NG reads it by the rules of another language. By default,
            those of the other words.
        whole: words to leave as they are written, such as AT&T or 1984.
    """
    compounds = frozenset(word for word in whole if [part.spelling for part in split_words(word)] != [word])
    written = {text: split_words(text, compounds) for text in texts}
    vocabulary = {word.spelling for words in written.values() for word in words}
    numerals = {
        word: [split_words(text) for text in spellings(word, language.tag)]
        for word in vocabulary
        if word.lower() not in whole
    }
    vocabulary |= {word.spelling for ways in numerals.values() for words in ways for word in words}
    readings = read_alone([*vocabulary, *map(join_words, written.values()), _NUMBERS], language)

    written_out = {numeral: _best_spelling(numeral, ways, readings) for numeral, ways in numerals.items() if ways}
    spoken = {text: _spoken_words(words, written_out, readings, language) for text, words in written.items()}
    heard = chain(*readings.get(_NUMBERS, ()), *(word.sounds for words in spoken.values() for word in words))
    native = sorted(known or {sound.phone for sound in heard if not sound.borrowed})
    return {text: [_naturalised(word, native) for word in words] for text, words in spoken.items()}


def read_alone(texts: Iterable[str], language: Language) -> dict[str, list[Sounds]]:
    """Return eSpeak NG's own words for each text. A text that it fails on is left out."""
    return {text: parse_transcript(found, language.tag) for text, found in transcribe(texts, language).items()}


def _best_spelling(numeral: str, ways: Sequence[list[Word]], readings: _Readings) -> list[str]:
    """Return the words that sound most like eSpeak NG's reading of `numeral`; if none are near, the numeral."""

    def phones(words: Iterable[str]) -> tuple[str, ...]:
        return tuple(sound.phone for word in words for part in readings.get(word, ()) for sound in part)

    said = phones([numeral])
    best = min(([word.spelling for word in way] for way in ways), key=lambda words: edit_distance(phones(words), said))
    is_near = best and edit_distance(phones(best), said) <= _MOST_DIFFERENT * len(said)
    return best if is_near else [numeral]


def _spoken_words(
    written: Sequence[Word], written_out: Mapping[str, list[str]], readings: _Readings, language: Language
) -> list[SpokenWord]:
    """Return the words of one sentence. A sign that eSpeak NG does not say is no word."""
    words: list[tuple[str, str]] = []
    for word in written:
        *others, last = written_out.get(word.spelling, [word.spelling])
        words += [*((other, "") for other in others), (last, word.mark)]
    alone = [readings.get(spelling, ()) for spelling, _ in words]
    shares = share_out(readings.get(join_words(written), ()), alone)
    spoken = []
    for (spelling, mark), sounds in zip(words, shares, strict=True):
        if sounds or any(character.isalnum() for character in spelling):
            is_readable = not _is_only_named(spelling, sounds, language)
            spoken.append(SpokenWord(spelling.replace(" ", ""), sounds if is_readable else (), mark))
    return spoken


def _is_only_named(spelling: str, sounds: Sounds, language: Language) -> bool:
    """Whether eSpeak NG, lacking rules for a script, only describes a word in English: "Chinese letter"."""
    in_english = language.tag.startswith("en-") or any(sound.borrowed == "en" for sound in sounds)
    return in_english and _OTHER_SCRIPT.search(spelling) is not None


def _naturalised(word: SpokenWord, native: Sequence[str]) -> SpokenWord:
    sounds = (
        sound._replace(phone=nearest(sound.phone, native), borrowed="") if sound.borrowed and native else sound
        for sound in word.sounds
    )
    return word._replace(sounds=tuple(sounds))
