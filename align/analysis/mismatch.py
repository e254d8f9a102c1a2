"""Score how likely it is that an utterance's audio says other words than its text.

Two things count. One is the worst stretch of misfit against a free phone recogniser. The other is
how much it helps there to drop a word, or to put a common word in or in place of one.
"""

from collections.abc import Sequence

import numpy as np

from align.arrays import IMPOSSIBLE, Floats
from align.decoding.aligner import BEAMS, Aligner, Alignment, Phones
from align.decoding.viterbi import NO_TOKEN
from align.decoding.window import borders

_DROP_BONUS = 110.0  # nats; a word that was never said costs only the few frames that it is squeezed into
_BEAM = 60.0


def worst_stretch(misfit: Floats, allowance: float) -> float:
    """Return the greatest sum of misfit beyond `allowance` a frame, over frames in a row."""
    sums = np.concatenate([[0.0], np.cumsum(misfit - allowance)])
    return float((sums - np.minimum.accumulate(sums)).max())


def worst_token(alignment: Alignment, misfit: Floats) -> int:
    peak = np.convolve(misfit, np.hanning(15))[7:-7].argmax()
    spoken = np.flatnonzero(alignment.tokens != NO_TOKEN)
    return int(alignment.tokens[spoken[np.abs(spoken - peak).argmin()]])


def rewording_gain(aligner: Aligner, features: Floats, whole: Alignment, worst: int, common: Sequence[Phones]) -> float:
    """Return the most that dropping a word, or using one of `common`, can gain at or beside the token `worst`."""
    choices = whole.choices
    first, last = max(worst - 2, 0), min(worst + 2, len(choices) - 1)
    start, end, left, right = borders(aligner, whole, first, last)
    written = [{choice: 0.0} for choice in choices[first : last + 1]]
    any_word = dict.fromkeys(common, 0.0)

    def score(options: list[dict[Phones, float]], beams: Sequence[float] = (_BEAM,)) -> float:
        if not options or not all(options):
            return IMPOSSIBLE
        found = aligner.align(features[start:end], options, left=left, right=right, beams=beams)
        return found.score if found else IMPOSSIBLE

    best, at = score(written, BEAMS), worst - first
    if (as_written := best) == IMPOSSIBLE:
        return 0.0
    for index in range(max(at - 1, 0), min(at + 2, len(written))):
        before, after = written[:index], written[index + 1 :]
        best = max(best, score(before + after) + _DROP_BONUS, score([*before, any_word, *after]))
    for index in (at, at + 1):
        best = max(best, score([*written[:index], any_word, *written[index:]]))
    return max(best - as_written, 0.0)
