"""Databases as people lay them out."""

import csv

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from festvox_plugin import PostlexError
from festvox_plugin.database.layouts import read_database
from tests.database.corpora import CORPORA, ONE, THREE, TWO, lay_out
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


def test_tables_and_columns_that_disagree_are_rivals(tmp_path):
    files = {"a.csv": ["id|note|text", f"a1|Read it softly now.|{ONE}"], "b.csv": [f"a1|{TWO}"], "c.csv": [f"a1|{ONE}"]}
    database = read_database(lay_out(tmp_path, "a1.wav", files))
    assert {str(each.origin): each.texts["a1"] for each in (database, *database.rivals)} == {
        'a.csv, column "text"': ONE,
        'a.csv, column "note"': "Read it softly now.",
        "b.csv, column 2": TWO,
    }
    assert database.outranks == {'a.csv, column "note"'}


def test_a_backup_does_not_bring_back_a_row_that_was_removed(tmp_path):
    files = {"list.csv": [f"a1|{ONE}", f"a2|{TWO}"], "list (1).csv": [f"a1|{ONE}", f"a2|{TWO}", f"a3|{THREE}"]}
    assert read_database(lay_out(tmp_path, "a1.wav a2.wav a3.wav", files)).spare == ["a3"]


@pytest.mark.parametrize("column", ["Gloss", "gloss", "3"])
def test_the_user_may_name_the_table_and_the_column(tmp_path, column):
    files = {"etc/txt.done.data": [f'( a1 "{ONE}" )'], "other.dat": ["id\ttext\tGloss", f"a1\t{TWO}\tYes"]}
    database = read_database(lay_out(tmp_path, "wav/a1.wav", files), [tmp_path / "other.dat"], column)
    assert (database.texts, database.rivals) == ({"a1": "Yes"}, ())
    assert str(database.origin) == 'other.dat, column "Gloss"'


def test_a_table_or_a_column_that_is_not_there_is_named(tmp_path):
    lay_out(tmp_path, "a1.wav", {"m.tsv": ["id\ttext\tgloss", f"a1\t{TWO}\tYes"]})
    with pytest.raises(PostlexError, match=r"no column words\. Choose from: text, gloss"):
        read_database(tmp_path, column="words")
    with pytest.raises(PostlexError, match=r"n\.tsv: not found"):
        read_database(tmp_path, ["n.tsv"])


def test_an_unreadable_table_is_not_replaced_by_a_small_part(tmp_path):
    lay_out(tmp_path, "a1.wav a2.wav a3.wav", {"test.csv": [f"a3|{THREE}"], "train.csv": ["a1|\0"]})
    with pytest.raises(PostlexError, match=r"train\.csv: .*UTF-8"):
        read_database(tmp_path)


@pytest.mark.parametrize(
    "files",
    [
        {"m.csv": ["file,text", f"1,{TWO}", f"2,{THREE}"]},
        {"etc/txt.done.data": [f'( 1 "{TWO}" )', f'( 2 "{THREE}" )']},
        {"1.txt": [TWO], "2.txt": [THREE]},
    ],
)
def test_ids_that_lost_their_zeros_are_told_so(tmp_path, files):
    skipped = read_database(lay_out(tmp_path, "wav/001.wav wav/002.wav", files)).skipped
    assert skipped.keys() == {"1", "2"}
    assert "001 differs only in leading zeros" in skipped["1"]


def test_a_folder_that_lies_too_deep_is_named(tmp_path):
    deep = "/".join("abcdefghi")
    lay_out(tmp_path, f"{deep}/a1.wav", {"m.csv": [f"a1|{ONE}", f"a2|{TWO}"]})
    with pytest.raises(PostlexError, match=f"{deep} lies too deep"):
        read_database(tmp_path)
    database = read_database(lay_out(tmp_path, f"{deep[:-2]}/a2.wav", {}))
    assert database.texts == {"a2": TWO}
    assert "too deep" in database.skipped["a1"]
    assert "too deep" in database.warnings[0]


