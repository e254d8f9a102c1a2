"""What can be heard and measured of one token."""

import math
from typing import Any

from align.features.frames import SAMPLE_RATE
from festvox_plugin.database.audio import read_audio
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.review.html import audio_url

_CONTEXT = 0.35  # seconds on either side


def clip(utterance: LabelledUtterance, position: int) -> dict[str, Any]:
    """Return a token with its context as audio, and where in that it starts and ends. Empty if there is no audio."""
    start, end = utterance.spans()[position - 1]
    first = max(start - _CONTEXT, 0.0)
    try:
        samples = read_audio(utterance.audio, first, min(end, start + 2) + _CONTEXT) if utterance.audio else None
    except PostlexError:  # the recordings have moved since they were labelled
        return {}
    if samples is None:
        return {}
    return {
        "audio": audio_url(samples, SAMPLE_RATE, "ULAW"),
        "from": round(start - first, 3),
        "to": round(end - first, 3),
    }


def formants(utterance: LabelledUtterance, time: float) -> list[int] | None:
    """Return the first two formants in Hz, as Praat finds them."""
    import parselmouth

    try:
        samples = read_audio(utterance.audio, max(time - 0.035, 0.0), time + 0.035) if utterance.audio else ()
        found = parselmouth.Sound(samples, SAMPLE_RATE).to_formant_burg(maximum_formant=5250)
    except (PostlexError, parselmouth.PraatError, ValueError):
        return None
    values = [found.get_value_at_time(number, found.duration / 2) for number in (1, 2)]
    return None if any(map(math.isnan, values)) else [round(value) for value in values]
