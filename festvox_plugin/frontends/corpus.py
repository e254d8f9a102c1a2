"""Put a database's texts through its front end."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from festvox_plugin.database.dictionary import Dictionary, read_dictionary, unmarked
from festvox_plugin.database.layouts import Database
from festvox_plugin.formats.ipa_features import is_ipa_set
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.dictionary_voice import dictionary_voice
from festvox_plugin.frontends.voice import Voice, directory_voice, find_voice, is_limited_domain, voice_files
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import Labels
from festvox_plugin.records.options import Options
from festvox_plugin.records.speech import Utterance, phones_of
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.notices import notify
from festvox_plugin.runtime.work import Work


@dataclass(frozen=True, slots=True)
class FrontEnd:
    """The voice that gives canonical pronunciations and, if it came from a dictionary, what that has and lacks."""

    voice: Voice
    listed: dict[str, list[str]] = field(default_factory=dict)  # the dictionary's words that have several forms
    lacking: dict[str, list[str]] = field(default_factory=dict)  # id -> words that the dictionary lacks
    espeak: str | None = None  # the language, if eSpeak NG gave pronunciations


@dataclass(frozen=True, slots=True)
class Corpus:
    """The utterances of a database that have words, and the reason for each that has none."""

    database: Database
    voice: Voice
    utterances: list[Utterance]
    listed: dict[str, list[str]]
    skipped: dict[str, str]
    unknown_words: list[str]
    espeak: str | None = None

    def settings(self, options: Options) -> dict[str, Any]:
        """Return what is needed to find this front end again."""
        return {
            "voice": self.voice.name,
            "named_voice": options.voice,
            "voice_directory": self.voice.directory is not None,
            "dictionary": options.dictionary and str(Path(options.dictionary).resolve()),
            "espeak": self.espeak,
        }


def choose_front_end(database: Database, options: Options, *, own_voice: bool = True) -> FrontEnd:
    """Take eSpeak NG, a dictionary or a voice, as named; else the speaker's, the database's own, or US English."""
    root = database.root
    earlier = read_labels(Path(options.speaker)) if options.speaker else None
    if earlier and not (options.voice or options.dictionary or options.espeak):
        if earlier.settings["dictionary"] or earlier.settings.get("espeak"):
            options = replace(options, dictionary=earlier.settings["dictionary"], espeak=earlier.settings.get("espeak"))
        elif earlier.settings["voice_directory"]:
            root, own_voice = earlier.database, True
            if not voice_files(root):
                raise PostlexError(
                    f"{root}: the voice of {options.speaker} is no longer here. "
                    "Build again from where it is now, or name another with --voice."
                )
        else:
            options = replace(options, voice=earlier.settings["named_voice"])
    if options.espeak:
        known = earlier.phone_set.features if earlier and is_ipa_set(earlier.phone_set) else {}
        return _with_earlier_phones(_espeak_front_end(database, options, known), earlier)
    if options.dictionary:
        return _with_earlier_phones(_dictionary_front_end(database, Path(options.dictionary)), earlier)
    if own_voice and not options.voice and voice_files(root):
        return FrontEnd(directory_voice(root))
    if own_voice and not options.voice and is_limited_domain(root):
        notify(f"{root} is a limited-domain voice, so its texts are read as US English, without its own token rules.")
    return FrontEnd(find_voice(options.voice))


def front_end_for(database: Database, earlier: FrontEnd, options: Options) -> FrontEnd:
    """Return a front end like `earlier` for other texts. One from a dictionary or eSpeak NG knows only its own."""
    return choose_front_end(database, options) if earlier.voice.spell else earlier


def _with_earlier_phones(front_end: FrontEnd, earlier: Labels | None) -> FrontEnd:
    """Add the phones of an `earlier` build, which its rules name, to a front end that has only those of its texts."""
    if earlier is None:
        return front_end
    phone_set = front_end.voice.phone_set
    widened = replace(phone_set, features={**phone_set.features, **earlier.phone_set.features})
    return replace(front_end, voice=replace(front_end.voice, phone_set=widened))


def _dictionary_front_end(database: Database, path: Path) -> FrontEnd:
    """Make a front end from the entries that the dictionary at `path` has for the words of `database`."""
    dictionary = read_dictionary(path)
    words = {word for text in database.texts.values() for word in dictionary.split(text)} & dictionary.entries.keys()
    lacking = {name: dictionary.lacking(text) for name, text in database.texts.items()}
    return FrontEnd(
        dictionary_voice(dictionary, words),
        _several_forms(dictionary, words),
        {name: missing for name, missing in lacking.items() if missing},
    )


def _espeak_front_end(database: Database, options: Options, known: Collection[str]) -> FrontEnd:
    """Make a front end from eSpeak NG's reading of `database`. Foreign words get phones that are `known`, if any."""
    from festvox_plugin.frontends.espeak.library import find_language
    from festvox_plugin.frontends.espeak.voice import espeak_voice

    language = find_language(str(options.espeak))
    dictionary = read_dictionary(Path(options.dictionary)) if options.dictionary else None
    voice, listed_words, unreadable = espeak_voice(database.texts.values(), language, dictionary, known)
    return FrontEnd(
        voice,
        _several_forms(dictionary, listed_words) if dictionary else {},
        {name: unreadable[text] for name, text in database.texts.items() if unreadable[text]},
        language.tag,
    )


def _several_forms(dictionary: Dictionary, words: Collection[str]) -> dict[str, list[str]]:
    """Return the forms of those `words` that have more than one."""
    forms = {
        word: list(dict.fromkeys(" ".join(unmarked(form)) for form in dictionary.forms(word))) for word in sorted(words)
    }
    return {word: spellings for word, spellings in forms.items() if len(spellings) > 1}


def read_corpus(database: Database, front_end: FrontEnd, work: Work, cache: Cache) -> Corpus:
    """Analyse the texts of `database`, and skip those with words or phones that the front end lacks."""
    voice = front_end.voice
    skipped = database.skipped | {
        name: f"{voice.name} lacks these words: {', '.join(dict.fromkeys(words))}. Add them, or reword the prompt."
        for name, words in front_end.lacking.items()
    }
    texts = {name: text for name, text in database.texts.items() if name not in skipped}
    analysed, wordless = analyse(texts, voice, work, cache=cache)
    utterances = []
    for utterance in analysed:
        phones = {phone for token in utterance.tokens for phone in phones_of(token.canonical)}
        unknown_phones = " ".join(sorted(phones - voice.phone_set.features.keys()))
        if unknown_phones:
            skipped[utterance.id] = (
                f"its words use phones that are not speech sounds of the voice: {unknown_phones}. Mend the lexicon."
            )
        else:
            utterances.append(utterance)
    unknown = sorted({word for words in front_end.lacking.values() for word in words})
    return Corpus(database, voice, utterances, front_end.listed, skipped | wordless, unknown, front_end.espeak)
