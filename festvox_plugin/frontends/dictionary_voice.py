"""Make a bare Festival front end from a dictionary, so that its words get the same features as a voice's."""

from collections.abc import Collection
from dataclasses import replace

from anyascii import anyascii

from festvox_plugin.database.dictionary import Dictionary, unmarked
from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.voice import Voice, describe
from festvox_plugin.records.speech import Pronunciation, Syllable
from festvox_plugin.records.syllables import rewritten

_IPA_VOWELS = frozenset("ɨʉɯɪʏʊøɘɵɤəɚɛœɜɝɞʌɔæɐɶɑɒ@{")
_NOT_VOWELS = frozenset({"uy"})  # CMUSphinx's French glide


def dictionary_voice(dictionary: Dictionary, words: Collection[str]) -> Voice:
    """Return a voice that knows `words`, each by its first pronunciation. It cannot make a sound."""
    forms = {word: dictionary.forms(word) for word in sorted(words)}
    phones = sorted({phone for listed in forms.values() for form in listed for phone in unmarked(form)})
    stressed = {phone for listed in forms.values() for form in listed for phone, stress in form if stress is not None}
    vowels = frozenset(stressed or (phone for phone in phones if _is_vowel(phone, "j" in phones)))
    listing = " ".join(f"({quote(phone)} {'+' if phone in vowels else '-'})" for phone in phones if phone != "pau")
    lines = [scheme_source("bare_voice"), f"(postlex_bare_voice '({listing}))"]
    lines += [
        f"(postlex_bare_word {quote(w)} '{format_pronunciation(_syllables(f[0], vowels))})" for w, f in forms.items()
    ]

    def spell(text: str) -> str:
        return "".join(piece if piece in ".,;:?!" else f" {piece}" for piece in dictionary.split(text)).lstrip(
            ".,;:?! "
        )

    return replace(describe(dictionary.path.name, "\n".join(lines)), spell=spell)


def _is_vowel(phone: str, y_is_vowel: bool) -> bool:
    """A dictionary does not say, so go by the name. Where `j` is the glide, `y` is a vowel."""
    first = phone.lstrip("ˈˌ")[:1]
    letter = anyascii(first).lower()[:1] if first not in "ɥʔʕ" else ""
    return phone not in _NOT_VOWELS and (first in _IPA_VOWELS or letter in set("aeiou" + "y" * y_is_vowel))


def _syllables(form: list[tuple[str, int | None]], vowels: frozenset[str]) -> Pronunciation:
    phones = unmarked(form)
    syllables = rewritten((Syllable(phones, 0),), [(phone,) for phone in phones], vowels)
    stresses = iter(stress or 0 for _, stress in form)
    return tuple(Syllable(each.phones, max(next(stresses) for _ in each.phones)) for each in syllables)
