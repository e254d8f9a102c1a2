"""List every fault of a database, without aligning it."""

from pathlib import Path
from statistics import median
from typing import NamedTuple

from align.features.frames import FRAME_SECONDS, SAMPLE_RATE, speech_span
from festvox_plugin.database.audio import read_audio
from festvox_plugin.database.layouts import read_database
from festvox_plugin.frontends.corpus import Corpus, choose_front_end, read_corpus
from festvox_plugin.labelling.models import choose_model
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import AnyPath, Options
from festvox_plugin.records.speech import phones_of
from festvox_plugin.rules.lexicons import festival_entries
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Progress, Work

_USUAL_PHONE = 0.09  # seconds
_FASTEST, _SLOWEST = 0.45, 3.0  # times the database's own usual length
_SLACK = 1.5  # seconds, for the silence around a short prompt


class Fault(NamedTuple):
    subject: str  # an utterance's id, or a word
    message: str
    serious: bool  # whether `build` would lose the utterance, or probably mislabel it


def check(database: AnyPath, options: Options | None = None, *, progress: Progress | None = None) -> list[Fault]:
    """Return the faults, serious ones first."""
    options = options or Options()
    work, found = Work(options.jobs, progress), read_database(Path(database))
    corpus = read_corpus(found, choose_front_end(found, options), work, Cache())
    lengths = dict(
        zip(found.audio, work.map("Reading the recordings", _seconds, list(found.audio.values())), strict=True)
    )
    faults = [Fault(name, reason, True) for name, reason in (corpus.skipped | found.remarks).items()]
    faults += [Fault(name, reason, True) for name, reason in lengths.items() if isinstance(reason, str)]

    counts = {each.id: sum(len(phones_of(token.canonical)) for token in each.tokens) for each in corpus.utterances}
    seconds = {name: length for name in counts if isinstance(length := lengths[name], float)}
    usual = median(seconds[name] / counts[name] for name in seconds) if len(seconds) > 9 else _USUAL_PHONE
    for name, length in seconds.items():
        expected = usual * counts[name]
        if not max(_FASTEST * expected, 3 * FRAME_SECONDS * counts[name]) <= length <= _SLOWEST * expected + _SLACK:
            message = (
                f"{length:.1f} s is too {'short' if length < expected else 'long'} for a text of about {expected:.1f} s"
            )
            faults.append(Fault(name, f"{found.audio[name]}: {message}. Check that they belong together.", True))

    used = {phone for each in corpus.utterances for token in each.tokens for phone in phones_of(token.canonical)}
    try:
        remark = choose_model(options.model, corpus.voice.phone_set, used).remark.replace("were", "will be")
        faults += [Fault("phones", remark, False)] * bool(remark)
    except PostlexError as error:
        faults.append(Fault("phones", str(error), True))
    return sorted(
        faults + ([] if options.dictionary else _guessed_words(corpus)), key=lambda fault: (not fault.serious, fault)
    )


def _seconds(path: Path) -> float | str:
    try:
        start, end = speech_span(read_audio(path))
    except PostlexError as error:
        return str(error)
    return (end - start) / SAMPLE_RATE


def _guessed_words(corpus: Corpus) -> list[Fault]:
    where = {
        token.word.removesuffix("'s"): (each.id, " ".join(phones_of(token.canonical)))
        for each in reversed(corpus.utterances)
        for token in each.tokens
    }
    listed = {word for word, _ in festival_entries(sorted(where), corpus.voice)}
    return [
        Fault(word, f"unknown to the lexicon, so guessed as {phones} in {name}. If that is wrong, add it.", False)
        for word, (name, phones) in where.items()
        if word not in listed and len(listed) > len(where) / 4  # else the voice goes by spelling anyway
    ]
