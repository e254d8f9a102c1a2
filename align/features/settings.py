"""The front-end settings of a Sphinx model's `feat.params`. Each is read as PocketSphinx 5 reads it, or refused."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from align.features.frames import CEPSTRA, FRAME_SECONDS, SAMPLE_RATE, WINDOW_SECONDS

_DEFAULTS = {
    "-samprate": str(SAMPLE_RATE), "-alpha": "0.97", "-wlen": str(WINDOW_SECONDS), "-nfft": "0", "-nfilt": "40",
    "-lowerf": "133.33334", "-upperf": "6855.4976", "-lifter": "0", "-transform": "legacy", "-round_filters": "yes",
    "-unit_area": "yes", "-remove_dc": "no", "-remove_noise": "no", "-warp_type": "inverse_linear",
    "-warp_params": "", "-cmn": "live",
}  # fmt: skip

# Settings that have one supported value, which is also PocketSphinx's default.
_FIXED_WORDS = {"-feat": "1s_c_d_dd", "-agc": "none"}
_FIXED_NUMBERS = {"-ceplen": CEPSTRA, "-ncep": CEPSTRA, "-frate": round(1 / FRAME_SECONDS)}
_FIXED_OFF = ("-varnorm", "-doublebw", "-logspec", "-smoothspec")

_WARP_TYPES = ("inverse_linear", "inverse", "affine", "linear", "piecewise_linear", "piecewise")  # each has two names
_DEFAULT_KNEE = 0.85  # of the sample rate, for a piecewise warp that names none
_LARGEST_FFT = 16_384
_LONGEST_WINDOW = 0.1  # seconds


@dataclass(frozen=True, slots=True)
class Warp:
    """A warp of the frequency axis: `slope` * hertz + `shift`, and above the `knee` a line to the Nyquist frequency."""

    slope: float = 1.0
    shift: float = 0.0
    knee: float = math.inf
    upper_slope: float = 1.0

    def warped(self, hertz: float) -> float:
        """Return where a frequency lies on the warped axis."""
        return self.shift + self.slope * min(hertz, self.knee) + self.upper_slope * max(hertz - self.knee, 0)

    def unwarped(self, warped: float) -> float:
        """Undo `warped`."""
        above_knee = max(warped - self.shift - self.slope * self.knee, 0)
        return (warped - self.shift - above_knee) / self.slope + above_knee / self.upper_slope


@dataclass(frozen=True, slots=True, kw_only=True)
class FeatureSettings:
    """How a model's MFCCs are computed. Frequencies are in Hz."""

    rate: int
    window: int  # samples at `rate`
    fft_size: int
    pre_emphasis: float
    bands: int
    lowest: float
    highest: float
    warp: Warp
    round_filters: bool  # whether the corners of the filters fall on FFT bins
    unit_area: bool
    remove_dc: bool
    remove_noise: bool
    transform: str  # the kind of DCT: "legacy", "dct" or "htk"
    lifter: int  # 0 for none
    normalise: bool  # whether the cepstral mean is subtracted

    @classmethod
    def of(cls, parameters: Mapping[str, str]) -> "FeatureSettings":
        """Return the settings of `parameters`, such as {"-nfilt": "25"}. A ValueError names one that is refused."""
        values = _Values(_DEFAULTS | dict(parameters))
        _check_fixed(values)
        rate = int(values.number("-samprate", 2000, 96_000))
        window = int(values.number("-wlen", FRAME_SECONDS, _LONGEST_WINDOW) * rate + 0.5)
        # Recordings are read at SAMPLE_RATE, so they hold nothing above half of it. PocketSphinx allows 1 Hz more.
        highest = values.number("-upperf", 1, min(rate, SAMPLE_RATE) / 2 + 1)
        return cls(
            rate=rate,
            window=window,
            fft_size=_fft_size(values, window),
            pre_emphasis=values.number("-alpha", 0, 1),
            bands=int(values.number("-nfilt", CEPSTRA, 256)),
            lowest=values.number("-lowerf", 0, highest - 1),
            highest=highest,
            warp=_warp(values, rate),
            round_filters=values.switch("-round_filters"),
            unit_area=values.switch("-unit_area"),
            remove_dc=values.switch("-remove_dc"),
            remove_noise=values.switch("-remove_noise"),
            transform=values.word("-transform", ("legacy", "dct", "htk")),
            lifter=int(values.number("-lifter", 0, 1000)),
            # A live mean is an estimate of the utterance's own, which is known here.
            normalise=values.word("-cmn", ("batch", "current", "live", "prior", "none")) != "none",
        )


