"""Compute the MFCCs of each recording, or take them from the cache."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from align.arrays import Floats
from align.features.frames import CEPSTRA, SAMPLE_RATE, speech_span, with_deltas
from align.features.mfcc import MfccExtractor
from align.models.sphinx import parameters
from festvox_plugin.database.audio import read_audio
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.runtime.cache import Cache, content_digest
from festvox_plugin.runtime.work import Work

_HEADER_BYTES = 16  # a cache entry is two int64 (the first sample of speech, the samples in all), then float32 MFCCs


class RecordingFeatures(NamedTuple):
    """The features of one recording, without the silence at its ends."""

    features: Floats  # (frames, dimensions) MFCCs with their deltas
    offset: float  # seconds of silence before the first frame
    duration: float  # seconds, of the whole recording


def read_features(
    audio: Mapping[str, Path], model: Path, work: Work, cache: Cache
) -> tuple[dict[str, RecordingFeatures], dict[str, str]]:
    """Return the features that the Sphinx model in `model` expects, and why each other recording failed, by id."""
    settings = parameters(model)
    front_end = MfccExtractor(settings)

    def compute(path: Path) -> bytes:
        samples = read_audio(path)
        start, end = speech_span(samples)
        cepstra = front_end.cepstra(front_end.scaled(samples[start:end]))
        return np.array([start, len(samples)]).tobytes() + cepstra.tobytes()

    def read(path: Path) -> RecordingFeatures | str:
        key = ("cepstra", settings, content_digest(path))
        data = cache.get(key)
        if data is None:
            try:
                data = compute(path)
            except PostlexError as error:
                return str(error)
            cache.put(data, key)
        offset, duration = (np.frombuffer(data, np.int64, 2) / SAMPLE_RATE).tolist()
        cepstra = np.frombuffer(data, np.float32, offset=_HEADER_BYTES).reshape(-1, CEPSTRA)
        features = with_deltas(cepstra, normalise=front_end.settings.normalise)
        return RecordingFeatures(features, max(offset + front_end.delay, 0.0), duration)

    results = dict(zip(audio, work.map("Reading the recordings", read, list(audio.values())), strict=True))
    return (
        {name: sound for name, sound in results.items() if isinstance(sound, RecordingFeatures)},
        {name: reason for name, reason in results.items() if isinstance(reason, str)},
    )
