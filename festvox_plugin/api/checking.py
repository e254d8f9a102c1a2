"""List every fault of a database, without aligning it."""

from pathlib import Path
from statistics import median
from typing import NamedTuple

from align.features.frames import FRAME_SECONDS, SAMPLE_RATE, speech_span
from festvox_plugin.api.reading import open_database, settled_corpus
from festvox_plugin.database.audio import read_audio
from festvox_plugin.frontends.corpus import Corpus, choose_front_end, read_corpus
from festvox_plugin.labelling.preparation import models_for
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath, Options
from festvox_plugin.records.speech import phones_of
from festvox_plugin.rules.lexicons import festival_entries
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Progress, Work

_USUAL_PHONE = 0.09  # seconds
_FASTEST, _SLOWEST = 0.45, 3.0  # times the database's own usual length
_SLACK = 1.5  # seconds, for the silence around a short prompt
_FEWEST_TO_MEASURE = 10  # utterances, to take the usual length of a phone from the database
_FEWEST_FRAMES = 3  # in a phone: one for each HMM state


class Fault(NamedTuple):
    """Something wrong with a database, and what to do about it."""

    subject: str  # an utterance's id, or a word
    message: str
    serious: bool  # whether `build` would lose the utterance, or probably mislabel it


def check(database: AnyPath, options: Options | None = None, *, progress: Progress | None = None) -> list[Fault]:
    """Return the faults of a database's texts, recordings, phones and words, serious ones first."""
    options = options or Options()
    work, contents = Work(options.jobs, progress), open_database(database, options)
    faults = [Fault("folders and files", warning, serious=True) for warning in contents.warnings]
    front_end = choose_front_end(contents, options)
    try:
        corpus = settled_corpus(contents, front_end, options, work, Cache())
    except PostlexError as error:  # the likeliest texts are checked all the same
        faults.append(Fault("texts", str(error), serious=True))
        corpus = read_corpus(contents, front_end, work, Cache())
    contents = corpus.database
    measured = work.map("Reading the recordings", _speech_seconds, list(contents.audio.values()))
    lengths = dict(zip(contents.audio, measured, strict=True))

    faults += [Fault(name, reason, serious=True) for name, reason in (corpus.skipped | contents.remarks).items()]
    faults += [Fault(name, reason, serious=True) for name, reason in lengths.items() if isinstance(reason, str)]
    faults += _odd_lengths(corpus, {name: length for name, length in lengths.items() if isinstance(length, float)})
    faults += _model_faults(corpus, options)
    if not options.dictionary and not corpus.espeak:
        faults += _guessed_words(corpus)
    return sorted(faults, key=lambda fault: (not fault.serious, fault))


def _odd_lengths(corpus: Corpus, seconds: dict[str, float]) -> list[Fault]:
    """Return a fault for each recording whose speech is far too short or too long for its text."""
    phone_counts = {
        utterance.id: sum(len(phones_of(token.canonical)) for token in utterance.tokens)
        for utterance in corpus.utterances
        if utterance.id in seconds
    }
    usual = _USUAL_PHONE
    if len(phone_counts) >= _FEWEST_TO_MEASURE:
        usual = median(seconds[name] / count for name, count in phone_counts.items())
    faults = []
    for name, count in phone_counts.items():
        length, expected = seconds[name], usual * count
        shortest = max(_FASTEST * expected, _FEWEST_FRAMES * FRAME_SECONDS * count)
        if not shortest <= length <= _SLOWEST * expected + _SLACK:
            extreme = "short" if length < expected else "long"
            cause = f"{length:.1f} s is too {extreme} for a text of about {expected:.1f} s"
            message = f"{corpus.database.audio[name]}: {cause}. Check that they belong together."
            faults.append(Fault(name, message, serious=True))
    return faults


def _model_faults(corpus: Corpus, options: Options) -> list[Fault]:
    """Return a fault if the acoustic model cannot be read, or lacks phones of the voice."""
    try:
        model, _ = models_for(corpus, options, {})
    except PostlexError as error:
        return [Fault("phones", str(error), serious=True)]
    return [Fault("phones", model.remark.replace("were", "will be"), serious=False)] if model.remark else []


def _speech_seconds(path: Path) -> float | str:
    """Return the length of a recording without the silence at its ends, or why it cannot be read."""
    try:
        start, end = speech_span(read_audio(path))
    except PostlexError as error:
        return str(error)
    return (end - start) / SAMPLE_RATE


def _guessed_words(corpus: Corpus) -> list[Fault]:
    """Return a fault for each word that letter-to-sound rules had to pronounce."""
    first_uses = {
        token.word.removesuffix("'s"): (utterance.id, " ".join(phones_of(token.canonical)))
        for utterance in reversed(corpus.utterances)
        for token in utterance.tokens
    }
    listed = {word for word, _ in festival_entries(sorted(first_uses), corpus.voice)}
    return [
        Fault(word, f"unknown to the lexicon, so guessed as {phones} in {name}. If that is wrong, add it.", False)
        for word, (name, phones) in first_uses.items()
        if word not in listed and len(listed) > len(first_uses) / 4  # else the voice goes by spelling anyway
    ]
