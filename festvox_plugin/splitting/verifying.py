"""Check each phrase word by word, with the full aligner. The search that found it is too coarse to notice one."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from align.analysis.mismatch import rewording_gain, worst_stretch, worst_token
from align.analysis.phone_loop import PhoneLoop
from align.arrays import Floats
from align.decoding.aligner import VariantScores
from align.models.tying import tie_by_neighbour
from align.training.acoustic_models import AcousticModels
from align.training.flat_start import flat_start
from align.training.recordings import AlignedRecordings
from festvox_plugin.labelling.causes import evenly
from festvox_plugin.records.speech import Phones
from festvox_plugin.runtime.work import Work
from festvox_plugin.splitting.cutting import LONGEST
from festvox_plugin.splitting.records import Phrase, Source
from festvox_plugin.splitting.script import Script
from festvox_plugin.splitting.streams import STEP_SECONDS, Cepstra

_TRAINING_PHRASES = 500
_FLAT_PASSES = 2  # of Viterbi training, after a flat start
_ALLOWANCE = 2.0  # nats of misfit that a frame may have for free
_BAR = 2.7  # times the worst stretch of the median phrase
_LOWEST_BAR = 60.0  # nats
_GAIN = 165.0  # nats that another wording must gain
_HOPELESS = 3.3  # times the bar; such a stretch needs no better wording
_COMMON_WORDS = 40  # that are tried in a wording


class _Misfit(NamedTuple):
    """Where a phrase fits its text worst."""

    stretch: float  # nats lost there against the phone loop
    gain: float  # nats that the best change of one word gains there
    token: int


class Reading(NamedTuple):
    """A phrase, with its text and its recording."""

    source: Source
    phrase: Phrase
    script: Script
    cepstra: Cepstra

    def features(self) -> Floats:
        """Return (frames, DIMENSIONS)."""
        start, end = self.phrase.times
        return self.cepstra.features(round(start / STEP_SECONDS), round(end / STEP_SECONDS))

    def options(self) -> list[VariantScores]:
        """Return the variants of each token, all equally likely."""
        return [dict.fromkeys(self.script.tokens[token].variants, 0.0) for token in self.phrase.tokens]

    def pronunciations(self) -> list[Phones]:
        """Return the canonical pronunciation of each token."""
        return [self.script.tokens[token].variants[0] for token in self.phrase.tokens]


def find_doubts(
    readings: Sequence[Reading], acoustics: AcousticModels | None, phones: Sequence[str], work: Work
) -> dict[Source, dict[Phrase, str]]:
    """Return for each source why some of its phrases must not be kept.

    A phrase is doubted if a stretch of it fits its text far worse than it fits a loop of any phones, and a
    change of wording helps. An accent gives the first alone.

    Args:
        acoustics: the general model, or None for a flat start.
        phones: those of the model, the pause first.
    """
    doubts: dict[Source, dict[Phrase, str]] = defaultdict(dict)
    readings = [reading for reading in readings if reading.phrase.seconds <= LONGEST]
    trained_on = evenly(range(len(readings)), _TRAINING_PHRASES)
    recordings = _train([readings[number] for number in trained_on], acoustics, phones, work)
    if recordings is None or recordings.statistics is None:
        return doubts
    loop = PhoneLoop(recordings.acoustics, recordings.statistics)
    places = {number: place for place, number in enumerate(trained_on)}
    counts = Counter(said for number in trained_on for said in readings[number].pronunciations())
    common = [said for said, _ in counts.most_common(_COMMON_WORDS)]

    def examine(number: int) -> _Misfit:
        reading, features = readings[number], readings[number].features()
        aligner = recordings.aligner(places.get(number, 0))
        alignment = aligner.align(features, reading.options())
        if alignment is None:
            return _Misfit(math.inf, math.inf, reading.phrase.tokens[0])
        misfit = loop.decode(features).misfit(features, alignment)
        stretch, worst = worst_stretch(misfit, _ALLOWANCE), worst_token(alignment, misfit)
        gain = rewording_gain(aligner, features, alignment, worst, common) if stretch > _LOWEST_BAR else 0.0
        return _Misfit(stretch, gain, reading.phrase.tokens[worst])

    misfits = work.map("Checking the words", examine, range(len(readings)))
    usual = median([misfit.stretch for misfit in misfits if math.isfinite(misfit.stretch)] or [0.0])
    bar = max(_LOWEST_BAR, _BAR * usual)
    for reading, (stretch, gain, token) in zip(readings, misfits, strict=True):
        if stretch > _HOPELESS * bar or (stretch > bar and gain > _GAIN):
            word = reading.script.written(range(token, token + 1))
            doubts[reading.source][reading.phrase] = f"The speech differs from the text near: {word}"
    return doubts


def _train(
    sample: Sequence[Reading], acoustics: AcousticModels | None, phones: Sequence[str], work: Work
) -> AlignedRecordings | None:
    """Return the sample aligned, with a speaker model for each fold, or None if none of it can be aligned."""
    features = [reading.features() for reading in sample]
    if acoustics is None:
        utterances = list(zip(features, map(Reading.pronunciations, sample), strict=True))
        acoustics = flat_start(tie_by_neighbour(phones), utterances, work.map)
        if acoustics is None:
            return None
    recordings = AlignedRecordings(acoustics, features, work.map)
    for done in range(1 if acoustics.pretrained else _FLAT_PASSES):
        step = f"Training the aligner: pass {done + 1}"
        recordings.align(step, lambda number: sample[number].options(), range(len(sample)))
        if not recordings.alignments:
            return None
        recordings.adapt_by_mllr()
        recordings.retrain()
    return recordings
