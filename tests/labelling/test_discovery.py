"""Habits that no candidate rule describes."""

from festvox_plugin import say


def test_a_dialect_that_no_rule_describes_is_discovered(accented_build, tmp_path):
    changes = {
        change.word: change.realised for change in say("Wigs and capes", tmp_path / "a.wav", accented_build.folder)
    }
    assert changes["wigs"][0] == "v"
    assert "ay" in changes["capes"]
