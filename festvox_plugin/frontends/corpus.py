"""Put a database's texts through its front end."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from festvox_plugin.database.dictionary import read_dictionary, unmarked
from festvox_plugin.database.layouts import Database
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.dictionary_voice import dictionary_voice
from festvox_plugin.frontends.voice import Voice, directory_voice, find_voice, voice_files
from festvox_plugin.records.options import Options
from festvox_plugin.records.speech import Utterance, phones_of
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work


@dataclass(frozen=True, slots=True)
class FrontEnd:
    """The voice that gives canonical pronunciations and, if it came from a dictionary, what that has and lacks."""

    voice: Voice
    listed: dict[str, list[str]] = field(default_factory=dict)  # the dictionary's words that have several forms
    lacking: dict[str, list[str]] = field(default_factory=dict)  # id -> words that the dictionary lacks


@dataclass(frozen=True, slots=True)
class Corpus:
    """The utterances of a database that have words, and the reason for each that has none."""

    database: Database
    voice: Voice
    utterances: list[Utterance]
    listed: dict[str, list[str]]
    skipped: dict[str, str]
    unknown_words: list[str]

    def settings(self, options: Options) -> dict[str, Any]:
        """Return what is needed to find this front end again."""
        return {
            "voice": self.voice.name,
            "named_voice": options.voice,
            "voice_directory": self.voice.directory is not None,
            "dictionary": options.dictionary and str(Path(options.dictionary).resolve()),
        }


def choose_front_end(database: Database, options: Options, *, own_voice: bool = True) -> FrontEnd:
    """Take the dictionary or the voice that was named; else the speaker's, the database's own, or US English."""
    root = database.root
    if options.speaker and not options.voice and not options.dictionary:
        earlier = read_labels(Path(options.speaker))
        if earlier.settings["dictionary"]:
            options = replace(options, dictionary=str(earlier.settings["dictionary"]))
        elif earlier.settings["voice_directory"]:
            root, own_voice = earlier.database, True
        else:
            options = replace(options, voice=earlier.settings["named_voice"])
    if options.dictionary:
        return _dictionary_front_end(database, Path(options.dictionary))
    if own_voice and not options.voice and voice_files(root):
        return FrontEnd(directory_voice(root))
    return FrontEnd(find_voice(options.voice))


def _dictionary_front_end(database: Database, path: Path) -> FrontEnd:
    """Make a front end from the entries that the dictionary at `path` has for the words of `database`."""
    dictionary = read_dictionary(path)
    words = {word for text in database.texts.values() for word in dictionary.split(text)} & dictionary.entries.keys()
    listed = {
        word: list(dict.fromkeys(" ".join(unmarked(form)) for form in dictionary.forms(word))) for word in sorted(words)
    }
    lacking = {name: dictionary.lacking(text) for name, text in database.texts.items()}
    return FrontEnd(
        dictionary_voice(dictionary, words),
        {word: forms for word, forms in listed.items() if len(forms) > 1},
        {name: missing for name, missing in lacking.items() if missing},
    )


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
    return Corpus(database, voice, utterances, front_end.listed, skipped | wordless, unknown)
