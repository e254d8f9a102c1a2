import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from parselmouth import read
from parselmouth.praat import call

from benchmarks.data import database_of
from festvox_plugin import PostlexError, build, evaluate, label, learn
from festvox_plugin.database.audio import read_audio
from tests.helpers import rows

HEADER = "utterance\tposition\tword\trealised\tprompt\n"
GRID = "textgrid/arctic_a0001.TextGrid"  # its third word is "the", in intervals 7 and 8 of the third tier


def in_praat(path, *commands):
    grid = read(str(path))
    for command in commands:
        call(grid, *command)
    grid.save(str(path))


def test_corrections_are_pinned_and_stale_ones_reported(tiny, out, four):
    speaker = (out / "speaker.npz").read_bytes()
    lines = "arctic_a0001\t3\tthe\tDH IY\t\narctic_a0003\t1\tfor\tundetermined\t\n"
    lines += "arctic_a0003\t2\tthe\td iy\tAn older prompt.\n"
    (out / "corrections (1).tsv").write_text(HEADER + lines, "utf-16")
    built = build(tiny, out, four)
    first, _, third, *_ = built.utterances()
    assert (first.tokens[2].realised, first.tokens[2].status) == (("dh", "iy"), "corrected")
    assert (third.tokens[0].status, third.tokens[1].status) == ("undetermined", "")
    assert "corrections (1).tsv:4: not applied" in built.summary["warnings"][-1]
    assert (out / "speaker.npz").read_bytes() != speaker


def test_a_textgrid_edited_in_praat_is_taken_and_never_overwritten(tiny, out, four):
    path = out / "textgrid" / "arctic_a0001.TextGrid"
    grid = read(str(path))
    assert [call(grid, "Get tier name", tier) for tier in (1, 2, 3)] == ["words", "canonical", "realised"]
    call(grid, "Set interval text", 3, 2, "aa")
    grid.save(str(path))
    edited = path.read_bytes()
    for options in (four, replace(four, method=1)):
        assert build(tiny, out, options).utterances()[0].tokens[0].realised == ("aa", "th", "er")
        assert path.read_bytes() == edited


def test_other_edits_are_kept_too(tiny, out, four):
    tokens = out / "tokens.tsv"
    tokens.write_text(tokens.read_text().replace("ao th er\tao th er", "ao th er\taa th er"))
    (out / "postlex.scm").write_text("; mine")
    (out / "wagon" / "mine.tree").write_text("mine")
    assert "edited/1/postlex.scm" in " ".join(build(tiny, out, four).summary["warnings"])
    assert (out / "edited" / "1" / "postlex.scm").read_text() == "; mine"
    assert (out / "wagon" / "mine.tree").exists()
    assert rows(build(tiny, out, replace(four, method=1)).folder / "tokens.tsv")[0]["realised"] == "aa th er"


def test_evaluate_counts_errors_against_a_reference(out, tmp_path):
    (tmp_path / "r.csv").write_text(
        "utterance,position,realised\narctic_a0001,3,dh iy\narctic_a0003,2,dh ax\narctic_a0003,1,undetermined\n"
    )
    found = evaluate(out, tmp_path / "r.csv")
    assert (found["tokens"], found["undetermined"], found["percent_correct"]["labels"]) == (2, 1, 50)
    assert found["words"]["the"]["forms"]["dh iy"]["labels"] == {"count": 0, "false_positives": 0, "false_negatives": 1}
    assert found["words"]["the"]["forms"]["dh ax"]["stock"] == {"count": 2, "false_positives": 1, "false_negatives": 0}
    against_itself = evaluate(out, shutil.copytree(out / "textgrid", tmp_path / "grids"))
    assert (against_itself["percent_correct"]["labels"], against_itself["boundary_ms"]) == (100, 0)


def test_a_boundary_moved_on_one_tier_moves_no_phone_to_another_word(out):
    before = learn(out).utterances()[0]
    schwa, stop = before.segments[7:9]
    assert (schwa.phone, stop.phone) == ("ax", "d")
    moved = round(stop.end - 0.005, 4)
    in_praat(
        out / GRID,
        ("Remove right boundary", 3, 8),
        ("Insert boundary", 3, moved),
        ("Set interval text", 3, 8, "ax"),
        ("Set interval text", 3, 9, "d"),
        ("Set interval text", 3, 11, ""),
    )
    after = learn(out).utterances()[0]
    assert [token.realised for token in after.tokens[2:4]] == [("dh", "ax"), ("d", "ey", "jh", "er")]
    assert f"{moved:.4f} 125 ax\n" in (out / "lab" / "arctic_a0001.lab").read_text()
    assert [segment.phone for segment in after.segments[8:11]] == ["d", "ey", "jh"]


def test_the_newer_correction_keeps_winning(out):
    in_praat(out / GRID, ("Set interval text", 3, 8, "ih"))
    assert learn(out).utterances()[0].tokens[2].realised == ("dh", "ih")
    (out / "corrections.tsv").write_text(HEADER + "arctic_a0001\t3\tthe\tdh iy\n")
    for target in (out.with_name("other"), out, out):
        assert learn(out, target).utterances()[0].tokens[2].realised == ("dh", "iy")


def test_tokens_can_be_edited_back_and_forth_and_a_typo_mended(out):
    def edit(old, new):
        path = out / "tokens.tsv"
        path.write_text(path.read_text().replace(f"ao th er\t{old} th er", f"ao th er\t{new} th er"))
        return learn(out).utterances()[0].tokens[0].realised[0]

    with pytest.raises(PostlexError, match=r"tokens\.tsv:2: the voice cannot say"):
        edit("ao", "oo")
    assert [edit("oo", "aa"), edit("aa", "ao"), edit("ao", "aa")] == ["aa", "ao", "aa"]


def test_a_textgrid_of_an_older_recording_is_reported(speech, out, four, tmp_path):
    name = "arctic_a0001"
    soundfile.write(tmp_path / "new.wav", np.pad(read_audio(speech.audio[name]), (32000, 0)), 16000)
    in_praat(out / GRID, ("Set interval text", 3, 2, "aa"))
    found = label(database_of(tmp_path / "db", {name: speech.texts[name]}, {name: tmp_path / "new.wav"}), out, four)
    assert "its length is not that of the recording" in found.summary["warnings"][-1]
    assert found.utterances()[0].spans()[0][0] > 2


def test_a_suspect_utterance_trains_nothing_until_its_textgrid_is_saved(speech, four, tmp_path):
    texts = dict(list(speech.texts.items())[:5]) | {"arctic_a0002": "Not at this case, Tom, apologized Whittemore."}
    root, out = database_of(tmp_path, texts, speech.audio), tmp_path / "postlex"
    assert list(label(root, options=four).summary["suspect"]) == ["arctic_a0002"]
    frames = np.load(out / "speaker.npz")["counts"].sum()
    in_praat(out / "textgrid" / "arctic_a0002.TextGrid")
    assert label(root, options=four).summary["suspect"] == {}
    assert np.load(out / "speaker.npz")["counts"].sum() > frames + 250


def test_transcriptions_are_read_afresh(out, tmp_path):
    grids = shutil.copytree(out / "textgrid", tmp_path / "grids")
    assert learn(grids).summary["utterances"] == 12
    (grids / "arctic_a0001.TextGrid").unlink()
    assert learn(grids).summary["utterances"] == 11