class _Values(dict[str, str]):
    """Settings as they are written, by name."""

    def refusal(self, name: str, wanted: str) -> ValueError:
        """Return the error for a setting whose value is not `wanted`."""
        return ValueError(f"feat.params has {name} {self[name]}, not {wanted}")

    def number(self, name: str, least: float, most: float) -> float:
        """Return a number within these bounds."""
        with suppress(ValueError):
            if least <= float(self[name]) <= most:
                return float(self[name])
        raise self.refusal(name, f"{least:g}" if least == most else f"a number from {least:g} to {most:g}")

    def switch(self, name: str) -> bool:
        """Return a yes or a no, of which PocketSphinx reads only the first character."""
        first = self[name][:1].lower()
        if first not in ("y", "t", "1", "n", "f", "0"):
            raise self.refusal(name, "yes or no")
        return first in "yt1"

    def word(self, name: str, choices: tuple[str, ...]) -> str:
        """Return one of `choices`."""
        if self[name] not in choices:
            raise self.refusal(name, " or ".join(choices))
        return self[name]


def _check_fixed(values: _Values) -> None:
    """Refuse the settings that ask for other kinds of feature."""
    for name in values:
        if name in _FIXED_WORDS:
            values.word(name, (_FIXED_WORDS[name],))
        elif name in _FIXED_NUMBERS:
            values.number(name, _FIXED_NUMBERS[name], _FIXED_NUMBERS[name])
        elif name in _FIXED_OFF and values.switch(name):
            raise values.refusal(name, "no")
        elif name == "-lda" and Path(values[name]).name != "feature_transform":
            raise values.refusal(name, "the model's own feature_transform")


def _fft_size(values: _Values, window: int) -> int:
    """Return -nfft, or by default the first power of two that holds the window."""
    size = int(values.number("-nfft", 0, _LARGEST_FFT)) or 1 << (window - 1).bit_length()
    if size < window or size.bit_count() != 1:
        raise values.refusal("-nfft", f"a power of two that holds the window's {window} samples")
    return size


def _warp(values: _Values, rate: int) -> Warp:
    """Return the warp of -warp_type and -warp_params: a factor, and then a shift or a knee in Hz."""
    kind = values.word("-warp_type", _WARP_TYPES)
    nyquist = rate / 2
    try:
        factor, second, *_ = map(float, [*(values["-warp_params"].split() or ["1"]), "0"])
    except ValueError:
        raise values.refusal("-warp_params", "numbers") from None
    if not (0.1 <= factor <= 10 and abs(second) < nyquist):
        raise values.refusal("-warp_params", f"a factor from 0.1 to 10, and a frequency below {nyquist:g}")
    if kind.startswith("inverse"):
        return Warp(1 / factor)
    if kind.startswith("piecewise"):
        knee = second if second > 0 else _DEFAULT_KNEE * rate
        if knee < nyquist <= factor * knee:
            raise values.refusal("-warp_params", "a warp that keeps frequencies in order")
        return Warp(factor, 0.0, knee, (nyquist - factor * knee) / (nyquist - knee)) if knee < nyquist else Warp(factor)
    if second <= -700:  # the mel scale ends there
        raise values.refusal("-warp_params", "a shift above -700")
    return Warp(factor, second)
