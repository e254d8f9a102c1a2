"""Compute mel cepstra as a Sphinx model's `feat.params` asks.

PocketSphinx's own front end gives the same numbers, and a test holds this one to them. But it is
slower, and it keeps every other thread waiting.
"""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft

from align.arrays import Floats, kernel
from align.features.frames import CEPSTRA, FRAME_SECONDS, SAMPLE_RATE, WINDOW_SECONDS

_DEFAULTS = {
    "-alpha": "0.97", "-wlen": str(WINDOW_SECONDS), "-nfilt": "40", "-lowerf": "133.33334", "-upperf": "6855.4976",
    "-lifter": "0", "-transform": "legacy", "-round_filters": "yes", "-unit_area": "yes", "-remove_dc": "no",
    "-remove_noise": "no",
}  # fmt: skip
_STEP = round(SAMPLE_RATE * FRAME_SECONDS)
_POINTS = 512
_PEAK = 20_000  # of 32767
_NOISE_FLOOR = 4.0  # the variance of a white noise, 80 dB below the peak
_BLOCK = 256  # frames at a time, which stay in the cache
_BANDS = 4  # on either side, over which the gain against noise is smoothed


def peak_normalised(samples: Floats) -> Floats:
    """Bring every recording to one level."""
    level: Floats = samples * (_PEAK / np.abs(samples).max())
    return level


class MfccExtractor:
    def __init__(self, parameters: Mapping[str, str], noise_floor: float = _NOISE_FLOOR) -> None:
        """The mean spectrum of `hiss` is added to every frame: a dither that leaves nothing to chance."""
        settings = _DEFAULTS | dict(parameters)
        self._on = {name for name, value in settings.items() if value in ("yes", "true")}
        self._alpha = np.float32(settings["-alpha"])
        self._window = np.hamming(min(round(float(settings["-wlen"]) * SAMPLE_RATE), _POINTS)).astype(np.float32)
        count = int(settings["-nfilt"])
        self._filters = self._mel_filters(count, float(settings["-lowerf"]), float(settings["-upperf"]))
        emphasis = np.abs(np.fft.rfft([1.0, -float(self._alpha)], _POINTS)) ** 2
        self._noise_floor = (noise_floor * (self._window**2).sum() * emphasis @ self._filters[::2]).astype(np.float32)
        near = np.abs(np.arange(count)[:, None] - np.arange(count)) <= _BANDS
        self._smoothing = (near / near.sum(axis=0)).astype(np.float32)
        self._cosines = _cosines(count, settings["-transform"], int(settings["-lifter"]))

    def _mel_filters(self, count: int, lowest: float, highest: float) -> Floats:
        spacing = SAMPLE_RATE / _POINTS
        corners = 700 * (np.geomspace(1 + lowest / 700, 1 + highest / 700, count + 2) - 1)
        if "-round_filters" in self._on:
            corners = np.floor(corners / spacing + 0.5) * spacing
        hertz, low, top, high = (
            spacing * np.arange(_POINTS // 2 + 1)[:, None],
            corners[:-2],
            corners[1:-1],
            corners[2:],
        )
        filters = np.minimum((hertz - low) / (top - low + 1e-9), (high - hertz) / (high - top + 1e-9)).clip(0, 1)
        scaled: Floats = filters * (2 / (high - low) if "-unit_area" in self._on else 1)
        return np.repeat(scaled, 2, axis=0).astype(np.float32)  # for the real and the imaginary part

    def cepstra(self, samples: Floats) -> Floats:
        """Return [frame, CEPSTRA] for samples at SAMPLE_RATE, on the scale of 16 bits."""
        emphasised = np.concatenate([samples, np.zeros(_STEP, np.float32)], dtype=np.float32)
        emphasised[1 : len(samples)] -= self._alpha * samples[:-1]
        frames = sliding_window_view(emphasised, len(self._window))[::_STEP]
        powers = np.vstack([self._powers(frames[start : start + _BLOCK]) for start in range(0, len(frames), _BLOCK)])
        powers += self._noise_floor
        if "-remove_noise" in self._on:
            powers *= _gains(powers) @ self._smoothing
        cepstra: Floats = np.log(powers + np.float32(1e-4)) @ self._cosines
        return cepstra

    def _powers(self, frames: Floats) -> Floats:
        padded = np.zeros((len(frames), _POINTS), np.float32)
        centred = frames - frames.mean(axis=1, keepdims=True) if "-remove_dc" in self._on else frames
        np.multiply(centred, self._window, out=padded[:, : len(self._window)])
        powers: Floats = np.square(rfft(padded).view(np.float32)) @ self._filters
        return powers


def _cosines(count: int, kind: str, lifter: int) -> Floats:
    order = np.arange(CEPSTRA)
    cosines = np.cos(np.pi / count * (np.arange(count)[:, None] + 0.5) * order)
    if kind == "legacy":
        cosines[0] /= 2
    elif kind == "dct":
        cosines[:, 0] /= np.sqrt(2)
    cosines *= 1 / count if kind == "legacy" else np.sqrt(2 / count)
    liftered: Floats = cosines * (1 + lifter // 2 * np.sin(np.pi * order / (lifter or 1)))
    return liftered.astype(np.float32)


@kernel
def _gains(powers: Floats) -> Floats:
    """Return what to scale each band by to take out steady noise and echo, as in power-normalised cepstra."""
    gains = np.empty_like(powers)
    for band in range(powers.shape[1]):
        power = float(powers[0, band])
        noise, floor, peak = power / 20, power / 20, 0.0
        for frame in range(len(powers)):
            power += 0.3 * (powers[frame, band] - power)
            noise += (0.005 if power >= noise else 0.5) * (power - noise)  # rises slowly and falls fast
            signal = max(power - noise, 1.0)
            floor += (0.005 if signal >= floor else 0.5) * (signal - floor)
            peak *= 0.85
            masked = 0.2 * peak if signal < 0.85 * peak else signal
            peak = max(peak, signal)
            gains[frame, band] = min(max(max(masked, floor) / (power + 1e-20), 1 / 20), 20.0)
    return gains
