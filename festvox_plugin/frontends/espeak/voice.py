"""Make a front end from eSpeak NG's reading of some texts, with a dictionary's words in place of its own."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from festvox_plugin.database.dictionary import Dictionary
from festvox_plugin.database.dictionary_words import PAUSES
from festvox_plugin.formats.ipa_features import ipa_phone_set, is_ipa
from festvox_plugin.frontends.bare_voice import PAUSE, Entry, Piece, bare_voice
from festvox_plugin.frontends.dictionary_voice import dictionary_entries, dictionary_phone_set, token_word
from festvox_plugin.frontends.espeak.library import Language
from festvox_plugin.frontends.espeak.reading import SpokenWord, read_texts
from festvox_plugin.frontends.espeak.syllables import syllabify
from festvox_plugin.frontends.espeak.translation import Translation, learn_translation, translate
from festvox_plugin.frontends.voice import Voice
from festvox_plugin.records.speech import PhoneSet, phones_of
from festvox_plugin.records.syllables import resyllabified


class EspeakVoice(NamedTuple):
    """A voice that knows some texts, and no others."""

    voice: Voice
    listed_words: set[str]  # those that the dictionary gave
    unreadable: dict[str, list[str]]  # by text: its words that have no pronunciation, as in a script with no rules


class EspeakWords(NamedTuple):
    """The words of some texts, and how each is pronounced."""

    readings: dict[str, list[SpokenWord]]  # by text
    entries: dict[SpokenWord, Entry]
    phone_set: PhoneSet
    listed_words: set[str]

    def split(self, text: str) -> Iterator[Piece]:
        """Yield the words of one of the texts, each followed by its punctuation."""
        for word in self.readings[text]:
            if word in self.entries:
                yield self.entries[word]
                yield word.mark

    def unreadable(self, text: str) -> list[str]:
        """Return the words of one of the texts that have no pronunciation."""
        return [word.spelling for word in self.readings[text] if word not in self.entries]


def espeak_voice(
    texts: Iterable[str], language: Language, dictionary: Dictionary | None = None, known: Collection[str] = ()
) -> EspeakVoice:
    """Return a voice that says each of `texts` as eSpeak NG does. It cannot make a sound.

    Args:
        dictionary: gives the words that it lists. If it is large, the other words are written in its phones.
        known: the IPA phones to bring foreign words into. By default, those of the other words.
    """
    if dictionary:
        words = words_with_dictionary(set(texts), language, dictionary, learn_translation(dictionary, language))
    else:
        words = espeak_words(set(texts), language, known)
    voice = bare_voice(f"espeak-{language.tag}", words.phone_set, sorted(words.entries.values()), words.split)
    return EspeakVoice(voice, words.listed_words, {text: words.unreadable(text) for text in words.readings})


def espeak_words(texts: set[str], language: Language, known: Collection[str]) -> EspeakWords:
    """Return the words of `texts` as eSpeak NG says them, with foreign words in the phones that are `known`."""
    readings = read_texts(texts, language, known)
    entries = {word: _entry(word) for words in readings.values() for word in words if word.sounds}
    phone_set = ipa_phone_set(_phones(entries.values()), PAUSE, language.tag)
    return EspeakWords(readings, entries, phone_set, set())


def words_with_dictionary(
    texts: set[str], language: Language, dictionary: Dictionary, translation: Translation, more: Collection[str] = ()
) -> EspeakWords:
    """Return the words of `texts` from `dictionary`, or else from eSpeak NG. `more` phones help to tell the vowels."""
    readings = _parted_as_listed(texts, language, dictionary)
    spoken = {word for words in readings.values() for word in words}
    listed = dictionary_entries(dictionary, {word.spelling for word in spoken} & dictionary.entries.keys(), more)
    entries = {word: _entry(word) for word in spoken if word.sounds and word.spelling not in listed}
    if translation:
        phone_set = dictionary_phone_set(dictionary, listed, {new for output in translation.values() for new in output})
        for word, entry in entries.items():
            outputs = [translate(phone, translation) for phone in phones_of(entry.pronunciation)]
            entries[word] = entry._replace(pronunciation=resyllabified(entry.pronunciation, outputs, phone_set.vowels))
        entries = {word: entry for word, entry in entries.items() if entry.pronunciation}
    else:
        theirs = dictionary_phone_set(dictionary, listed).features
        ours = ipa_phone_set(_phones(entries.values()) | set(filter(is_ipa, theirs)), PAUSE, language.tag)
        phone_set = PhoneSet(ours.name, PAUSE, {**theirs, **ours.features})
    entries |= {word: listed[word.spelling] for word in spoken if word.spelling in listed}
    return EspeakWords(readings, entries, phone_set, set(listed))


def _parted_as_listed(texts: set[str], language: Language, dictionary: Dictionary) -> dict[str, list[SpokenWord]]:
    """Return the words of each text. One that the dictionary lists, whole or in part, is spelled and parted its way."""
    in_texts = {word for text in texts for word in dictionary.split(text)} & dictionary.entries.keys()
    readings = read_texts(texts, language, whole=in_texts)
    parts = {}
    for spelling in {word.spelling for words in readings.values() for word in words}:
        pieces = [piece for piece in dictionary.split(spelling) if piece not in PAUSES]
        if any(piece in dictionary.entries for piece in pieces):
            parts[spelling] = pieces
    alone = read_texts({piece for pieces in parts.values() for piece in pieces} - dictionary.entries.keys(), language)

    def parted(word: SpokenWord) -> list[SpokenWord]:
        if word.spelling not in parts:
            return [word]
        *others, last = (each for piece in parts[word.spelling] for each in alone.get(piece, [SpokenWord(piece, ())]))
        return [*others, last._replace(mark=word.mark)]

    return {text: [each for word in words for each in parted(word)] for text, words in readings.items()}


def _entry(word: SpokenWord) -> Entry:
    return Entry(token_word(word.spelling), syllabify(word.sounds))


def _phones(entries: Iterable[Entry]) -> set[str]:
    return {phone for entry in entries for phone in phones_of(entry.pronunciation)}
