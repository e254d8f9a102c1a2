"""Saved speakers and other Sphinx models."""

import shutil

import pytest

from benchmarks.data import database_of
from festvox_plugin import Options, PostlexError, align, label, say
from festvox_plugin.database.layouts import read_database
from tests.helpers import need
from tests.speech import CONTINUOUS_MODEL


def test_a_saved_speaker_labels_new_recordings(default_build, speech, tmp_path):
    names = {"again": default_build.utterances()[29].id, "vm-toforward": "vm-toforward"}  # an old id is not relabelled
    texts, audio = ({new: each[old] for new, old in names.items()} for each in (speech.texts, speech.audio))
    options = Options(speaker=default_build.folder)
    again, new = label(database_of(tmp_path, texts, audio), options=options).utterances()
    assert (tmp_path / "postlex" / "speaker.npz").read_bytes() == (default_build.folder / "speaker.npz").read_bytes()
    assert (
        sum(a.realised != b.realised for a, b in zip(again.tokens, default_build.utterances()[29].tokens, strict=True))
        <= 1
    )
    assert align(speech.audio[new.id], new.text, options).segments == new.segments


def test_another_sphinx_model_is_used_if_it_has_the_phones(tiny_database, tmp_path):
    need(CONTINUOUS_MODEL.exists(), CONTINUOUS_MODEL)
    say("Seven nine, eleven", tmp_path / "a.wav")
    ours, theirs = (
        align(tmp_path / "a.wav", "Seven nine, eleven", Options(model=model)) for model in (None, CONTINUOUS_MODEL)
    )
    assert [start for start, _ in theirs.spans()] == pytest.approx([start for start, _ in ours.spans()], abs=0.08)
    with pytest.raises(PostlexError, match=r"lacks these phones: .*dh"):
        label(tiny_database, tmp_path / "out", Options(model=CONTINUOUS_MODEL))
    shutil.copytree(CONTINUOUS_MODEL, tmp_path / "model")
    (tmp_path / "model" / "means").write_text("damaged")
    with pytest.raises(PostlexError, match="cannot be used"):
        label(tiny_database, tmp_path / "out", Options(model=tmp_path / "model"))


def test_a_few_sentences_of_another_language_borrow_the_english_model(public_data, tmp_path):
    french = read_database(public_data / "siwis-fr")
    root = database_of(tmp_path / "few", dict(list(french.texts.items())[:4]), french.audio)
    summary = label(root, tmp_path / "out", Options(espeak="fr", jobs=1)).summary
    assert (summary["settings"]["model"], summary["utterances"], summary["changed_tokens"]) == ("en-us", 4, 0)
    assert "nearest phones" in summary["warnings"][0]
