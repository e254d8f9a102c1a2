"""Which words vary, and how."""

from festvox_plugin import Options, label
from tests.helpers import realised, rows


def test_only_the_named_words_vary(tiny_build, four_words):
    tokens = rows(tiny_build.folder / "tokens.tsv")
    changed = {row["word"] for row in tokens if row["canonical"] != row["realised"]}
    assert changed and changed <= set(four_words.words)
    assert all(0 < float(row["confidence"]) <= 1 for row in tokens)


def test_a_default_build_finds_weak_forms_and_phone_rules(default_build):
    kept = {row["rule"] for row in rows(default_build.folder / "rules.tsv") if row["kept"] == "yes"}
    assert '\'"will" -> w ax0 l' in kept
    assert any(rule.startswith("flap:") for rule in kept)


def test_a_variants_file_replaces_the_shipped_one(tiny_database, tmp_path):
    (tmp_path / "v").write_text("and  ae n d | ax0 n\n")
    found = label(tiny_database, tmp_path / "out", Options(words="for,and", variants=tmp_path / "v", jobs=1))
    assert ("ax", "n") in realised(found)
    assert found.summary["words"].keys() == {"and"}
    assert '"for" has one known form' in found.summary["warnings"][-1]
