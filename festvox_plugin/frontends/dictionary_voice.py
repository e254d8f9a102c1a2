"""Make a bare Festival front end from a dictionary, so that its words get the same features as a voice's."""

from collections import Counter
from collections.abc import Collection, Mapping

from festvox_plugin.database.dictionary import Dictionary, unmarked
from festvox_plugin.database.dictionary_phones import Form, is_vowel
from festvox_plugin.database.dictionary_words import PAUSES
from festvox_plugin.formats.ipa_features import are_ipa, ipa_phone_set, is_ipa
from festvox_plugin.frontends.bare_voice import PAUSE, Entry, Piece, bare_voice
from festvox_plugin.frontends.voice import Voice
from festvox_plugin.records.speech import PhoneSet, Pronunciation, Syllable
from festvox_plugin.records.syllables import resyllabified


def dictionary_voice(dictionary: Dictionary, words: Collection[str]) -> Voice:
    """Return a voice that knows `words`, each by its first pronunciation. It cannot make a sound."""
    entries = dictionary_entries(dictionary, words)

    def split(text: str) -> list[Piece]:
        return [entries.get(piece, piece) for piece in dictionary.split(text) if piece in entries or piece in PAUSES]

    return bare_voice(dictionary.path.name, dictionary_phone_set(dictionary, words), entries.values(), split)


def dictionary_entries(dictionary: Dictionary, words: Collection[str], more: Collection[str] = ()) -> dict[str, Entry]:
    """Return the first pronunciation of each of `words`, in syllables. `more` phones help to tell the vowels."""
    forms = {word: dictionary.forms(word) for word in sorted(words)}
    vowels, tags = dictionary_phone_set(dictionary, words, more).vowels, _tags(forms)
    return {
        word: Entry(token_word(word), _syllables(word_forms[0], vowels), tags.get(word, ""))
        for word, word_forms in forms.items()
    }


def dictionary_phone_set(dictionary: Dictionary, words: Collection[str], more: Collection[str] = ()) -> PhoneSet:
    """Return the phones of `words`, and `more`. Those in the IPA have all classes; others, vowel and consonant."""
    forms = [form for word in words for form in dictionary.forms(word)]
    phones = sorted({phone for form in forms for phone in unmarked(form)}.union(more) - {PAUSE})
    vowels = _vowels(forms, phones).union(phone for phone in more if is_vowel(phone, phones))
    features = {phone: {"vc": "+" if phone in vowels else "-"} for phone in phones}
    if not are_ipa(phones):
        return PhoneSet("dictionary", PAUSE, features)
    in_ipa = ipa_phone_set(filter(is_ipa, phones), PAUSE)
    return PhoneSet(in_ipa.name, PAUSE, {**features, **in_ipa.features})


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
