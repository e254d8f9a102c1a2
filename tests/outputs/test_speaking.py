"""Speaking with the learned rules."""

import pytest

from festvox_plugin import PostlexError, say


def test_say_shows_what_changed(default_build, tmp_path):
    assert say("The end", tmp_path / "a.wav", voice="kal_diphone") == []
    assert say("The end", tmp_path / "b.wav", default_build.folder, voice="kal_diphone")[0] == (
        1,
        "the",
        ("dh", "ax"),
        ("dh", "iy"),
    )
    assert (tmp_path / "a.wav").read_bytes() != (tmp_path / "b.wav").read_bytes()
    with pytest.raises(PostlexError, match="no word"):
        say("...", tmp_path / "c.wav", voice="kal_diphone")
