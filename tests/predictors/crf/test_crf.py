"""The CRF: posteriors, feature selection and training."""

import pytest

from festvox_plugin import Options, learn
from festvox_plugin.predictors.crf.selection import greedy
from tests.helpers import rows
from tests.predictors.helpers import trained


def test_crf_posteriors_are_distributions(examples, unseen):
    for posterior in trained(examples, "crf", crf_bigrams=True).posteriors(unseen.utterances[:3]):
        assert [sum(shares.values()) for shares in posterior.marginals] == pytest.approx([1] * len(posterior.canonical))
        assert 0.5 < sum(chance for _, chance in posterior.best(50)) < 1.000001


def test_greedy_selection_keeps_what_helps():
    def errors(chosen):
        return 10 - 3 * ("good" in chosen) + ("bad" in chosen)

    everything = frozenset({"good", "bad", "idle"})
    assert greedy(frozenset(), everything, errors) == greedy(everything, everything, errors) == {"good"}


def test_features_are_elected_by_votes(default_build, tmp_path):
    options = Options(predictor="crf", crf_select=True, crf_window=0, crf_features="articulatory,occurrence")
    assert learn(default_build.folder, tmp_path, options).summary["crf"]["features"] == ["phoneme", "articulatory"]


def test_the_crf_learns_from_timits_transcriptions(public_data, tmp_path):
    summary = learn(public_data / "timit-sample" / "ref", tmp_path, Options(predictor="crf", jobs=1)).summary
    errors, oracle = summary["held_out"]["errors"], list(summary["crf"]["oracle_phone_error"].values())
    assert errors["predictor"]["phone_error"] < errors["stock"]["phone_error"]
    assert oracle == sorted(set(oracle), reverse=True)
    assert rows(tmp_path / "crf" / "confusion-networks.tsv")[0]["canonical"] == "sh"
