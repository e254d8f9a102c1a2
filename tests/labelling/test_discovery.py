"""Habits that no candidate rule describes."""

from festvox_plugin import Options, build, say


def test_a_dialect_that_no_rule_describes_is_discovered(accented_database, tmp_path):
    built = build(accented_database, tmp_path / "out", Options(jobs=1))
    changes = {change.word: change.realised for change in say("Wigs and capes", tmp_path / "a.wav", built.folder)}
    assert changes["wigs"][0] == "v"
    assert "ay" in changes["capes"]
