"""Read a long recording from start to end, holding only a little of it at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from align.arrays import Floats
from align.decoding.spotting import STEP_FRAMES
from align.features.frames import CEPSTRA, FRAME_SECONDS, FRAME_SHIFT, SAMPLE_RATE, with_deltas
from align.features.mfcc import MfccExtractor, peak_normalised
from festvox_plugin.database.audio import open_audio
from festvox_plugin.records.errors import PostlexError

STEP_SECONDS = STEP_FRAMES * FRAME_SECONDS
NOISE_FLOOR = 100.0  # 66 dB below the peak, so that digital silence is much like a quiet room

_STEP_SAMPLES = STEP_FRAMES * FRAME_SHIFT
_SHORTEST_WINDOW, _LONGEST_WINDOW = 1200, 2000  # steps; but the last may be half as long as the shortest, or more
_QUIET_STEPS = 15  # a window ends in the middle of its quietest stretch of this length
_BLOCK_SECONDS = 10
_END_SLACK = 0.2  # seconds by which a header may overstate the length, as that of an MP3 file does
_SPEECH_LEVEL = 1e-2  # of the power of a window's loud frames
_SPEECH_REACH = 41  # frames; the cepstral mean is of the frames that are this near to speech, as in an utterance


@dataclass(frozen=True, slots=True)
class Cepstra:
    """The MFCCs of a long recording, in a scratch file. Each window has its own level and cepstral mean taken out."""

    path: Path
    windows: list[tuple[int, int]]  # the first step of each, and one past its last

    @property
    def steps(self) -> int:
        """The length of the recording."""
        return self.windows[-1][1]

    def levels(self) -> Floats:
        """Return (steps,) the first MFCC, which is the log of the level."""
        stored = np.memmap(self.path, np.float32, "r").reshape(-1, STEP_FRAMES, CEPSTRA)
        return np.array(stored[:, :, 0].mean(axis=1))

    def features(self, start: int, end: int) -> Floats:
        """Return the (frames, DIMENSIONS) features from step `start` to the one before `end`."""
        values = STEP_FRAMES * CEPSTRA
        stored = np.fromfile(self.path, np.float32, (end - start) * values, offset=start * values * 4)
        cepstra = stored.reshape(-1, CEPSTRA)
        features = with_deltas(cepstra)
        features[:, :CEPSTRA] = cepstra  # a window's mean is steadier than that of a few words
        return features


def store_cepstra(audio: Path, extractor: MfccExtractor, scratch: Path, count: Callable[[float], None]) -> Cepstra:
    """Write the MFCCs of a recording to the file `scratch`. `count` is told the seconds of each window."""
    stored = Cepstra(scratch, [])
    heard = False
    with scratch.open("wb") as file:
        for samples in _windows(_resampled(audio)):
            start, steps = stored.steps if stored.windows else 0, len(samples) // _STEP_SAMPLES
            heard = heard or bool(np.ptp(samples))
            file.write(_normalised_cepstra(samples[: steps * _STEP_SAMPLES], extractor).tobytes())
            stored.windows.append((start, start + steps))
            count(steps * STEP_SECONDS)
    if not heard:
        raise PostlexError(f"{audio}: the recording is silent or damaged. Record it again.")
    return stored


def excerpts(audio: Path, times: Iterable[tuple[float, float]]) -> Iterator[tuple[Floats, int]]:
    """Yield the (samples,) mono audio between each pair of `times`, and the recording's own rate.

    The times are in seconds, in order of their starts.
    """
    with open_audio(audio, any_length=True) as sound:
        rate, blocks = sound.samplerate, _blocks(sound, audio)
        held, held_from = np.zeros((0, sound.channels), np.float32), 0
        for start, end in times:
            first, last = round(start * rate), round(end * rate)
            while held_from + len(held) < last:
                block = next(blocks, None)
                if block is None:
                    break
                passed = min(first - held_from, len(held))
                held, held_from = np.concatenate([held[passed:], block]), held_from + passed
            if held_from + len(held) < max(last - _END_SLACK * rate, first + 1):
                ending = (held_from + len(held)) / rate
                raise PostlexError(f"{audio}: the audio breaks off at {ending:.1f} s. Copy or record it again.")
            yield _strongest_channel(held[first - held_from : last - held_from]), rate


def _blocks(sound: soundfile.SoundFile, audio: Path) -> Iterator[Floats]:
    """Yield a recording as (samples, channels) blocks."""
    # soundfile seeks after each read of a file that allows it, and a seek makes the MP3 decoder drop samples.
    sound.seekable = lambda: False
    while len(block := sound.read(_BLOCK_SECONDS * sound.samplerate, dtype="float32", always_2d=True)):
        if not np.isfinite(block).all():
            raise PostlexError(f"{audio}: the recording is damaged. Export it again.")
        yield block


def _strongest_channel(channels: Floats) -> Floats:
    """Return one of the (samples, channels). Mixing would cancel an inverted channel."""
    strongest = channels.var(axis=0).argmax() if channels.shape[1] > 1 and len(channels) else 0
    return np.ascontiguousarray(channels[:, strongest])


def _resampled(audio: Path) -> Iterator[Floats]:
    """Yield a recording as (samples,) mono blocks at the models' sample rate."""
    with open_audio(audio, any_length=True) as sound:
        resampler = soxr.ResampleStream(sound.samplerate, SAMPLE_RATE, 1)
        for block in _blocks(sound, audio):
            yield resampler.resample_chunk(_strongest_channel(block))
        yield resampler.resample_chunk(np.zeros(0, np.float32), last=True)


def _windows(blocks: Iterable[Floats]) -> Iterator[Floats]:
    """Regroup (samples,) blocks as windows of about half a minute, each of which ends in a pause if there is one."""
    held: Floats = np.zeros(0, np.float32)
    for block in blocks:
        held = np.concatenate([held, block])
        while len(held) > (_LONGEST_WINDOW + _SHORTEST_WINDOW // 2) * _STEP_SAMPLES:
            power = held[: _LONGEST_WINDOW * _STEP_SAMPLES].reshape(-1, _STEP_SAMPLES).var(axis=1)
            quietest = uniform_filter1d(power.astype(np.float64), _QUIET_STEPS)[_SHORTEST_WINDOW:].argmin()
            window, held = np.split(held, [(_SHORTEST_WINDOW + quietest) * _STEP_SAMPLES])
            yield window
    if len(held) >= 2 * _STEP_SAMPLES:
        yield held


def _normalised_cepstra(samples: Floats, extractor: MfccExtractor) -> Floats:
    """Return (frames, CEPSTRA) MFCCs, one for each FRAME_SHIFT samples, less their mean near speech."""
    power = samples.reshape(-1, FRAME_SHIFT).var(axis=1)
    scaled = peak_normalised(samples) if samples.any() else samples
    cepstra = extractor.cepstra(np.pad(scaled, (0, _STEP_SAMPLES), "reflect"))[: len(power)]
    near_speech = maximum_filter1d(power, _SPEECH_REACH) >= _SPEECH_LEVEL * np.quantile(power, 0.95)
    normalised: Floats = (cepstra - cepstra[near_speech].mean(axis=0)).astype(np.float32)
    return normalised
