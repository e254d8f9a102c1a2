"""Flag utterances whose audio does not match their prompt."""

from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np

from align.analysis.mismatch import rewording_gain, worst_stretch, worst_token
from align.arrays import Floats
from festvox_plugin.labelling.state import LabellingState

_COMMON_WORDS = 40
_ALLOWANCE = 2.0  # nats of misfit that a frame may have for free
_USUAL = 12.0  # nats: the worst stretch of a clean sentence. Where the median is higher, the next three rise with it.
_GATE = 15.0  # below this, no word is worth dropping
_WIDE_GATE = 25.0  # and below this, none is worth adding or swapping, which is slower
_BAR = 207.0  # for the worst stretch and the gain of rewording
_GAIN_WEIGHT = 1.33  # of the gain of rewording, against the worst stretch


def find_suspects(state: LabellingState, misfits: Mapping[int, Floats]) -> dict[int, str]:
    """Return the reason for each utterance that is flagged, by number.

    An utterance scores its worst stretch of misfit, plus the log-likelihood that rewording the prompt there gains.

    Args:
        misfits: by utterance, (frames,) nats by which its alignment fits worse than the phone loop.
    """
    recordings = state.recordings
    counts = Counter(variant.phones() for variant in state.chosen)
    common = [phones for phones, _ in counts.most_common(_COMMON_WORDS)]
    stretches = {number: worst_stretch(misfit, _ALLOWANCE) for number, misfit in misfits.items()}
    scale = max(float(np.median([*stretches.values(), _USUAL, _USUAL])) / _USUAL, 1.0)

    def examine(number: int) -> str:
        alignment = recordings.alignments[number]
        worst = worst_token(alignment, misfits[number])
        score = stretches[number]
        if score < _BAR * scale:
            spoken = recordings.aligner(number), recordings.features[number], alignment
            score += _GAIN_WEIGHT * rewording_gain(*spoken, worst, common if score > _WIDE_GATE * scale else [])
        word = state.variants.tokens[state.first_token[number] + worst].word
        reason = f'the audio does not match the prompt near word {worst + 1}, "{word}". Listen, and mend the prompt.'
        return reason if score >= _BAR * scale else ""

    doubtful = [number for number, stretch in stretches.items() if stretch > _GATE * scale]
    doubtful = [number for number in doubtful if not state.pinned.issuperset(state.tokens_of(number))]
    reasons = recordings.map("Checking prompts against audio", examine, doubtful)
    return {number: reason for number, reason in zip(doubtful, reasons, strict=True) if reason}


def retrain_without(state: LabellingState, suspects: Collection[int]) -> None:
    """Keep suspect utterances out of the speaker model, unless that would leave none."""
    recordings = state.recordings
    if 0 < len(suspects) < len(recordings.alignments):
        recordings.untrusted = set(suspects)
        recordings.retrain()
