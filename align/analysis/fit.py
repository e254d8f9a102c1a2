"""Measure, on an absolute scale, whether a recording says its text at all; and find by how much texts are shifted.

`mismatch` looks for one wrong word in an utterance. These measures are for the case where every word is wrong.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from align.analysis.phone_loop import PhoneLoopPath
from align.arrays import Bools, Floats
from align.decoding.aligner import Aligner, Alignment
from align.decoding.viterbi import NO_TOKEN
from align.models.tying import PAUSE

_FEWEST_PAIRS = 5  # for a correlation
_PERFECT = 0.999  # keeps Fisher's transform finite


class LengthMatch(NamedTuple):
    """How well the lengths of recordings go with those of the texts `shift` places later."""

    shift: int
    correlation: float
    significance: float  # in standard deviations of what unrelated lengths give


def speech_frames(path: PhoneLoopPath, alignment: Alignment) -> Bools:
    """Return (frames,) whether either the alignment or the phone loop has speech there."""
    frames: Bools = (alignment.tokens != NO_TOKEN) | (path.aligner.phones_of(path.states) != PAUSE)
    return frames


def mean_misfit(path: PhoneLoopPath, alignment: Alignment, misfit: Floats) -> float:
    """Return the nats by which a frame of speech fits the text worse than the phone loop. `misfit` is (frames,).

    A right text gives less than 0, since its phones are modelled in context and those of the loop are not.
    """
    return float(misfit[speech_frames(path, alignment)].mean())


def contrast(aligner: Aligner, features: Floats, alignment: Alignment) -> float:
    """Return the nats by which a frame of speech fits the text better than the same phones in reverse order.

    This is the measure for a flat start. Models that were trained on wrong texts are so vague that the phone loop
    gains nothing, but neither do they prefer a text to its reverse. `aligner` must not have been trained on `features`.
    """
    forward = aligner.align(features, [{phones: 0.0} for phones in alignment.choices])
    backward = aligner.align(features, [{phones[::-1]: 0.0} for phones in reversed(alignment.choices)])
    if forward is None:
        return 0.0
    if backward is None:
        return np.inf
    return (forward.score - backward.score) / np.count_nonzero(forward.tokens != NO_TOKEN)


def length_match(frames: Mapping[int, int], phones: Mapping[int, int], shift: int) -> LengthMatch:
    """Correlate the `frames` of each recording with the `phones` of the text `shift` places later.

    Both are counts, by place in the list of utterances. Either may have gaps.
    """
    pairs = np.log([(count, phones[place + shift]) for place, count in frames.items() if place + shift in phones])
    if len(pairs) < _FEWEST_PAIRS or not np.ptp(pairs, axis=0).all():
        return LengthMatch(shift, 0.0, 0.0)
    correlation = float(np.clip(np.corrcoef(pairs.T)[0, 1], -_PERFECT, _PERFECT))
    return LengthMatch(shift, correlation, float(np.arctanh(correlation) * np.sqrt(len(pairs) - 3)))
