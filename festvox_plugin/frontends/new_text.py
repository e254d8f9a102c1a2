"""Find the front end of a build again, for texts that are not known beforehand. No Festival is started here."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from festvox_plugin.database.dictionary import Dictionary, read_dictionary
from festvox_plugin.database.dictionary_words import PAUSES
from festvox_plugin.formats.ipa_features import is_ipa_set
from festvox_plugin.formats.scheme_source import scheme_source
from festvox_plugin.frontends.bare_voice import Piece, bare_selection
from festvox_plugin.frontends.dictionary_voice import dictionary_entries, dictionary_phone_set
from festvox_plugin.frontends.espeak.library import find_language
from festvox_plugin.frontends.espeak.translation import learn_translation
from festvox_plugin.frontends.espeak.voice import espeak_words, words_with_dictionary
from festvox_plugin.frontends.voice import (
    Voice,
    directory_selection,
    directory_voice,
    find_voice,
    installed_selection,
    voice_files,
)
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import AnyPath
from festvox_plugin.records.speech import PhoneSet


class LookedUp(NamedTuple):
    """A text as a dictionary or eSpeak NG reads it."""

    pieces: list[Piece]
    phone_set: PhoneSet  # the build's, and any phones that its texts never had
    lacking: list[str]  # the words that have no pronunciation


class OpenFrontEnd(NamedTuple):
    """A front end for any text."""

    voice: Voice
    look_up: Callable[[str], LookedUp] | None = None  # if the voice is a bare one, which must be taught each word


def named_front_end(voice: AnyPath | None) -> OpenFrontEnd:
    """Return the front end of an installed voice or a FestVox directory; by default, US English."""
    if voice and voice_files(Path(voice)):
        return OpenFrontEnd(directory_voice(Path(voice).resolve()))
    return OpenFrontEnd(find_voice(str(voice) if voice else None))


def front_end_of(labels: Labels) -> OpenFrontEnd:
    """Return the front end that gave the canonical pronunciations of `labels`."""
    settings, phone_set = labels.settings, labels.phone_set
    voice = Voice(settings["voice"], "", phone_set, english=False, fingerprint="")
    if settings["dictionary"] or settings.get("espeak"):
        selection = f"{scheme_source('bare_voice')}\n{bare_selection(phone_set)}"
        dictionary = _dictionary_at(Path(settings["dictionary"])) if settings["dictionary"] else None
        if settings.get("espeak"):
            look_up = _espeak_look_up(settings["espeak"], dictionary, phone_set)
        else:
            assert dictionary
            look_up = partial(_in_dictionary, dictionary, phone_set)
        return OpenFrontEnd(replace(voice, selection=selection), look_up)
    if settings["voice_directory"]:
        if not voice_files(labels.database):
            raise PostlexError(f"{labels.database}: the voice is no longer here. Give its new place with --voice.")
        _, selection = directory_selection(labels.database)
        return OpenFrontEnd(replace(voice, selection=selection, directory=labels.database))
    selection = installed_selection(voice.name, is_default=not settings["named_voice"])
    return OpenFrontEnd(replace(voice, selection=selection))


def _dictionary_at(path: Path) -> Dictionary:
    if not path.exists():
        raise PostlexError(f"{path}: the dictionary of this build is no longer here. Put it back, or build again.")
    return read_dictionary(path)


def _in_dictionary(dictionary: Dictionary, phone_set: PhoneSet, text: str) -> LookedUp:
    parts = dictionary.split(text)
    words = {part for part in parts if part in dictionary.entries}
    entries = dictionary_entries(dictionary, words, phone_set.features)
    pieces = [entries.get(part, part) for part in parts if part in entries or part in PAUSES]
    theirs = dictionary_phone_set(dictionary, words, phone_set.features)
    return LookedUp(pieces, _widened(phone_set, theirs), dictionary.lacking(text))


def _espeak_look_up(tag: str, dictionary: Dictionary | None, phone_set: PhoneSet) -> Callable[[str], LookedUp]:
    language = find_language(tag)
    translation = learn_translation(dictionary, language) if dictionary else {}

    def look_up(text: str) -> LookedUp:
        if dictionary:
            words = words_with_dictionary({text}, language, dictionary, translation, phone_set.features)
        else:
            words = espeak_words({text}, language, phone_set.features if is_ipa_set(phone_set) else ())
        return LookedUp(list(words.split(text)), _widened(phone_set, words.phone_set), words.unreadable(text))

    return look_up


def _widened(phone_set: PhoneSet, other: PhoneSet) -> PhoneSet:
    """Return `phone_set` with the phones of `other` that it lacks."""
    return replace(phone_set, features={**other.features, **phone_set.features})
