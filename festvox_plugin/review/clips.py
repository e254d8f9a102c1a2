"""What can be heard and measured of one token."""

import math
from typing import Any

from align.features.frames import SAMPLE_RATE
from festvox_plugin.database.audio import read_audio
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.labels import LabelledUtterance, Labels
from festvox_plugin.review.html import audio_url

_CONTEXT = 0.35  # seconds on either side
_LONGEST_TOKEN = 2  # seconds that are played of it
_HALF_WINDOW = 0.035  # seconds analysed on either side of a formant measurement
_FORMANT_CEILING = 5250  # Hz


def missing_audio_warnings(labels: Labels, consequence: str) -> list[str]:
    """Return a warning that says the `consequence`, if recordings are no longer where they were labelled."""
    missing = [utterance.audio for utterance in labels.utterances if utterance.audio and not utterance.audio.exists()]
    if not missing:
        return []
    return [
        f"Recordings are gone ({len(missing)}), such as {missing[0]}, so {consequence}. "
        "If the database has moved, run `build` on it where it is now, with this folder as --out."
    ]


def clip(utterance: LabelledUtterance, position: int) -> dict[str, Any]:
    """Return a token with its context as audio, and where in that it starts and ends. Empty if there is no audio."""
    start, end = utterance.spans()[position - 1]
    first = max(start - _CONTEXT, 0.0)
    if not utterance.audio:
        return {}
    try:
        samples = read_audio(utterance.audio, first, min(end, start + _LONGEST_TOKEN) + _CONTEXT)
    except PostlexError:  # the recordings have moved since they were labelled
        return {}
    return {
        "audio": audio_url(samples, SAMPLE_RATE, "ULAW"),
        "from": round(start - first, 3),
        "to": round(end - first, 3),
    }


def formants(utterance: LabelledUtterance, time: float) -> list[int] | None:
    """Return F1 and F2 in Hz at `time` seconds, by Praat's Burg method; None if they cannot be measured."""
    import parselmouth

    try:
        samples = (
            read_audio(utterance.audio, max(time - _HALF_WINDOW, 0.0), time + _HALF_WINDOW) if utterance.audio else ()
        )
        tracks = parselmouth.Sound(samples, SAMPLE_RATE).to_formant_burg(maximum_formant=_FORMANT_CEILING)
    except (PostlexError, parselmouth.PraatError, ValueError):
        return None
    values = [tracks.get_value_at_time(number, tracks.duration / 2) for number in (1, 2)]
    return None if any(map(math.isnan, values)) else [round(value) for value in values]
