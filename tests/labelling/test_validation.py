"""Keeping, narrowing and rejecting rules."""

from benchmarks.data import database_of
from benchmarks.false_rules import false_rules
from festvox_plugin import Options, validate
from festvox_plugin.formats.labels_json import read_labels
from tests.helpers import rows


def test_validation_keeps_a_true_rule_and_rejects_false_ones(speech, tmp_path):
    root = database_of(tmp_path / "db", speech.first(60), speech.audio)
    (tmp_path / "r").write_text("\n".join([*false_rules(40), 'true: "for" -> f er']))
    verdicts = validate(root, None, Options(rules=tmp_path / "r", jobs=1))
    assert verdicts[-1].kept
    assert sum(verdict.kept for verdict in verdicts) <= 2
    assert len(rows(root / "postlex" / "validation.tsv")) == 41


def test_a_rule_is_narrowed_to_where_it_gains(default_database, tmp_path):
    (tmp_path / "r").write_text("ax -> iy / dh _")
    (verdict,) = validate(default_database, tmp_path / "out", Options(rules=tmp_path / "r", jobs=1))
    assert (verdict.kept, verdict.reason) == (True, "narrowed")
    assert verdict.rule == "ax -> iy / dh _ & _ #? vowel"


def test_the_general_model_retests_a_substitution_that_the_speaker_model_absorbed(accented_build):
    """This speaker's /w/ is nearly always [v], so the adapted /w/ fits it too well to bear the rule out."""
    verdicts = read_labels(accented_build.folder).verdicts
    (verdict,) = [verdict for verdict in verdicts if verdict.rule.endswith(": w -> v")]
    assert (verdict.kept, verdict.reason) == (True, "by the general model")
