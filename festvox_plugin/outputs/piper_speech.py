"""Speak through a Piper voice. It needs the optional package piper-tts."""

import io
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import soundfile

from align.arrays import Floats
from festvox_plugin.outputs.piper_voice import PiperVoice
from festvox_plugin.records.errors import PostlexError

_QUIETEST_PEAK = 1e-4  # of full scale; silence is not made louder


class PiperSpeaker:
    """A Piper voice with its model loaded. `stretch` multiplies its durations."""

    def __init__(self, voice: PiperVoice, stretch: float | None = None) -> None:
        try:
            import piper
        except ImportError:
            raise PostlexError("--piper needs Piper, which is not installed. Run: pip install piper-tts") from None
        if not voice.model.is_file():
            raise PostlexError(f"{voice.model}: not found. Put the voice's model beside its .onnx.json.")
        try:
            self._piper: Any = piper.PiperVoice.load(voice.model)
        except Exception as error:  # those of ONNX Runtime share no other base
            raise PostlexError(f"{voice.model}: Piper cannot load it ({error}). Fetch it again.") from None
        self._voice = voice
        self._settings = piper.SynthesisConfig(length_scale=self._piper.config.length_scale * (stretch or 1))

    def say_phonemes(self, line: str) -> bytes:
        """Return a WAV file of a line of phonemes. Each sentence is spoken apart, as Piper does with text."""
        longest_first = sorted(self._piper.config.vowel_clusters or (), key=len, reverse=True)
        symbol = re.compile("|".join([*(re.escape("".join(cluster)) for cluster in longest_first), "."]))
        return self._wave(map(symbol.findall, re.split(r"(?<=[.?]) ", line)))

    def say_text(self, text: str) -> bytes:
        """Return a WAV file of plain text, as the stock voice says it."""
        if not self._voice.espeak:
            raise PostlexError(f"{self._voice.model}: this voice reads phonemes, not text. Give --rules and --full.")
        return self._wave(self._piper.phonemize(text))

    def _wave(self, sentences: Iterable[list[str]]) -> bytes:
        parts = [self._samples(symbols) for symbols in sentences if symbols]
        if not parts:
            raise PostlexError(f"The text has no word that the voice {self._voice.model.name} can say. Reword it.")
        file = io.BytesIO()
        soundfile.write(file, np.concatenate(parts), self._piper.config.sample_rate, "PCM_16", format="WAV")
        return file.getvalue()

    def _samples(self, symbols: list[str]) -> Floats:
        """Return the (samples,) of one sentence, at full scale."""
        samples: Floats = self._piper.phoneme_ids_to_audio(self._piper.phonemes_to_ids(symbols), self._settings)
        return samples / max(float(np.abs(samples).max()), _QUIETEST_PEAK)
