"""Corrections, from tables and from TextGrids."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from parselmouth import read
from parselmouth.praat import call

from benchmarks.data import database_of
from festvox_plugin import PostlexError, build, label, learn
from festvox_plugin.database.audio import read_audio
from tests.helpers import rows
from tests.speech import FIRST_ID, TINY

HEADER = "utterance\tposition\tword\trealised\tprompt\n"
GRID = f"textgrid/{FIRST_ID}.TextGrid"  # "Please check the number": "the" is intervals 9 and 10 of the third tier


def in_praat(path, *commands):
    grid = read(str(path))
    for command in commands:
        call(grid, *command)
    grid.save(str(path))


def test_corrections_are_pinned_and_stale_ones_reported(tiny_database, tiny_output, four_words):
    speaker = (tiny_output / "speaker.npz").read_bytes()
    lines = f"{FIRST_ID}\t3\tthe\tDH IY\t\nvm-prev\t3\tfor\tundetermined\t\n"
    lines += "vm-prev\t4\tthe\td iy\tAn older prompt.\n"
    (tiny_output / "corrections (1).tsv").write_text(HEADER + lines, "utf-16")
    built = build(tiny_database, tiny_output, four_words)
    first, later = built.utterances()[0], built.utterances()[TINY.index("vm-prev")]
    assert (first.tokens[2].realised, first.tokens[2].status) == (("dh", "iy"), "corrected")
    assert (later.tokens[2].status, later.tokens[3].status) == ("undetermined", "")
    assert "corrections (1).tsv:4: not applied" in built.summary["warnings"][-1]
    assert (tiny_output / "speaker.npz").read_bytes() != speaker


def test_a_textgrid_edited_in_praat_is_taken_and_never_overwritten(tiny_database, tiny_output, four_words):
    path = tiny_output / "textgrid" / f"{FIRST_ID}.TextGrid"
    grid = read(str(path))
    assert [call(grid, "Get tier name", tier) for tier in (1, 2, 3)] == ["words", "canonical", "realised"]
    call(grid, "Set interval text", 3, 4, "ih")
    grid.save(str(path))
    edited = path.read_bytes()
    for options in (four_words, replace(four_words, method=1)):
        assert build(tiny_database, tiny_output, options).utterances()[0].tokens[0].realised == ("p", "l", "ih", "z")
        assert path.read_bytes() == edited


def test_other_edits_are_kept_too(tiny_database, tiny_output, four_words):
    tokens = tiny_output / "tokens.tsv"
    tokens.write_text(tokens.read_text().replace("p l iy z\tp l iy z", "p l iy z\tp l ih z", 1))
    (tiny_output / "postlex.scm").write_text("; mine")
    (tiny_output / "wagon" / "mine.tree").write_text("mine")
    assert "edited/1/postlex.scm" in " ".join(build(tiny_database, tiny_output, four_words).summary["warnings"])
    assert (tiny_output / "edited" / "1" / "postlex.scm").read_text() == "; mine"
    assert (tiny_output / "wagon" / "mine.tree").exists()
    assert (
        rows(build(tiny_database, tiny_output, replace(four_words, method=1)).folder / "tokens.tsv")[0]["realised"]
        == "p l ih z"
    )


def test_a_boundary_moved_on_one_tier_moves_no_phone_to_another_word(tiny_output):
    before = learn(tiny_output).utterances()[0]
    schwa, nasal = before.segments[9:11]
    assert (schwa.phone, nasal.phone) == ("ax", "n")
    moved = round(nasal.end - 0.005, 4)
    in_praat(
        tiny_output / GRID,
        ("Remove right boundary", 3, 10),
        ("Insert boundary", 3, moved),
        ("Set interval text", 3, 10, "ax"),
        ("Set interval text", 3, 11, "n"),
        ("Set interval text", 3, 13, ""),
    )
    after = learn(tiny_output).utterances()[0]
    assert [token.realised for token in after.tokens[2:4]] == [("dh", "ax"), ("n", "ah", "b", "er")]
    assert f"{moved:.4f} 125 ax\n" in (tiny_output / "lab" / f"{FIRST_ID}.lab").read_text()
    assert [segment.phone for segment in after.segments[10:13]] == ["n", "ah", "b"]


def test_the_newer_correction_keeps_winning(tiny_output):
    in_praat(tiny_output / GRID, ("Set interval text", 3, 10, "ih"))
    assert learn(tiny_output).utterances()[0].tokens[2].realised == ("dh", "ih")
    (tiny_output / "corrections.tsv").write_text(HEADER + f"{FIRST_ID}\t3\tthe\tdh iy\n")
    for target in (tiny_output.with_name("other"), tiny_output, tiny_output):
        assert learn(tiny_output, target).utterances()[0].tokens[2].realised == ("dh", "iy")


def test_tokens_can_be_edited_back_and_forth_and_a_typo_mended(tiny_output):
    def edit(old, new):
        path = tiny_output / "tokens.tsv"
        path.write_text(path.read_text().replace(f"p l iy z\tp l {old} z", f"p l iy z\tp l {new} z", 1))
        return learn(tiny_output).utterances()[0].tokens[0].realised[2]

    with pytest.raises(PostlexError, match=r"tokens\.tsv:2: the voice cannot say"):
        edit("iy", "oo")
    assert [edit("oo", "ih"), edit("ih", "iy"), edit("iy", "ih")] == ["ih", "iy", "ih"]


def test_a_textgrid_of_an_older_recording_is_reported(speech, tiny_output, four_words, tmp_path):
    name = FIRST_ID
    soundfile.write(tmp_path / "new.wav", np.pad(read_audio(speech.audio[name]), (32000, 0)), 16000)
    in_praat(tiny_output / GRID, ("Set interval text", 3, 4, "ih"))
    found = label(
        database_of(tmp_path / "db", {name: speech.texts[name]}, {name: tmp_path / "new.wav"}), tiny_output, four_words
    )
    assert "its length is not that of the recording" in found.summary["warnings"][-1]
    assert found.utterances()[0].spans()[0][0] > 2


def test_a_suspect_utterance_trains_nothing_until_its_textgrid_is_saved(speech, four_words, tmp_path):
    texts = speech.first(5) | {"agent-pass": "Please enter your followed by the pound key."}
    root, out = database_of(tmp_path, texts, speech.audio), tmp_path / "postlex"
    assert list(label(root, options=four_words).summary["suspect"]) == ["agent-pass"]
    frames = np.load(out / "speaker.npz")["counts"].sum()
    in_praat(out / "textgrid" / "agent-pass.TextGrid")
    assert label(root, options=four_words).summary["suspect"] == {}
    assert np.load(out / "speaker.npz")["counts"].sum() > frames + 250
