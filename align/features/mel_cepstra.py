"""Mel-cepstra at a vocoder's frame rate, like those that a statistical voice is trained on."""

from functools import cache

import numpy as np
import scipy.fft

from align.arrays import Floats
from align.features.frames import SAMPLE_RATE

VOCODER_FRAME_SECONDS = 0.005
ORDER = 24  # of the cepstra, as in ClusterGen; the energy term comes on top

_SHIFT = round(SAMPLE_RATE * VOCODER_FRAME_SECONDS)
_WINDOW = np.hamming(round(SAMPLE_RATE * 0.025)).astype(np.float32)
_FFT_SIZE = 512
_WARPING = 0.42  # the all-pass constant that comes closest to the mel scale at 16 kHz
_BANDS = 40  # wide enough to smooth most of a voice's harmonics away
_FLOOR = 1e-9  # of power, for digital silence: about the noise of 16-bit rounding


def mel_cepstra(samples: Floats, first_centre: float) -> Floats:
    """Return (frames, ORDER + 1) cepstra of the log amplitude on a warped frequency axis.

    Args:
        samples: (samples,) audio at `SAMPLE_RATE`, which gives a frame for every 5 ms.
        first_centre: where the first frame's window is centred, in seconds.
    """
    padded = np.pad(samples.astype(np.float32), (len(_WINDOW) // 2, 2 * len(_WINDOW)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, len(_WINDOW))
    frames = windows[round(first_centre * SAMPLE_RATE) :: _SHIFT][: len(samples) // _SHIFT]
    power = np.abs(scipy.fft.rfft(frames * _WINDOW, _FFT_SIZE)) ** 2
    log_amplitude = 0.5 * np.log(power @ _filters() + _FLOOR)
    cepstra: Floats = scipy.fft.dct(log_amplitude, axis=1)[:, : ORDER + 1] / _BANDS
    cepstra[:, 0] /= 2
    return cepstra


@cache
def _filters() -> Floats:
    """Return (bins, _BANDS) triangular filters, evenly spaced on the warped axis. Each takes a mean."""
    radians = np.linspace(0, np.pi, _FFT_SIZE // 2 + 1)
    warped = radians + 2 * np.arctan(_WARPING * np.sin(radians) / (1 - _WARPING * np.cos(radians)))
    distances = warped[:, None] / np.pi * _BANDS - (np.arange(_BANDS) + 0.5)
    weights = np.maximum(0, 1 - np.abs(distances))
    filters: Floats = (weights / weights.sum(axis=0)).astype(np.float32)
    return filters
