"""Read recordings."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
import soxr

from align.arrays import Floats
from align.features.frames import SAMPLE_RATE
from festvox_plugin.database.audio_headers import with_length
from festvox_plugin.records.errors import PostlexError

SUFFIXES = (".wav", ".flac", ".sph", ".nist", ".wv1", ".aiff", ".aif", ".ogg", ".oga", ".opus", ".mp3")  # best first
LONGEST_SECONDS = 1200
_SHORTEST_SECONDS = 0.05
_LOWEST_RATE = 6000  # Hz


@contextmanager
def open_audio(path: Path, *, any_length: bool = False) -> Iterator[soundfile.SoundFile]:
    """Open a recording of a usable length. The content decides the format, not the file's name."""
    try:
        if not path.stat().st_size:
            raise PostlexError(f"{path}: the file is empty. Copy or record it again.")
        with (
            path.open("rb", buffering=0) as stored,
            with_length(stored) as file,
            soundfile.SoundFile(os.dup(file.fileno())) as sound,
        ):
            if sound.frames > LONGEST_SECONDS * sound.samplerate and not any_length:
                remedy = "Cut it into sentences with `festvox-postlex split`."
                raise PostlexError(f"{path}: longer than {LONGEST_SECONDS // 60} minutes. {remedy}")
            if sound.samplerate < _LOWEST_RATE:
                raise PostlexError(f"{path}: {sound.samplerate} Hz is too low for speech. Use 8000 Hz or more.")
            if sound.frames < _SHORTEST_SECONDS * sound.samplerate:
                raise PostlexError(f"{path}: the recording is empty. Record it again.")
            try:
                yield sound
            except soundfile.LibsndfileError:
                raise PostlexError(f"{path}: the audio is cut off or damaged. Copy or record it again.") from None
    except OSError as error:
        raise PostlexError(f"{path}: {error.strerror}. Check the file and its permissions.") from None
    except soundfile.LibsndfileError as error:
        cause = error.error_string.rstrip(".")
        raise PostlexError(f"{path}: not readable as audio ({cause}). Convert it to WAV or FLAC.") from None


def seconds_of(audio: Path) -> float:
    """Return the length of a recording, as its header gives it."""
    with open_audio(audio, any_length=True) as sound:
        return float(sound.frames / sound.samplerate)


def read_audio(path: Path, start: float = 0.0, end: float = LONGEST_SECONDS) -> Floats:
    """Return (samples,) float32 mono audio at the models' sample rate, between two times in seconds."""
    with open_audio(path) as sound:
        rate = sound.samplerate
        first = min(round(start * rate), sound.frames - 1)
        # An MP3 frame needs those before it, and its decoder complains aloud of a seek.
        skipped = sound.seek(first) if first and sound.format != "MP3" else 0
        count = min(round(end * rate), sound.frames) - skipped
        channels = sound.read(count, dtype="float32", always_2d=True)[first - skipped :]
    if not len(channels) or not np.isfinite(channels).all() or not np.ptp(channels, axis=0).any():
        raise PostlexError(f"{path}: the recording is silent or damaged. Record it again.")
    # Mixing would cancel an inverted channel, so take the strongest.
    strongest = channels.var(axis=0).argmax() if channels.shape[1] > 1 else 0
    samples: Floats = np.ascontiguousarray(channels[:, strongest])
    return samples if rate == SAMPLE_RATE else soxr.resample(samples, rate, SAMPLE_RATE)
