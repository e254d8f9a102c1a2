"""Prompts that do not match their recordings."""

from benchmarks.corruption import corrupted
from benchmarks.data import database_of
from festvox_plugin import label


def test_a_prompt_that_does_not_match_is_flagged(speech, tmp_path, four_words):
    texts, wrong = corrupted(speech.first(60), 6)
    suspects = label(database_of(tmp_path, texts, speech.audio), options=four_words).summary["suspect"].keys()
    assert len(suspects & wrong) >= 5
    assert len(suspects - wrong) <= 2