def test_a_link_back_to_the_top_is_followed_no_further(tmp_path):
    lay_out(tmp_path, "wavs/a1.wav", {"m.csv": [f"a1|{ONE}"]})
    (tmp_path / "wavs" / "top").symlink_to(tmp_path)
    database = read_database(tmp_path)
    assert (database.texts, database.warnings) == ({"a1": ONE}, ())


def test_only_recordings_that_share_a_name_get_their_folder_in_their_id(tmp_path):
    _, audio, files, _ = CORPORA["the same names under each table"]
    assert list(read_database(lay_out(tmp_path, audio, files)).texts) == ["a2", "kim_a1", "lee_a1"]


def test_a_name_that_may_mean_two_recordings_is_a_fault(tmp_path):
    database = read_database(lay_out(tmp_path, "x/a1.wav y/a1.wav x/a2.wav", {"m.csv": [f"a1|{ONE}", f"a2|{TWO}"]}))
    assert database.texts == {"a2": TWO}
    assert "has the same name" in database.skipped["a1"]


CELLS = ["a1", "a2.wav", "01", "x/a1", "text", "id", "He left.", '"', "", "3.5", "(a1)", "{}", "[", '{"a1":1}', "\\"]
NAMES = ["m.csv", "n.txt", "text", "wav.scp", "m.json", "x.transcription", "x.fileids", "validated.tsv", "a.trans.txt"]
LINES = st.builds(str.join, st.sampled_from(",;|\t "), st.lists(st.sampled_from(CELLS), max_size=4))


@settings(max_examples=120)
@given(st.dictionaries(st.sampled_from(NAMES), st.lists(LINES, max_size=5), max_size=4), st.sampled_from([None, "2"]))
def test_any_files_give_a_database_or_an_error_that_names_it(tmp_path, files, column):
    lay_out(tmp_path, "a1.wav a2.wav x/a1.wav 1.wav", dict.fromkeys(NAMES, ()) | files)
    try:
        database = read_database(tmp_path, column=column)
    except PostlexError as error:
        assert str(tmp_path) in str(error)
    else:
        assert database.texts.keys() == database.audio.keys()
        assert len(set(database.audio.values())) == len(database.audio)
        assert database.texts.keys().isdisjoint(database.skipped)


def test_a_part_whose_name_only_sounds_like_a_backup_is_read(tmp_path):
    files = {"emma/list.csv": [f"a1|{ONE}"], "the_old_man/list.csv": [f"a2|{TWO}"]}
    assert read_database(lay_out(tmp_path, "a1.wav a2.wav", files)).texts == {"a1": ONE, "a2": TWO}


def test_texts_for_a_few_recordings_are_read_beside_facts_about_them_all(tmp_path):
    files = {"m.csv": [f"a1|{ONE}"], "lengths.csv": ["a1,1.0", "a2,2.0", "a3,3.0"], "settings.json": ["{ unfinished"]}
    assert read_database(lay_out(tmp_path, "a1.wav a2.wav a3.wav", files)).texts == {"a1": ONE}


def test_row_numbers_are_not_taken_for_numbered_recordings(tmp_path):
    files = {"m.csv": [",file,text", f"1,002,{TWO}", f"2,003,{THREE}", "3,004,Its recording is lost."]}
    assert read_database(lay_out(tmp_path, "001.wav 002.wav 003.wav", files)).texts == {"002": TWO, "003": THREE}


def test_two_folders_of_transcripts_are_rivals_and_either_may_be_named(tmp_path):
    lay_out(tmp_path, "wav/a1.wav", {"french/a1.txt": ["Bonjour."], "english/a1.txt": [ONE]})
    assert len(read_database(tmp_path).rivals) == 1
    named = read_database(tmp_path, ["french"])
    assert (named.texts, named.rivals) == ({"a1": "Bonjour."}, ())
