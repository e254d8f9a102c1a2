"""Each layout gives the right text and speaker to each recording, however its files were saved."""

import json

import pytest

from festvox_plugin import PostlexError
from festvox_plugin.database.layouts import read_database
from tests.database.corpora import CORPORA, ONE, THREE, TWO, lay_out


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-16", "\r\n\r\n"), ("utf-8-sig", "\r")])
@pytest.mark.parametrize("name", CORPORA)
def test_a_layout_is_read(tmp_path, name, encoding, line_end):
    layout, recordings, files, speakers = CORPORA[name]
    database = read_database(lay_out(tmp_path, recordings, files, encoding, line_end))
    wanted = [tmp_path / path for path in recordings.split()[:3]]
    assert {database.audio[name]: text for name, text in database.texts.items()} == dict(
        zip(wanted, (ONE, TWO, THREE), strict=True)
    )
    assert tuple(database.speakers.values()) == speakers
    assert (database.origin.layout, database.skipped) == (layout, {})
    assert database.spare == (["cv_4"] if layout == "Common Voice" else [])


@pytest.mark.parametrize("name", ["Kaldi", "SphinxTrain", "LibriSpeech", "Common Voice", "JSON Lines in parts"])
def test_a_layout_is_read_in_a_windows_code_page(tmp_path, name):
    database = read_database(lay_out(tmp_path, CORPORA[name].recordings, CORPORA[name].files, "cp1252", "\r\n"))
    assert list(database.texts.values()) == [ONE, TWO, THREE]


@pytest.mark.parametrize("command", ["touch ran |", "sox a2.wav -t wav - trim 1 |", "sph2pipe -f wav -c 1 a2.wav |"])
def test_a_kaldi_command_is_never_run(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    files = {"text": [f"u1 {ONE}", f"u2 {TWO}"], "wav.scp": ["u1 a1.wav", f"u2 {command}"]}
    database = read_database(lay_out(tmp_path, "a1.wav a2.wav", files))
    assert database.texts == {"a1": ONE}
    assert "commands are never run" in database.skipped["u2"]
    assert not (tmp_path / "ran").exists()


def test_a_table_may_lead_to_recordings_outside_the_database(tmp_path):
    files = {"data/train/text": [f"u1 {ONE}", f"u2 {TWO}"]}
    files["data/train/wav.scp"] = ["u1 audio/a1.wav", f"u2 {tmp_path}/audio/a2.wav"]
    database = read_database(lay_out(tmp_path, "audio/a1.wav audio/a2.wav", files) / "data" / "train")
    assert database.audio == {"a1": tmp_path / "audio/a1.wav", "a2": tmp_path / "audio/a2.wav"}


def test_a_part_of_a_recording_is_not_taken_for_all_of_it(tmp_path):
    kaldi = {"text": [f"u1 {ONE}"], "wav.scp": ["talk talk.wav"], "segments": ["u1 talk 3.5 6.0"]}
    assert "only a part" in read_database(lay_out(tmp_path / "kaldi", "talk.wav", kaldi)).skipped["u1"]
    manifest = {"m.jsonl": [json.dumps({"audio_filepath": "talk.wav", "offset": 3.5, "text": ONE})]}
    with pytest.raises(PostlexError, match="parts of recordings"):
        read_database(lay_out(tmp_path / "nemo", "talk.wav", manifest))


def test_a_broken_line_of_a_manifest_costs_only_itself(tmp_path):
    lines = [json.dumps({"path": "a1.wav", "text": ONE}), '{"path": "a2.wav", "te']
    database = read_database(lay_out(tmp_path, "a1.wav a2.wav", {"m.jsonl": lines}))
    assert database.texts == {"a1": ONE}
    assert "m.jsonl:2: this is not a JSON object" in database.skipped["m.jsonl line 2"]


def test_unquoted_commas_are_a_fault_if_two_columns_may_hold_them(tmp_path):
    lines = ["file,text,normalized_text", f"a1,{ONE},{ONE}", f"a2,{TWO},{TWO}"]
    database = read_database(lay_out(tmp_path, "a1.wav a2.wav", {"m.csv": lines}))
    assert database.texts == {"a2": TWO}
    assert "comma" in database.skipped["a1"]


def test_clips_that_nobody_approved_are_read_only_on_request(tmp_path):
    files = {"other.tsv": ["path\tsentence", f"a1.mp3\t{ONE}"], "validated.tsv": ["path\tsentence"]}
    lay_out(tmp_path, "clips/a1.mp3", files)
    with pytest.raises(PostlexError, match=r"other\.tsv.*--table"):
        read_database(tmp_path)
    assert read_database(tmp_path, ["other.tsv"]).texts == {"a1": ONE}
