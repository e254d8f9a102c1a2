"""Compute MFCCs as a Sphinx model's `feat.params` asks.

PocketSphinx's own front end gives the same numbers, and a test holds this one to them. But it is
slower, and it holds the GIL.
"""

from collections.abc import Mapping

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft

from align.arrays import Floats, lean_kernel
from align.features.frames import CEPSTRA, FRAME_SECONDS, FRAME_SHIFT, WINDOW_SECONDS
from align.features.settings import FeatureSettings

_FULL_SCALE = 32_768
_PEAK = 20_000  # of that
_NOISE_FLOOR = 4.0  # the variance of a white noise, 80 dB below the peak
_BLOCK_FRAMES = 256  # frames at a time, which stay in the cache
_SMOOTHING_BANDS = 4  # on either side, over which the gain against noise is smoothed
_MEL_BREAK_HERTZ = 700  # the mel scale is proportional to log(1 + hertz / 700)
_POWER_FLOOR = np.float32(1e-4)  # keeps the logarithm finite

# Noise removal. A rate is the share of the way that an estimate moves towards its input in one frame.
_POWER_RATE = 0.3
_RISE_RATE = 0.005  # a lower envelope rises slowly
_FALL_RATE = 0.5  # and falls fast
_PEAK_DECAY = 0.85  # a frame, for temporal masking
_MASKED_LEVEL = 0.2  # of the peak
_MAX_GAIN = 20.0


def peak_normalised(samples: Floats) -> Floats:
    """Scale `samples` so that every recording has the same peak, on the scale of 16 bits."""
    level: Floats = samples * (_PEAK / np.abs(samples).max())
    return level


class MfccExtractor:
    """Sphinx's front end: pre-emphasis, a Hamming window, mel filters, noise removal, logarithm, DCT and lifter."""

    def __init__(self, parameters: Mapping[str, str], noise_floor: float = _NOISE_FLOOR) -> None:
        """Build the window, the filter bank and the DCT.

        Args:
            parameters: the model's `feat.params`, such as {"-nfilt": "25"}.
            noise_floor: the variance of a white noise whose mean spectrum is added to every frame.
                It does the work of dither, but gives the same result every time.

        Raises:
            ValueError: a setting is not supported. The message names it.
        """
        self.settings = settings = FeatureSettings.of(parameters)
        self._shift = int(settings.rate * FRAME_SECONDS + 0.5)  # samples
        self._pre_emphasis = np.float32(settings.pre_emphasis)
        self._window = np.hamming(settings.window).astype(np.float32)
        self._filters = _mel_filters(settings)
        emphasis = np.abs(np.fft.rfft([1.0, -float(self._pre_emphasis)], settings.fft_size)) ** 2
        self._noise_floor = (noise_floor * (self._window**2).sum() * emphasis @ self._filters[::2]).astype(np.float32)
        near = np.abs(np.arange(settings.bands)[:, None] - np.arange(settings.bands)) <= _SMOOTHING_BANDS
        self._smoothing = (near / near.sum(axis=0)).astype(np.float32)
        self._dct = _dct_matrix(settings.bands, settings.transform, settings.lifter)

    @property
    def delay(self) -> float:
        """The seconds by which a frame's centre is later than with the usual window."""
        return (self.settings.window / self.settings.rate - WINDOW_SECONDS) / 2

    def scaled(self, samples: Floats) -> Floats:
        """Put `samples` on the scale of 16 bits. A model that keeps the cepstral mean hears their own level."""
        return peak_normalised(samples) if self.settings.normalise else samples * _FULL_SCALE

    def cepstra(self, samples: Floats) -> Floats:
        """Return (frames, CEPSTRA) MFCCs of samples at SAMPLE_RATE, on the scale of 16 bits."""
        if self._shift != FRAME_SHIFT:
            # To a whole number of samples a frame, or else times would drift at a rate such as 11,025 Hz.
            samples = soxr.resample(samples, FRAME_SHIFT, self._shift)
        return self.cepstra_at_own_rate(samples)

    def cepstra_at_own_rate(self, samples: Floats) -> Floats:
        """Do as `cepstra`, for samples at the model's rate."""
        padding = max(self._shift, len(self._window) - len(samples))
        emphasised = np.concatenate([samples, np.zeros(padding, np.float32)], dtype=np.float32)
        emphasised[1 : len(samples)] -= self._pre_emphasis * samples[:-1]
        frames = sliding_window_view(emphasised, len(self._window))[:: self._shift]
        powers = np.vstack(
            [self._mel_powers(frames[start : start + _BLOCK_FRAMES]) for start in range(0, len(frames), _BLOCK_FRAMES)]
        )
        powers += self._noise_floor
        if self.settings.remove_noise:
            gains = np.empty_like(powers)
            _noise_removal_gains(powers, gains)
            powers *= gains @ self._smoothing
        cepstra: Floats = np.log(powers + _POWER_FLOOR) @ self._dct
        return cepstra

    def _mel_powers(self, frames: Floats) -> Floats:
        """Return the (frames, bands) mel power spectrum of (frames, window) samples."""
        padded = np.zeros((len(frames), self.settings.fft_size), np.float32)
        centred = frames - frames.mean(axis=1, keepdims=True) if self.settings.remove_dc else frames
        np.multiply(centred, self._window, out=padded[:, : len(self._window)])
        powers: Floats = np.square(rfft(padded).view(np.float32)) @ self._filters
        return powers


