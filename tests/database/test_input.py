"""Databases as people bring them."""

import csv

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given
from hypothesis import strategies as st

from festvox_plugin import Options, PostlexError, build, check, label
from festvox_plugin.database.audio import read_audio
from festvox_plugin.database.dictionary import read_dictionary
from festvox_plugin.database.layouts import read_database
from festvox_plugin.database.prompts import format_prompts, read_prompts
from festvox_plugin.database.transcriptions import read_transcriptions
from festvox_plugin.formats.sexpr import parse, quote
from festvox_plugin.formats.spreadsheet import format_table, read_table
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.predictors.cart.wagon import read_tree
from festvox_plugin.review.correction_tables import read_corrections
from festvox_plugin.rules.forms import read_forms
from festvox_plugin.runtime.work import Work
from tests.helpers import realised, rows

TEXTS = {"one": 'He said "no", and left.', "two b": "Café; naïve, isn’t it?", "three": "The end"}


def recordings(folder, names):
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        (folder / f"{name}.WAV").touch()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_prompts_read_the_same_however_they_were_saved(tmp_path, encoding, newline):
    text = "; a comment\n\n" + format_prompts(TEXTS).replace("( one ", "(one\t ")
    (tmp_path / "p").write_bytes(text.replace("\n", newline).encode(encoding))
    assert read_prompts(tmp_path / "p").texts == TEXTS


@pytest.mark.parametrize(("text", "encoding"), [("привет", "cp1251"), ("啊阿埃", "gbk"), ("こんにちは", "cp932")])
def test_another_code_page_is_refused(tmp_path, text, encoding):
    (tmp_path / "p").write_bytes(f'( one "{text}" )'.encode(encoding))
    with pytest.raises(PostlexError, match="Save it as UTF-8"):
        read_prompts(tmp_path / "p")


def test_a_line_that_was_edited_on_two_machines_is_read(tmp_path):
    (tmp_path / "p").write_bytes('( one "café’s '.encode() + 'naïve" )'.encode("cp1252"))
    assert read_prompts(tmp_path / "p").texts == {"one": "café’s naïve"}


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


def test_ljspeech_and_transcripts_beside_the_audio_are_recognised(data):
    assert "fourteen fifty-five" in read_database(data / "ljspeech").texts["LJ001-0007"]
    assert len(read_database(data / "siwis-fr").texts) == 100


def test_typography_does_not_change_the_words(voice):
    texts = {"plain": "\"Don't\" -- the cafe's naive 21 men", "fancy": "“Don’t”—the  café’s naïve 21 men"}
    (plain, fancy), _ = analyse(texts, voice, Work())
    assert plain.tokens == fancy.tokens
    assert [token.word for token in plain.tokens] == ["don't", "the", "cafe's", "naive", "twenty", "one", "men"]


def test_mixed_audio_forms_and_odd_names_give_the_clean_labels(tiny, tiny_build, four, tmp_path):
    clean, root = read_database(tiny), tmp_path / 'l\'été "2" $x'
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
    found = label(root, options=four)
    assert realised(found) == realised(tiny_build)
    assert found.utterances()[4].spans()[0][0] == pytest.approx(
        tiny_build.utterances()[4].spans()[0][0] + 4.375, abs=0.02
    )
    assert rows(found.folder / "tokens.tsv")[0]["utterance"] == "'=arctic_a0001 é"


@pytest.fixture
def faulty(tiny, tmp_path):
    clean = read_database(tiny)
    (tmp_path / "wav").mkdir()
    (tmp_path / "etc").mkdir()
    for name in ("good", "Typo_1", "twice", "wordless", "long", "code"):
        (tmp_path / "wav" / f"{name}.flac").symlink_to(clean.audio["arctic_a0001"])
    (tmp_path / "wav" / "broken.wav").write_text("not audio")
    good = clean.texts["arctic_a0001"]
    texts = {
        "good": good,
        "typo_1": good,
        "twice": good,
        "wordless": "...",
        "long": good * 9,
        "broken": good,
        "../up": good,
    }
    texts["code"] = 'Zzyzxqua")) (system "touch ran") (("'
    (tmp_path / "etc" / "txt.done.data").write_text(format_prompts(texts) + '( twice "Other." )\n( open "No end\n')
    return tmp_path


