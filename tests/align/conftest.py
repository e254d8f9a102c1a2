"""One recording and the English model, for the tests of the kernels."""

import pytest

from align.features.frames import with_deltas
from align.features.mfcc import MfccExtractor, peak_normalised
from align.models.sphinx import english_model_directory, parameters, read_model
from align.training.acoustic_models import from_sphinx
from festvox_plugin.database.audio import read_audio

RECORDING = "agent-pass"  # Please enter your password followed by the pound key.
WORDS = "p l iy z|eh n t er|y er|p ae s w er d|f aa l ow d|b ay|dh ax|p aw n d|k iy"
PHONES = [tuple(word.split()) for word in WORDS.split("|")]


@pytest.fixture(scope="session")
def acoustics():
    """PocketSphinx's English model, under Festival's phone names."""
    model = read_model(english_model_directory())
    return from_sphinx(
        model, {"pau": "SIL", "ax": "AH"} | {p.lower(): p for p in model.phones if p.isalpha() and p != "SIL"}
    )


@pytest.fixture(scope="session")
def samples(speech):
    """The samples of `RECORDING`, at 16 kHz."""
    return peak_normalised(read_audio(speech.audio[RECORDING]))


@pytest.fixture(scope="session")
def features(samples):
    """The MFCCs of `RECORDING` with their deltas, (frames, 39)."""
    return with_deltas(MfccExtractor(parameters(english_model_directory())).cepstra(samples))
