"""Prompts that do not match their recordings."""

from benchmarks.corruption import corrupted
from benchmarks.data import database_of
from festvox_plugin import label


def test_a_prompt_that_does_not_match_is_flagged(accented_speech, tmp_path, four_words):
    texts, wrong = corrupted(dict(list(accented_speech.texts.items())[-60:]), 6)
    suspects = label(database_of(tmp_path, texts, accented_speech.audio), options=four_words).summary["suspect"].keys()
    assert len(suspects & wrong) >= 5
    assert len(suspects - wrong) <= 2