def test_check_lists_every_fault(faulty):
    found = {fault.subject: fault.message for fault in check(faulty)}
    expected = {
        "typo_1": "Typo_1", "Typo_1": "no text", "twice": "two different", "wordless": "no word", "long": "too short",
        "broken": "not readable", "../up": "slash", "open": "txt.done.data:10", "zzyzxqua": "guessed",
    }  # fmt: skip
    assert {subject: cause in found.get(subject, "") for subject, cause in expected.items()} == dict.fromkeys(
        expected, True
    )
    assert "good" not in found


def test_a_bad_utterance_is_skipped_and_a_tiny_database_still_builds(faulty, monkeypatch):
    monkeypatch.chdir(faulty)
    summary = build(faulty).summary
    assert summary["skipped"].keys() == {"typo_1", "twice", "wordless", "long", "broken", "../up", "open"}
    assert "Recordings with no text (1)" in summary["warnings"][0]
    assert "Only 2" in summary["warnings"][1]
    assert sorted(path.name for path in faulty.iterdir()) == ["etc", "postlex", "wav"]


def test_limits_are_refused_with_a_remedy(tmp_path, parser):
    soundfile.write(tmp_path / "long.flac", np.zeros(8000 * 1201, np.int16), 8000)
    with pytest.raises(PostlexError, match="longer than 20 minutes"):
        read_audio(tmp_path / "long.flac")
    (tmp_path / "v").write_text("a " + " | ".join("ax " * count for count in range(1, 60)))
    with pytest.raises(PostlexError, match="more than 50 forms"):
        read_forms(tmp_path / "v", parser)
    with pytest.raises(PostlexError, match="nested more than"):
        parse("(" * 10_000, "t")
    with pytest.raises(PostlexError, match="--method is 1 or 2"):
        Options(method=3)


@given(
    st.lists(
        st.text(st.characters(categories=["L", "N", "P", "S"], max_codepoint=255), min_size=1), min_size=1, max_size=3
    )
)
def test_text_stays_text_in_tables_and_in_scheme(tmp_path, cells):
    (tmp_path / "t").write_text(table := format_table(["a", "b"], [["x", *cells]]), "utf-8")
    assert read_table(tmp_path / "t")[0][1][1] == ["x", *cells]
    assert not any(cell.startswith(tuple("=+-@")) for cell in table.split("\n")[1].split("\t"))
    assert parse(" ".join(map(quote, cells)), "t") == cells


PIECES = [
    *b'( ) " \\ ; # | , 0 1.5 -> is in a ax one utterance position realised (2) \xff\xfe \0 \xe9 \x1f\x8b'.split(b" "),
    b" ",
    b"\n",
    b"\t",
]


@given(
    st.lists(st.sampled_from(PIECES), max_size=40).map(b"".join),
    st.sampled_from([b"", b"#\n", b"utterance\tposition\trealised\n", b"one,"]),
)
def test_any_file_gives_a_result_or_an_error_that_names_it(tmp_path, parser, body, head):
    recordings(tmp_path, ["one"])

    def dictionary(path):
        found = read_dictionary(path)
        return [found.forms(word) for word in found.entries], found.split(body.decode("latin-1"))

    readers = {
        "p.data": read_prompts, "c.data": read_corrections, "d.dict": dictionary, "r.rules": parser.read,
        "b.words": read_transcriptions, "v.data": lambda path: read_forms(path, parser),
        "t.tree": lambda path: read_tree(path, ["a"], ["ax"]), "m.csv": lambda path: read_database(path.parent),
    }  # fmt: skip
    for name, read in readers.items():
        (tmp_path / name).write_bytes(head + body)
        message = str(tmp_path)
        try:
            read(tmp_path / name)
        except PostlexError as error:
            message = str(error)
        assert str(tmp_path) in message
