"""Score how likely it is that an utterance's audio says other words than its text.

Two things count. One is the worst stretch of misfit against the phone loop. The other is
how much it helps there to drop a word, or to put a common word in or in place of one.
"""

from collections.abc import Sequence

import numpy as np

from align.arrays import IMPOSSIBLE, Floats
from align.decoding.aligner import BEAMS, Aligner, Alignment, Phones
from align.decoding.senone_scores import NO_MEMO, new_memo
from align.decoding.viterbi import NO_TOKEN
from align.decoding.window import borders

_DROP_BONUS = 110.0  # nats; a word that was never said costs only the few frames that it is squeezed into
_BEAM = 60.0  # nats
_MEMO_SLOTS = 256  # for the states of all the common words
_CONTEXT_TOKENS = 2  # realigned on either side of the worst token
_SMOOTHING_REACH = 7  # frames on either side, over which misfit is smoothed


def worst_stretch(misfit: Floats, allowance: float) -> float:
    """Return the greatest sum of (frames,) `misfit` beyond `allowance` a frame, over frames in a row, in nats."""
    sums = np.concatenate([[0.0], np.cumsum(misfit - allowance)])
    return float((sums - np.minimum.accumulate(sums)).max())


def worst_token(alignment: Alignment, misfit: Floats) -> int:
    """Return the token nearest to the peak of the smoothed (frames,) `misfit`."""
    smoothed = np.convolve(misfit, np.hanning(2 * _SMOOTHING_REACH + 1))
    peak = smoothed[_SMOOTHING_REACH:-_SMOOTHING_REACH].argmax()
    spoken = np.flatnonzero(alignment.tokens != NO_TOKEN)
    return int(alignment.tokens[spoken[np.abs(spoken - peak).argmin()]])


def rewording_gain(aligner: Aligner, features: Floats, whole: Alignment, worst: int, common: Sequence[Phones]) -> float:
    """Return the most nats that one change of wording gains at or beside the token `worst`, or 0.

    A change deletes a word, or substitutes or inserts one of the `common` pronunciations. `features`
    and `whole` are those of the whole utterance.
    """
    choices = whole.choices
    first, last = max(worst - _CONTEXT_TOKENS, 0), min(worst + _CONTEXT_TOKENS, len(choices) - 1)
    start, end, left, right = borders(aligner, whole, first, last)
    aligner = aligner.remembering(new_memo(end - start, _MEMO_SLOTS) if common else NO_MEMO)
    written = [{choice: 0.0} for choice in choices[first : last + 1]]
    any_word = dict.fromkeys(common, 0.0)

    def score(options: list[dict[Phones, float]], beams: Sequence[float] = (_BEAM,)) -> float:
        if not options or not all(options):
            return IMPOSSIBLE
        alignment = aligner.align(features[start:end], options, left=left, right=right, beams=beams)
        return alignment.score if alignment else IMPOSSIBLE

    as_written = score(written, BEAMS)
    if as_written == IMPOSSIBLE:
        return 0.0
    best, position = as_written, worst - first
    for index in range(max(position - 1, 0), min(position + 2, len(written))):
        before, after = written[:index], written[index + 1 :]
        deleted = score(before + after) + _DROP_BONUS
        substituted = score([*before, any_word, *after])
        best = max(best, deleted, substituted)
    for index in (position, position + 1):
        inserted = score([*written[:index], any_word, *written[index:]])
        best = max(best, inserted)
    return max(best - as_written, 0.0)
