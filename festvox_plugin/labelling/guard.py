"""Refuse a database whose texts are not what its recordings say.

Suspects are found against the database's own typical fit, so they vanish once half of the texts are wrong. The bars
here are absolute. docs/benchmarks.md shows how far good and bad databases lie from them.
"""

import math
from collections.abc import Mapping
from statistics import median
from typing import NamedTuple

from align.analysis.fit import contrast, mean_misfit
from align.arrays import Floats
from align.features.frames import FRAME_SECONDS
from festvox_plugin.labelling.causes import evenly, find_shift, likely_cause, shift_message
from festvox_plugin.labelling.free_listening import Paths
from festvox_plugin.labelling.preparation import Setup
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.errors import PostlexError

POOR_MISFIT = 1.5  # nats a frame: above a strong accent, and below another language
WRONG_MISFIT = 3.0  # nats a frame: some other sentence
POOR_CONTRAST = 2.5  # nats a frame, for a flat start and a recording of a few seconds
_WRONG_CONTRAST = 1.0  # nats a frame: what a wrong text gets on average, at most
_CONTRAST_SCATTER = 2.6  # nats a frame, that chance may add to it in one second of speech
_REFUSED_SHARE = 0.4  # of utterances that fit poorly
_HOPELESS_SHARE = 0.8  # beyond this, setting the wrong ones aside would leave --force nothing to go on with
_FEWEST_POOR = 3  # utterances; one or two are left to be suspects
_FEWEST_FLAT_SECONDS = 30.0  # with less speech, a flat start may learn too little even from right texts
_LONG_SECONDS = 45.0
_FLAT_SAMPLE = 48  # utterances whose contrast is measured
_FEWEST_TO_EXPLAIN = 8  # wrong utterances, in a database that passes, before a shift is sought among them


class Fit(NamedTuple):
    """How a database's texts fit its recordings. Utterances are given by number."""

    judged: int  # how many utterances; after a flat start, a sample
    poor: list[int]  # those of them that fit poorly, or could not be aligned
    wrong: list[int]  # the aligned utterances that plainly say something else


class Guarded(NamedTuple):
    """What the guard passes on."""

    wrong: list[int]  # utterances that are suspect whatever the others are like
    warnings: list[str]


def guard_database(setup: Setup, state: LabellingState, paths: Paths, misfits: Mapping[int, Floats]) -> Guarded:
    """Raise a PostlexError with the likely cause if too many texts fit poorly. With `force`, warn instead.

    Args:
        misfits: by utterance, (frames,) nats by which its first alignment fits worse than the phone loop.
    """
    fit = measure_fit(state, paths, misfits, WRONG_MISFIT if setup.model.borrowed else POOR_MISFIT)
    if len(fit.poor) < max(_REFUSED_SHARE * fit.judged, _FEWEST_POOR):
        return Guarded(fit.wrong, _shifted_part(setup, state, fit))

    database = setup.corpus.database
    tried = "" if fit.judged == len(state.recordings.features) else " that were tried"
    read = f" of {database.origin}," if database.origin and database.origin.column else ""
    finding = (
        f"the texts{read} do not fit the recordings in {len(fit.poor)} of {fit.judged} utterances{tried}. "
        f"{likely_cause(setup, state, fit.poor)}"
    )
    if median(len(features) for features in state.recordings.features) * FRAME_SECONDS > _LONG_SECONDS:
        finding += " Recordings this long may also say more than their texts; cut them with `festvox-postlex split`."
    if not setup.options.force:
        raise PostlexError(f"{database.root}: {finding} To go on anyway, give --force.")
    is_hopeless = len(fit.poor) > _HOPELESS_SHARE * fit.judged
    return Guarded([] if is_hopeless else fit.wrong, [f"Do not trust these labels or rules: {finding}"])


def measure_fit(state: LabellingState, paths: Paths, misfits: Mapping[int, Floats], bar: float = POOR_MISFIT) -> Fit:
    """Judge utterances by their misfit against the phone loop or, after a flat start, by their contrast."""
    recordings = state.recordings
    alignments, numbers = recordings.alignments, range(len(recordings.features))
    means = {number: mean_misfit(paths[number], alignments[number], misfits[number]) for number in alignments}
    wrong = sorted(number for number, mean in means.items() if mean > WRONG_MISFIT)
    if recordings.acoustics.pretrained:
        poor = [number for number in numbers if number not in means or means[number] > bar]
        return Fit(len(numbers), poor, wrong)
    if sum(map(len, recordings.features)) * FRAME_SECONDS < _FEWEST_FLAT_SECONDS:
        return Fit(0, [], wrong)

    def is_poor(number: int) -> bool:
        if number not in alignments:
            return True
        features = recordings.features[number]
        bar = contrast_bar(len(features) * FRAME_SECONDS)
        return contrast(recordings.aligner(number), features, alignments[number]) < bar

    sample = evenly(numbers, _FLAT_SAMPLE)
    verdicts = recordings.map("", is_poor, sample)
    return Fit(len(sample), [number for number, poor in zip(sample, verdicts, strict=True) if poor], wrong)


def contrast_bar(seconds: float) -> float:
    """Return the least contrast of a right text, in nats a frame. A long recording leaves less to chance."""
    return min(_WRONG_CONTRAST + _CONTRAST_SCATTER / math.sqrt(seconds), POOR_CONTRAST)


def _shifted_part(setup: Setup, state: LabellingState, fit: Fit) -> list[str]:
    """Return a warning if the wrong utterances of a sound database are explained by a shift."""
    shift = find_shift(setup, state, fit.wrong) if len(fit.wrong) >= _FEWEST_TO_EXPLAIN else None
    if shift is None:
        return []
    return [f"Nothing was learned from {len(fit.wrong)} utterances that say other words. {shift_message(shift)}"]
