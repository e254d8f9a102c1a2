"""Aligning one recording with one text."""

from festvox_plugin import align


def test_one_recording_aligns_with_no_build(speech):
    found = align(speech.audio["vm-rec-name"], speech.texts["vm-rec-name"])
    assert [token.realised for token in found.tokens if token.word == "the"] == [("dh", "ax"), ("dh", "ax")]
    assert found.spans() == sorted(found.spans())
    assert not found.suspect
    assert align(speech.audio["conf-invalidpin"], "The end of the road.").suspect
