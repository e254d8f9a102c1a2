"""Turn recordings into frames."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from align.arrays import Floats
from align.features.frames import CEPSTRA, SAMPLE_RATE, speech_span, with_deltas
from align.features.mfcc import MfccExtractor, peak_normalised
from align.models.sphinx import parameters
from festvox_plugin.database.audio import read_audio
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.runtime.cache import Cache, content_digest
from festvox_plugin.runtime.work import Work


class RecordingFeatures(NamedTuple):
    features: Floats
    offset: float  # seconds of silence before the first frame
    duration: float  # of the whole recording


def read_features(
    audio: Mapping[str, Path], model: Path, work: Work, cache: Cache
) -> tuple[dict[str, RecordingFeatures], dict[str, str]]:
    """Return the sounds as the model in the folder `model` expects them, and the reason for each that failed."""
    settings = parameters(model)
    front_end = MfccExtractor(settings)

    def compute(path: Path) -> bytes:
        samples = read_audio(path)
        start, end = speech_span(samples)
        return (
            np.array([start, len(samples)]).tobytes() + front_end.cepstra(peak_normalised(samples[start:end])).tobytes()
        )

    def read(path: Path) -> RecordingFeatures | str:
        key = ("cepstra", settings, content_digest(path))
        if (data := cache.get(key)) is None:
            try:
                data = compute(path)
            except PostlexError as error:
                return str(error)
            cache.put(data, key)
        offset, duration = (np.frombuffer(data, np.int64, 2) / SAMPLE_RATE).tolist()
        return RecordingFeatures(
            with_deltas(np.frombuffer(data, np.float32, offset=16).reshape(-1, CEPSTRA)), offset, duration
        )

    found = dict(zip(audio, work.map("Reading the recordings", read, list(audio.values())), strict=True))
    return (
        {name: sound for name, sound in found.items() if isinstance(sound, RecordingFeatures)},
        {name: reason for name, reason in found.items() if isinstance(reason, str)},
    )
