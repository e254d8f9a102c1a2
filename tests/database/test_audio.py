"""Recordings, however they were saved."""

import numpy as np
import pytest
import soundfile
import soxr

from festvox_plugin import label
from festvox_plugin.database.audio import read_audio
from festvox_plugin.database.layouts import read_database
from tests.helpers import realised, rows
from tests.speech import FIRST_ID


def test_mixed_audio_forms_and_odd_names_give_the_clean_labels(tiny_database, tiny_build, four_words, tmp_path):
    clean, root = read_database(tiny_database), tmp_path / 'l\'été "2" $x'
    root.mkdir()
    forms = [
        (44100, "WAV", "PCM_24", lambda x: x),
        (96000, "WAV", "FLOAT", lambda x: x * 0.01),
        (16000, "FLAC", "PCM_16", lambda x: np.stack([x * 0, x], axis=1)),
        (48000, "NIST", "PCM_16", lambda x: np.stack([x, -x], axis=1) * 0.9),
        (16000, "WAV", "PCM_16", lambda x: np.pad(x, 70_001)),
        (22050, "OGG", "VORBIS", lambda x: x),
    ]
    for (name, path), (rate, kind, subtype, change) in zip(clean.audio.items(), forms * 2, strict=True):
        soundfile.write(
            root / f"={name} é.WAV", change(soxr.resample(read_audio(path), 16000, rate)), rate, subtype, format=kind
        )
        (root / f"={name} é.txt").write_text(clean.texts[name], "utf-16")
    found = label(root, options=four_words)
    assert realised(found) == realised(tiny_build)
    assert found.utterances()[4].spans()[0][0] == pytest.approx(
        tiny_build.utterances()[4].spans()[0][0] + 4.375, abs=0.02
    )
    assert rows(found.folder / "tokens.tsv")[0]["utterance"] == f"'={FIRST_ID} é"
