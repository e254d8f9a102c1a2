"""Frames, their times, and the feature vectors that the models score."""

import numpy as np

from align.arrays import Floats

SAMPLE_RATE = 16_000
FRAME_SECONDS = 0.01
CEPSTRA = 13
STREAMS = 3  # MFCCs, deltas and delta-deltas
DIMENSIONS = STREAMS * CEPSTRA

WINDOW_SECONDS = 0.025625
FRAME_SHIFT = round(SAMPLE_RATE * FRAME_SECONDS)  # samples

_MARGIN = 40  # frames of silence kept at either end
_DIGITAL_SILENCE = 2e-5  # of the peak amplitude; not 0, because resampling leaves a ripple
_LOW_PASS = np.hanning(9).astype(np.float32)  # takes out the treble, which resampling changes
_POWER_FRAMES = 9  # over which power is smoothed

# Speech is 6 dB above the noise floor, but the threshold stays between 40 and 25 dB below the peak power.
_ABOVE_NOISE_FLOOR = 4
_LOWEST_THRESHOLD = 1e-4
_HIGHEST_THRESHOLD = 3e-3


def boundary_seconds(frame: float) -> float:
    """Return the time of the boundary before `frame`: halfway between two windows' centres."""
    return frame * FRAME_SECONDS + (WINDOW_SECONDS - FRAME_SECONDS) / 2


def speech_span(samples: Floats) -> tuple[int, int]:
    """Return the first sample of the speech and the one after its last, with a margin of silence.

    A long silence at either end would skew the cepstral mean. Frames are counted from the loudest
    sample, so that padding a recording does not move them.
    """
    amplitudes = np.abs(samples)
    sounding = np.flatnonzero(amplitudes >= _DIGITAL_SILENCE * amplitudes.max())
    loudest = int(np.abs(np.convolve(samples, _LOW_PASS, "same")).argmax())
    start = int(sounding[0] + (loudest - sounding[0]) % FRAME_SHIFT)
    end = int(sounding[-1] + 1 - (sounding[-1] + 1 - loudest) % FRAME_SHIFT)
    if end - start < _MARGIN * FRAME_SHIFT:
        return 0, len(samples)
    frames = samples[start:end].reshape(-1, FRAME_SHIFT)
    power = np.convolve(frames.var(axis=1), np.ones(_POWER_FRAMES), "same")
    peak_power = power.max()
    noise_floor = np.sort(power)[len(power) // 10]  # the tenth percentile
    threshold = min(noise_floor * _ABOVE_NOISE_FLOOR, peak_power * _HIGHEST_THRESHOLD)
    threshold = max(peak_power * _LOWEST_THRESHOLD, threshold)
    loud = np.flatnonzero(power >= threshold)
    first_frame = max(int(loud[0]) - _MARGIN, 0)
    end_frame = int(loud[-1]) + _MARGIN
    return start + first_frame * FRAME_SHIFT, min(start + end_frame * FRAME_SHIFT, end)


def with_deltas(cepstra: Floats, *, normalise: bool = True) -> Floats:
    """Apply cepstral mean normalisation, and append deltas and delta-deltas as Sphinx's `1s_c_d_dd` defines them.

    Takes (frames, CEPSTRA) MFCCs and returns (frames, DIMENSIONS) features. Without `normalise` the mean stays.
    """
    if normalise:
        cepstra = cepstra - cepstra.mean(axis=0)
    padded = np.pad(cepstra, ((3, 3), (0, 0)), mode="edge")
    deltas = padded[4:] - padded[:-4]
    return np.hstack([cepstra, deltas[1:-1], deltas[2:] - deltas[:-2]])
