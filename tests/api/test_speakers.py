"""Building each speaker of a corpus apart."""

from collections import Counter

import pytest

from festvox_plugin import PostlexError, build_by_speaker, export
from festvox_plugin.cli import show
from festvox_plugin.outputs.speakers import differences
from tests.database.corpora import lay_out
from tests.helpers import rows
from tests.speech import TINY


def test_each_speaker_is_built_apart_and_one_that_fails_stops_no_other(speech, tmp_path, four_words, capsys):
    speakers = dict(zip(TINY, ["kim"] * 6 + ["lee"] * 5 + ["max"], strict=True))
    audio = speech.audio | {TINY[-1]: "empty.wav"}
    lines = [f"{audio[name]}|{speech.texts[name]}|{speaker}" for name, speaker in speakers.items()]
    lay_out(tmp_path, "empty.wav", {"list.csv": ["file|text|speaker", *lines]})
    built = build_by_speaker(tmp_path, options=four_words)

    for speaker in ("kim", "lee"):
        labelled = {row["utterance"] for row in rows(tmp_path / "postlex" / speaker / "tokens.tsv")}
        assert labelled == {name for name in TINY if speakers[name] == speaker}
        assert (tmp_path / "postlex" / speaker / "postlex.scm").exists()
    assert "the file is empty" in built.failed["max"]
    table = rows(built.table)
    assert list(table[0]) == ["word", "evidence", "kim", "lee"]
    show.speakers(built)
    printed = capsys.readouterr().out
    assert "max was not built" in printed
    assert table[0]["kim"] in printed
    with pytest.raises(PostlexError, match=r"an output folder for each speaker. Give one, such as .*/kim"):
        export(tmp_path / "postlex")


def test_the_words_that_differ_most_surely_come_first():
    kim = {"to": Counter({"t uw": 4}), "for": Counter({"f er": 1}), "a": Counter(ax=9), "own": Counter(x=1, y=1)}
    lee = {"to": Counter({"t ax": 4}), "for": Counter({"f ao r": 1}), "a": Counter(ax=3)}
    to, for_ = differences({"kim": kim, "lee": lee})
    assert (to.word, to.cell("lee"), for_.word) == ("to", "t ax 4", "for")
    assert to.evidence == pytest.approx(8 * 0.693, abs=0.05)  # each token has a chance of 1, against a half
