"""Pair each window of a long recording with the index of its text."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from align.arrays import Floats
from align.decoding.spotting import STEP_FRAMES, build_chain
from align.decoding.text_index import TextIndex
from festvox_plugin.splitting.records import Break
from festvox_plugin.splitting.script import Script
from festvox_plugin.splitting.streams import Cepstra


@dataclass(frozen=True, slots=True, eq=False)
class Window:
    """About half a minute of a recording, and the text that it may be from."""

    cepstra: Cepstra
    start: int  # step
    end: int
    index: TextIndex

    def features(self) -> Floats:
        """Return (steps, DIMENSIONS), each step the mean of its frames."""
        frames = self.cepstra.features(self.start, self.end)
        steps: Floats = frames.reshape(self.end - self.start, STEP_FRAMES, -1).mean(axis=1)
        return steps


def windows_of(cepstra: Cepstra, script: Script, phones: Sequence[str]) -> list[Window]:
    """Return the windows of a recording in order. `phones` are those of the model, the pause first."""
    numbers = {phone: number for number, phone in enumerate(phones)}
    pronunciations = [[numbers[phone] for phone in token.variants[0]] for token in script.tokens]
    breaks = np.array([script.break_before(token) for token in range(len(script.tokens) + 1)])
    index = TextIndex(build_chain(pronunciations, np.clip(breaks, Break.WORD, Break.SENTENCE) - Break.WORD))
    return [Window(cepstra, start, end, index) for start, end in cepstra.windows]
