"""Splitting at given times, and what becomes of the folder that is written."""

import os

import parselmouth
import pytest
import soundfile
from parselmouth.praat import call

from benchmarks.data import snapshot
from festvox_plugin import PostlexError, split
from festvox_plugin.database.layouts import read_database
from tests.helpers import command, rows


def _write_textgrid(folder, **tiers):
    """Have Praat write talk.TextGrid. Each tier is a list of times, each with the label that starts there."""
    grid = call("Create TextGrid", 0, soundfile.info(folder / "talk.wav").duration, " ".join(tiers), "")
    for tier, labels in enumerate(tiers.values(), 1):
        for interval, (time, label) in enumerate(labels, 2):
            call(grid, "Insert boundary", tier, time)
            call(grid, "Set interval text", tier, interval, label)
    grid.save(str(folder / "talk.TextGrid"), parselmouth.Data.FileFormat.TEXT)


def _spans(made):
    return [(cut.start, cut.end, cut.text) for cut in made.cuts]


def test_the_command_cuts_at_the_times_of_subtitles(subtitled, tmp_path):
    finished = command("split", subtitled, "--out", tmp_path / "out", "--espeak", "fr")
    assert f"festvox-postlex build {tmp_path / 'out'} --espeak fr" in finished.stdout
    assert rows(tmp_path / "out" / "cuts.tsv")[1] == {
        "utterance": "talk_0002", "recording": "talk.wav", "start": "3.25", "end": "5.0", "text": "'=1+1",
    }  # fmt: skip
    assert read_database(tmp_path / "out").texts == {"talk_0001": '"Café", he said.', "talk_0002": "=1+1"}
    assert soundfile.info(tmp_path / "out" / "wav" / "talk_0001.wav").duration == 1.5
    assert [row["text"] for row in rows(tmp_path / "out" / "omitted.tsv")] == ["[Music]", "Too late."]


def test_a_textgrid_is_cut_at_its_sentences(subtitled, tmp_path):
    phones, words = [(1, "w"), (2, "")], [(1, "one"), (1.5, "two"), (2, "")]
    _write_textgrid(
        subtitled, phones=phones, words=words, Mary=[(0.5, "One, two."), (2.5, "sil"), (3, "Three"), (4, "")]
    )
    assert _spans(split(subtitled, tmp_path / "out")) == [(0.5, 2.5, "One, two."), (3, 4, "Three")]


def test_a_textgrid_of_words_is_cut_at_its_pauses(subtitled, tmp_path):
    words = [(0.5, "a"), (1, "b"), (2, "sea."), (3, ""), (4, "D"), (5, "e"), (6, "f"), (6.5, "")]
    _write_textgrid(subtitled, words=words)
    assert _spans(split(subtitled, tmp_path / "out")) == [(0.25, 3.25, "a b sea."), (3.75, 6.75, "D e f")]


def test_a_second_split_replaces_the_first_and_keeps_other_files(subtitled):
    out = split(subtitled, subtitled / "out").folder
    (out / "notes.txt").write_text("mine")
    (subtitled / "talk.srt").write_text("1\n00:00:01,000 --> 00:00:02,000\nNew\n")
    assert not split(subtitled, out).omissions
    assert sorted(snapshot(out)) == ["cuts.tsv", "etc/txt.done.data", "notes.txt", "omitted.tsv", "wav/talk_0001.wav"]


@pytest.mark.parametrize("name", ["etc/txt.done.data", "wav/talk_0001.wav", "wav/mine.wav"])
def test_what_a_person_changed_is_never_overwritten(subtitled, tmp_path, name):
    out = split(subtitled, tmp_path / "out").folder
    (out / name).write_text('( talk_0001 "Mended." )\n')
    os.utime(out / name, (0, (out / "cuts.tsv").stat().st_mtime + 60))
    before = snapshot(out)
    with pytest.raises(PostlexError, match=f"{name}: .* Choose another --out"):
        split(subtitled, out)
    assert snapshot(out) == before


def test_a_failure_gives_its_cause_and_leaves_no_folder(subtitled, tmp_path):
    (subtitled / "talk.srt").write_text("1\n00:00:02,000 --> 00:00:01,000\nBackwards\n")
    with pytest.raises(PostlexError, match=r"talk\.srt:2: this cue ends before it starts"):
        split(subtitled, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_downloaded_subtitles_have_a_language_in_their_name_and_dashes_before_speakers(subtitled, tmp_path):
    for path in subtitled.iterdir():
        if path.suffix != ".wav":
            path.unlink()
    (subtitled / "talk.en-GB.vtt").write_text("WEBVTT\n\n00:01.000 --> 00:03.000\n- How cold?\n<i>- Very,</i>\n-5.\n")
    assert _spans(split(subtitled, tmp_path / "out")) == [(1.0, 3.0, "How cold? Very, -5.")]
