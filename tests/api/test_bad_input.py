"""Faulty databases and files get an error that names the cause."""

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from festvox_plugin import Options, PostlexError, build, check
from festvox_plugin.database.audio import read_audio
from festvox_plugin.database.dictionary import read_dictionary
from festvox_plugin.database.layouts import read_database
from festvox_plugin.database.prompts import format_prompts, read_prompts
from festvox_plugin.database.transcriptions import read_transcriptions
from festvox_plugin.formats.sexpr import parse
from festvox_plugin.predictors.cart.wagon import read_tree
from festvox_plugin.review.correction_tables import read_corrections
from festvox_plugin.rules.forms import read_forms
from tests.helpers import recordings
from tests.speech import FIRST_ID


@pytest.fixture
def faulty(tiny_database, tmp_path):
    clean = read_database(tiny_database)
    (tmp_path / "wav").mkdir()
    (tmp_path / "etc").mkdir()
    for name in ("good", "Typo_1", "twice", "wordless", "long", "code"):
        (tmp_path / "wav" / f"{name}.wav").symlink_to(clean.audio[FIRST_ID])
    (tmp_path / "wav" / "broken.wav").write_text("not audio")
    good = clean.texts[FIRST_ID]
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
