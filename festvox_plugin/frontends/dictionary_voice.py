"""Make a bare Festival front end from a dictionary, so that its words get the same features as a voice's."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace

from festvox_plugin.database.dictionary import Dictionary, unmarked
from festvox_plugin.database.dictionary_phones import Form, is_vowel
from festvox_plugin.database.dictionary_words import PAUSES
from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.formats.sexpr import quote
from festvox_plugin.frontends.voice import Voice, load_voice
from festvox_plugin.records.speech import Pronunciation, Syllable
from festvox_plugin.records.syllables import resyllabified


def dictionary_voice(dictionary: Dictionary, words: Collection[str]) -> Voice:
    """Return a voice that knows `words`, each by its first pronunciation. It cannot make a sound."""
    forms = {word: dictionary.forms(word) for word in sorted(words)}
    all_forms = [form for word_forms in forms.values() for form in word_forms]
    phones = sorted({phone for form in all_forms for phone in unmarked(form)})
    vowels = _vowels(all_forms, phones)
    listing = " ".join(f"({quote(phone)} {'+' if phone in vowels else '-'})" for phone in phones if phone != "pau")
    lines = [scheme_source("bare_voice"), f"(postlex_bare_voice '({listing}))"]
    # Festival is given keys, since it would take a word's own colon or full stop for punctuation.
    keys = {word: f"#{number}" for number, word in enumerate(forms)}
    tags = _tags(forms)
    for word, word_forms in forms.items():
        canonical = format_pronunciation(_syllables(word_forms[0], vowels))
        tag = quote(tags[word]) if word in tags else "nil"
        lines.append(f"(postlex_bare_word {quote(keys[word])} '{canonical} {quote(token_word(word))} {tag})")

    def spell(text: str) -> str:
        """Return the keys of the words of `text`, with each pause mark joined to the word before it."""
        pieces = (piece if piece in PAUSES else f" {keys.get(piece, piece)}" for piece in dictionary.split(text))
        return "".join(pieces).lstrip("".join(PAUSES) + " ")

    return replace(load_voice(dictionary.path.name, "\n".join(lines)), spell=spell)


def token_word(word: str) -> str:
    """Return the `Token.word` of a dictionary's word."""
    return word.lower().replace(" ", "_")


def case_tag(word: str) -> str:
    """Return the part of speech that tells a word from another that differs from it only in case."""
    if word == word.lower():
        return "lower"
    return "upper" if word.isupper() else "title" if word.istitle() else "mixed"


def _tags(forms: Mapping[str, list[Form]]) -> dict[str, str]:
    """Tag the words that share their letters, if one has variants, so that those are not offered to the others."""
    spellings = Counter(word.lower() for word in forms)
    shared = {word.lower() for word in forms if spellings[word.lower()] > 1 and len(forms[word]) > 1}
    return {word: case_tag(word) for word in forms if word.lower() in shared}


def _vowels(forms: list[Form], phones: list[str]) -> frozenset[str]:
    """Return the phones that bear stress and, unless unstressed vowels are marked too, those named like vowels."""
    marked = {(phone, stress) for form in forms for phone, stress in form if stress is not None}
    vowels = frozenset(phone for phone, _ in marked)
    if any(stress == 0 for _, stress in marked):
        return vowels
    return vowels.union(phone for phone in phones if is_vowel(phone, phones))


def _syllables(form: Form, vowels: frozenset[str]) -> Pronunciation:
    """Syllabify a dictionary's form: a syllable for each vowel, with the stress that is marked on it."""
    phones = unmarked(form)
    syllables = resyllabified((Syllable(phones, 0),), [(phone,) for phone in phones], vowels)
    stresses = iter(stress or 0 for _, stress in form)
    return tuple(Syllable(syllable.phones, max(next(stresses) for _ in syllable.phones)) for syllable in syllables)
