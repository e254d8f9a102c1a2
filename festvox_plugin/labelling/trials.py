"""Try several texts against one recording, before anything is learned from either."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from align.arrays import IMPOSSIBLE, Floats
from align.decoding.aligner import Aligner
from align.models.tying import tie_by_neighbour
from align.training.flat_start import flat_start
from festvox_plugin.database.layouts import Database
from festvox_plugin.database.marks import has_marks
from festvox_plugin.frontends.corpus import FrontEnd, front_end_for, read_corpus
from festvox_plugin.labelling.causes import evenly
from festvox_plugin.labelling.features import read_features
from festvox_plugin.labelling.models import ModelChoice
from festvox_plugin.labelling.preparation import models_for
from festvox_plugin.records.options import Options
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work

_TRAINING_TEXTS = 100  # that are not on trial, for a flat start to learn from
_ENOUGH_TEXTS = 30


class Trial(NamedTuple):
    """A text that a recording may say."""

    recording: Path
    text: str


class Listener(NamedTuple):
    """What a build has at hand for trying texts."""

    front_end: FrontEnd
    options: Options
    work: Work
    cache: Cache


@dataclass(frozen=True, slots=True)
class Hearing:
    """The pronunciations and features of some trials, and a model that favours none of them."""

    aligner: Aligner | None  # None if there is too little to train one
    words: dict[str, list[Phones]]  # by text; one that the front end cannot say is absent
    features: dict[Path, Floats]  # by recording; an unreadable one is absent

    def score(self, trial: Trial) -> float:
        """Return the log-likelihood of a recording given a text, in nats, or IMPOSSIBLE."""
        return self.score_words(trial.recording, self.words.get(trial.text, []))

    def score_words(self, recording: Path, words: list[Phones]) -> float:
        """Do as `score`, given the phones of each word."""
        if not self.aligner or not words or recording not in self.features:
            return IMPOSSIBLE
        alignment = self.aligner.align(self.features[recording], [{phones: 0.0} for phones in words])
        return alignment.score if alignment else IMPOSSIBLE


def prepare_hearing(
    database: Database, trials: Iterable[Trial], listener: Listener, *, examples: Iterable[Trial]
) -> Hearing:
    """Put `trials` through the front end, and get the general model, or train one from a flat start.

    A flat start learns from other utterances. If they are few, it also gets `examples` of those on trial.
    """
    front_end, options, work, cache = listener
    tried = list(dict.fromkeys(trials))
    recordings = {trial.recording for trial in tried}
    others = [
        Trial(database.audio[name], text)
        for name, text in database.texts.items()
        if database.audio[name] not in recordings and not has_marks(text)
    ]
    training = evenly(others, _TRAINING_TEXTS)
    if len(others) < _ENOUGH_TEXTS:
        training += evenly(list(dict.fromkeys(examples)), _TRAINING_TEXTS)
    texts = {text: text for _, text in (*tried, *training)}
    sample = replace(database, texts=texts, audio={}, skipped={})
    quiet = Work(work.jobs)
    corpus = read_corpus(sample, front_end_for(sample, front_end, options), quiet, Cache())
    model, speaker = models_for(corpus, options, {})
    words = {}
    for utterance in corpus.utterances:
        pronunciations = [phones_of(token.canonical) for token in utterance.tokens]
        if all(phone in model.stand_ins for phones in pronunciations for phone in phones):
            words[utterance.id] = pronunciations

    acoustics = speaker.acoustics if speaker else model.acoustics()
    needed = {str(trial.recording): trial.recording for trial in (tried if acoustics else [*tried, *training])}
    sounds, _ = read_features(needed, model.directory, quiet, cache)
    hearing = Hearing(None, words, {needed[name]: sound.features for name, sound in sounds.items()})
    return replace(hearing, aligner=acoustics.general if acoustics else _trained(model, hearing, training, quiet))


def _trained(model: ModelChoice, hearing: Hearing, trials: list[Trial], work: Work) -> Aligner | None:
    """Return monophones from a flat start on `trials`."""
    utterances = [
        (hearing.features[recording], hearing.words[text])
        for recording, text in trials
        if recording in hearing.features and text in hearing.words
    ]
    acoustics = flat_start(tie_by_neighbour(list(model.stand_ins)), utterances, work.map)
    return acoustics.general if acoustics else None
