"""Make a bare Festival front end from a dictionary, so that its words get the same features as a voice's."""

from collections.abc import Collection
from dataclasses import replace

from anyascii import anyascii

from festvox_plugin.database.dictionary import Dictionary, unmarked
from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.voice import Voice, load_voice
from festvox_plugin.records.speech import Pronunciation, Syllable
from festvox_plugin.records.syllables import resyllabified

_IPA_VOWELS = frozenset("ɨʉɯɪʏʊøɘɵɤəɚɛœɜɝɞʌɔæɐɶɑɒ@{")
_NOT_VOWELS = frozenset({"uy"})  # CMUSphinx's French glide
_PAUSE_MARKS = ".,;:?!"


def dictionary_voice(dictionary: Dictionary, words: Collection[str]) -> Voice:
    """Return a voice that knows `words`, each by its first pronunciation. It cannot make a sound."""
    forms = {word: dictionary.forms(word) for word in sorted(words)}
    all_forms = [form for word_forms in forms.values() for form in word_forms]
    phones = sorted({phone for form in all_forms for phone in unmarked(form)})
    vowels = frozenset(phone for form in all_forms for phone, stress in form if stress is not None)
    if not vowels:
        vowels = frozenset(phone for phone in phones if _is_vowel(phone, y_is_vowel="j" in phones))
    listing = " ".join(f"({quote(phone)} {'+' if phone in vowels else '-'})" for phone in phones if phone != "pau")
    lines = [scheme_source("bare_voice"), f"(postlex_bare_voice '({listing}))"]
    for word, word_forms in forms.items():
        canonical = _syllables(word_forms[0], vowels)
        lines.append(f"(postlex_bare_word {quote(word)} '{format_pronunciation(canonical)})")

    def spell(text: str) -> str:
        """Return `text` as the dictionary's words, with each pause mark joined to the word before it."""
        pieces = (piece if piece in _PAUSE_MARKS else f" {piece}" for piece in dictionary.split(text))
        return "".join(pieces).lstrip(_PAUSE_MARKS + " ")

    return replace(load_voice(dictionary.path.name, "\n".join(lines)), spell=spell)


def _is_vowel(phone: str, y_is_vowel: bool) -> bool:
    """Guess from its name whether a phone is a vowel. Where `j` is the glide, `y` is a vowel."""
    first = phone.lstrip("ˈˌ")[:1]
    letter = anyascii(first).lower()[:1] if first not in "ɥʔʕ" else ""
    vowel_letters = set("aeiouy" if y_is_vowel else "aeiou")
    return phone not in _NOT_VOWELS and (first in _IPA_VOWELS or letter in vowel_letters)


def _syllables(form: list[tuple[str, int | None]], vowels: frozenset[str]) -> Pronunciation:
    """Syllabify a dictionary's form: a syllable for each vowel, with the stress that is marked on it."""
    phones = unmarked(form)
    syllables = resyllabified((Syllable(phones, 0),), [(phone,) for phone in phones], vowels)
    stresses = iter(stress or 0 for _, stress in form)
    return tuple(Syllable(syllable.phones, max(next(stresses) for _ in syllable.phones)) for syllable in syllables)
