"""Splitting recordings whose texts have no times."""

import shutil

import pytest
import soundfile

from festvox_plugin import Options, PostlexError, build, check, split
from festvox_plugin.database.layouts import read_database
from festvox_plugin.splitting.dividing import UNREAD_REASON, UNWRITTEN_REASON
from tests.speech import written_sentences
from tests.splitting.conftest import REWORDED, UNREAD, UNWRITTEN, join


@pytest.fixture(scope="module")
def english(chapter, tmp_path_factory):
    return split(chapter[0], tmp_path_factory.mktemp("english"), Options(jobs=1))


def _held(span, said):
    """Return the places of the prompts that reach well into a cut or an omission."""
    return [
        place for place, prompt in enumerate(said) if prompt.start + 0.2 < span.end and span.start < prompt.end - 0.2
    ]


def _assert_keeps_what_matches(made, said, share):
    kept = [place for cut in made.cuts for place in _held(cut, said)]
    assert [cut.text for cut in made.cuts if cut.text not in " ".join(said[n].text for n in _held(cut, said))] == []
    assert not {*UNWRITTEN, REWORDED} & set(kept)
    matching = [prompt.text for place, prompt in enumerate(said) if place not in (*UNWRITTEN, REWORDED)]
    assert len(" ".join(cut.text for cut in made.cuts)) >= share * len(" ".join(matching))


def test_the_sphinx_model_keeps_what_matches_and_nothing_else(english, chapter):
    _assert_keeps_what_matches(english, chapter[1], 0.9)


def test_no_model_is_needed(chapter, tmp_path):
    made = split(chapter[0], tmp_path, Options(espeak="en-us", model="none", jobs=1))
    _assert_keeps_what_matches(made, chapter[1], 0.8)


def test_what_is_left_out_is_listed_with_its_time_and_reason(english, chapter):
    said = chapter[1]
    unwritten = [omission for omission in english.omissions if omission.reason == UNWRITTEN_REASON]
    assert {place for omission in unwritten for place in _held(omission, said)} >= set(UNWRITTEN)
    (unread,) = (omission for omission in english.omissions if UNREAD[1] in omission.text)
    assert (unread.text, unread.reason, unread.line) == (" ".join(UNREAD), UNREAD_REASON, 13)
    assert unread.start == pytest.approx(said[10].end, abs=0.4)
    assert any("yellow sandwich" in omission.text for omission in english.omissions)


def test_the_database_has_the_very_samples_of_each_cut(english, chapter):
    database = read_database(english.folder)
    assert database.texts == {cut.utterance: cut.text for cut in english.cuts}
    whole, rate = soundfile.read(chapter[0] / "Chapter 1.wav", dtype="int16")
    for cut in english.cuts:
        samples, cut_rate = soundfile.read(database.audio[cut.utterance], dtype="int16")
        assert cut_rate == rate == 8000
        assert samples.tolist() == whole[round(cut.start * rate) : round(cut.end * rate)].tolist()
    assert english.cuts[0].utterance == "Chapter_1_0001"


def test_a_bad_file_costs_only_itself_and_progress_reaches_its_end(speech, tmp_path):
    folder, names = tmp_path / "in", list(speech.texts)
    (folder / "good.txt").write_text(" ".join(each.text for each in join(folder / "good.wav", speech, names[:60:6])))
    join(folder / "other.flac", speech, names[3:60:12])
    (folder / "other.txt").write_text(" ".join(list(written_sentences().values())[:5]))
    for name in ("alone", "blank"):
        shutil.copy(folder / "other.flac", folder / f"{name}.flac")
    (folder / "blank.txt").write_text("* * *")
    (folder / "broken.mp3").write_text("not audio")
    (folder / "broken.txt").write_text("Hello.")
    reports = {}
    made = split(folder, tmp_path / "out", progress=lambda step, *counts: reports.update({step: counts}))
    assert {cut.recording for cut in made.cuts} == {"good.wav"}
    reasons = {omission.recording: omission.reason for omission in made.omissions if omission.start is None}
    assert "belong together" in reasons["other.flac"]
    assert "Put alone.txt beside it" in reasons["alone.flac"]
    assert "there are no words" in reasons["blank.flac"]
    assert "not readable as audio" in reasons["broken.mp3"]
    done, total = reports["Finding the texts"]
    assert done == total > 30


def test_check_and_build_point_to_split(chapter, subtitled, tmp_path):
    assert any("festvox-postlex split" in fault.message for fault in check(chapter[0]))
    with pytest.raises(PostlexError, match=r"festvox-postlex split \S+ --out"):
        build(chapter[0], tmp_path / "out", Options(model="none", jobs=1))
    with pytest.raises(PostlexError, match=r"subtitles or TextGrids: festvox-postlex split"):
        check(subtitled)
