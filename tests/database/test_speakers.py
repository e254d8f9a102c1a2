"""Parting a database by speaker."""

import pytest

from festvox_plugin import PostlexError
from festvox_plugin.database.layouts import read_database
from festvox_plugin.database.speakers import split_by_speaker
from tests.database.corpora import ONE, lay_out


def ids_by_speaker(root):
    return {speaker: list(part.texts) for speaker, part in split_by_speaker(read_database(root)).items()}


def test_each_speaker_gets_a_plain_folder_name_of_its_own(tmp_path):
    rows = [f"a{number}|{ONE}|{speaker}" for number, speaker in enumerate(["../up", "Kim", "kim", ""])]
    lay_out(tmp_path, "a0.wav a1.wav a2.wav a3.wav", {"m.csv": ["id|text|speaker", *rows]})
    assert ids_by_speaker(tmp_path) == {"___up": ["a0"], "Kim": ["a1"], "kim_": ["a2"], "unnamed": ["a3"]}


@pytest.mark.parametrize("pattern", ["all/{}/wav/{}", "{}_{}"])
def test_unnamed_speakers_are_told_by_folder_or_by_id(tmp_path, pattern):
    names = [pattern.format(*pair) for pair in zip(["kim", "kim", "lee", "lee"], "abcd", strict=True)]
    lay_out(tmp_path, " ".join(f"{name}.wav" for name in names), {f"{name}.txt": [ONE] for name in names})
    assert {speaker: len(ids) for speaker, ids in ids_by_speaker(tmp_path).items()} == {"kim": 2, "lee": 2}


def test_a_corpus_with_no_sign_of_speakers_is_refused(tmp_path):
    with pytest.raises(PostlexError, match="names no speakers"):
        ids_by_speaker(lay_out(tmp_path, "u_1.wav u_2.wav", {"u_1.txt": [ONE], "u_2.txt": [ONE]}))
