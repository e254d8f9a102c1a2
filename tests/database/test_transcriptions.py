"""Learning from phonetic transcriptions."""

import shutil

from festvox_plugin import learn
from tests.speech import FIRST_ID


def test_buckeye_is_learned_from(public_data, tmp_path):
    (utterance,) = learn(public_data / "buckeye-format", tmp_path / "a").utterances()
    assert [(token.word, token.realised) for token in utterance.tokens[:2]] == [
        ("the", ("dh", "ax")),
        ("cat", ("k", "ae", "t")),
    ]


def test_transcriptions_are_read_from_textgrids(tiny_build, tmp_path):
    again = learn(tiny_build.folder / "textgrid", tmp_path / "b").utterances()
    assert [token.realised for token in again[2].tokens] == [
        token.realised for token in tiny_build.utterances()[2].tokens
    ]


def test_transcriptions_are_read_afresh(tiny_output, tmp_path):
    grids = shutil.copytree(tiny_output / "textgrid", tmp_path / "grids")
    assert learn(grids).summary["utterances"] == 12
    (grids / f"{FIRST_ID}.TextGrid").unlink()
    assert learn(grids).summary["utterances"] == 11