def _mel_filters(settings: FeatureSettings) -> Floats:
    """Return (2 * FFT bins, bands) triangular filters, evenly spaced in mels of the warped frequency."""
    spacing, warp = settings.rate / settings.fft_size, settings.warp
    first, last = (1 + warp.warped(hertz) / _MEL_BREAK_HERTZ for hertz in (settings.lowest, settings.highest))
    warped = _MEL_BREAK_HERTZ * (np.geomspace(first, last, settings.bands + 2) - 1)
    corners = np.array([warp.unwarped(corner) for corner in warped])
    if settings.round_filters:
        corners = np.floor(corners / spacing + 0.5) * spacing
    hertz = spacing * np.arange(settings.fft_size // 2 + 1)[:, None]
    low, centre, high = corners[:-2], corners[1:-1], corners[2:]
    if (high <= low).any():
        raise ValueError(f"feat.params has -nfilt {settings.bands}, too many filters for -nfft {settings.fft_size}")
    rising = (hertz - low) / (centre - low + 1e-9)
    falling = (high - hertz) / (high - centre + 1e-9)
    filters = np.minimum(rising, falling).clip(0, 1)
    scaled: Floats = filters * (2 / (high - low) if settings.unit_area else 1)
    return np.repeat(scaled, 2, axis=0).astype(np.float32)  # for the real and the imaginary part


def _dct_matrix(bands: int, kind: str, lifter: int) -> Floats:
    """Return the (bands, CEPSTRA) liftered DCT. `kind` is Sphinx's `-transform`; a `lifter` of 0 means none."""
    order = np.arange(CEPSTRA)
    cosines = np.cos(np.pi / bands * (np.arange(bands)[:, None] + 0.5) * order)
    if kind == "legacy":
        cosines[0] /= 2
    elif kind == "dct":
        cosines[:, 0] /= np.sqrt(2)
    cosines *= 1 / bands if kind == "legacy" else np.sqrt(2 / bands)
    liftered: Floats = cosines * (1 + lifter // 2 * np.sin(np.pi * order / (lifter or 1)))
    return liftered.astype(np.float32)


@lean_kernel
def _noise_removal_gains(powers: Floats, gains: Floats) -> None:
    """Set (frames, bands) `gains` to take steady noise and echo out of mel powers, as in power-normalised cepstra.

    The noise is the lower envelope of the smoothed power. What is left is masked after each peak, and
    kept above its own lower envelope.
    """
    for band in range(powers.shape[1]):
        power = float(powers[0, band])
        noise, floor, peak = power / _MAX_GAIN, power / _MAX_GAIN, 0.0
        for frame in range(len(powers)):
            power += _POWER_RATE * (powers[frame, band] - power)
            noise += (_RISE_RATE if power >= noise else _FALL_RATE) * (power - noise)
            signal = max(power - noise, 1.0)
            floor += (_RISE_RATE if signal >= floor else _FALL_RATE) * (signal - floor)
            peak *= _PEAK_DECAY
            masked = _MASKED_LEVEL * peak if signal < _PEAK_DECAY * peak else signal
            peak = max(peak, signal)
            gains[frame, band] = min(max(max(masked, floor) / (power + 1e-20), 1 / _MAX_GAIN), _MAX_GAIN)
