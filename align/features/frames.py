"""Frames, their times, and the feature vectors that the models score."""

import numpy as np

from align.arrays import Floats

SAMPLE_RATE = 16_000
FRAME_SECONDS = 0.01
CEPSTRA = 13
STREAMS = 3  # cepstra, their slopes and their curvatures
DIMENSIONS = STREAMS * CEPSTRA

WINDOW_SECONDS = 0.025625
_STEP = round(SAMPLE_RATE * FRAME_SECONDS)
_MARGIN = 40  # frames of silence kept at either end
_FAINTEST = 2e-5  # of the peak; less is digital silence, resampled
_SMOOTHING = np.hanning(9).astype(np.float32)  # takes out the treble, which resampling changes


def boundary_seconds(frame: float) -> float:
    """Return the time of the boundary before `frame`: halfway between two windows' centres."""
    return frame * FRAME_SECONDS + (WINDOW_SECONDS - FRAME_SECONDS) / 2


def speech_span(samples: Floats) -> tuple[int, int]:
    """Return where to start and end so that no long silence skews the cepstral mean.

    Frames are counted from the loudest sample, so that padding a recording does not move them.
    """
    sizes = np.abs(samples)
    sounding = np.flatnonzero(sizes >= _FAINTEST * sizes.max())
    loudest = int(np.abs(np.convolve(samples, _SMOOTHING, "same")).argmax())
    start = int(sounding[0] + (loudest - sounding[0]) % _STEP)
    end = int(sounding[-1] + 1 - (sounding[-1] + 1 - loudest) % _STEP)
    if end - start < _MARGIN * _STEP:
        return 0, len(samples)
    frames = samples[start:end].reshape(-1, _STEP)
    power = np.convolve(frames.var(axis=1), np.ones(9), "same")
    top, floor = power.max(), np.sort(power)[len(power) // 10]
    loud = np.flatnonzero(power >= max(top * 1e-4, min(floor * 4, top * 3e-3)))
    return start + max(int(loud[0]) - _MARGIN, 0) * _STEP, min(start + (int(loud[-1]) + _MARGIN) * _STEP, end)


def with_deltas(cepstra: Floats) -> Floats:
    """Take away the mean and append first and second differences, as Sphinx's `1s_c_d_dd` defines them."""
    cepstra = cepstra - cepstra.mean(axis=0)
    padded = np.pad(cepstra, ((3, 3), (0, 0)), mode="edge")
    slopes = padded[4:] - padded[:-4]
    return np.hstack([cepstra, slopes[1:-1], slopes[2:] - slopes[:-2]])
