"""Databases as people lay them out."""

import csv

import pytest

from festvox_plugin.database.layouts import read_database
from tests.helpers import TEXTS, recordings


def test_a_table_of_notes_does_not_replace_the_transcripts(tmp_path):
    recordings(tmp_path, ["a", "b"])
    for name, text in {"a.txt": "One.", "b.lab": "Two.", "speakers.csv": "file,speaker\na,John\nb,John"}.items():
        (tmp_path / name).write_text(text)
    assert read_database(tmp_path).texts == {"a": "One.", "b": "Two."}


def test_a_column_that_only_describes_the_text_is_passed_over(tmp_path):
    recordings(tmp_path, ["a"])
    (tmp_path / "m.csv").write_text("file,text_length,text_language,text,normalized_loudness\na,9,en,Good day.,-23")
    assert read_database(tmp_path).texts == {"a": "Good day."}


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("header", [[], [["My recordings"], ["Speaker", "File name", "Text"]]])
def test_a_spreadsheet_is_recognised(tmp_path, delimiter, header):
    recordings(tmp_path / "audio", TEXTS)
    with (tmp_path / "list.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(
            [*header, *(["s1", f"audio/{n}.wav", t] for n, t in TEXTS.items()), [""] * 3]
        )
    database = read_database(tmp_path)
    assert (database.texts, database.skipped) == (TEXTS, {})


def test_ljspeech_and_transcripts_beside_the_audio_are_recognised(public_data):
    assert "fourteen fifty-five" in read_database(public_data / "ljspeech").texts["LJ001-0007"]
    assert len(read_database(public_data / "siwis-fr").texts) == 100
