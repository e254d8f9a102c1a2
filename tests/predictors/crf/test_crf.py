"""The CRF: posteriors, feature selection and training."""

import pytest

from festvox_plugin import Options, learn
from festvox_plugin.database.dictionary import read_dictionary
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.dictionary_voice import dictionary_voice
from festvox_plugin.predictors.crf.chain import KEEP
from festvox_plugin.predictors.crf.features import phone_rows
from festvox_plugin.predictors.crf.model import Crf
from festvox_plugin.predictors.crf.selection import greedy
from festvox_plugin.records.speech import phones_of
from festvox_plugin.runtime.work import Work
from tests.helpers import rows
from tests.predictors.helpers import in_festival, trained


@pytest.mark.parametrize("design", ["crf_bigrams", "crf_bigrams_only"])
def test_crf_posteriors_are_distributions(examples, unseen, design):
    for posterior in trained(examples, "crf", **{design: True}).posteriors(unseen.utterances[:3]):
        assert [sum(shares.values()) for shares in posterior.marginals] == pytest.approx([1] * len(posterior.canonical))
        assert 0.5 < sum(chance for _, chance in posterior.best(50)) < 1.000001


def test_greedy_selection_keeps_what_helps():
    def errors(chosen):
        return 10 - 3 * ("good" in chosen) + ("bad" in chosen)

    everything = frozenset({"good", "bad", "idle"})
    assert greedy(frozenset(), everything, errors) == greedy(everything, everything, errors) == {"good"}


def test_features_are_elected_by_votes(default_build, tmp_path):
    options = Options(predictor="crf", crf_select=True, crf_window=0, crf_features="articulatory,occurrence")
    summary = learn(default_build.folder, tmp_path, options).summary
    assert summary["crf"]["features"] == ["phoneme", "articulatory"]
    assert any("--crf-select" in warning for warning in summary["warnings"])


def test_the_crf_learns_from_timits_transcriptions(public_data, tmp_path):
    summary = learn(public_data / "timit-sample" / "ref", tmp_path, Options(predictor="crf", jobs=1)).summary
    errors, oracle = summary["held_out"]["errors"], list(summary["crf"]["oracle_phone_error"].values())
    assert errors["predictor"]["phone_error"] < errors["stock"]["phone_error"]
    assert oracle == sorted(set(oracle), reverse=True)
    assert rows(tmp_path / "crf" / "confusion-networks.tsv")[0]["canonical"] == "sh"


def test_graphemes_are_letters_and_not_bytes_in_python_and_in_festival(tmp_path):
    (tmp_path / "words").write_text("été e t e\nёжик j o zh i k\n", encoding="utf-8")
    voice = dictionary_voice(read_dictionary(tmp_path / "words"), ["été", "ёжик"])
    texts, wanted = {"one": "été ёжик"}, ["phoneme", "grapheme", "word_length"]
    utterances, _ = analyse(texts, voice, Work())
    rows_by_word = list(phone_rows(utterances[0], wanted, {}, voice.phone_set))
    assert ["".join(row["grapheme"] for row in word) for word in rows_by_word] == ["été", "ёёжик"]
    assert [word[0]["word_length"] for word in rows_by_word] == ["3", "4"]

    # /t/ and /zh/ are deleted, but only if the features are as above.
    weights = {"t": {"word_length": {"3": {"": 1}}}, "zh": {"grapheme": {"ж": {"": 1}}}}
    labels, gates = dict.fromkeys(weights, (KEEP, "")), dict.fromkeys(weights, 0)
    crf = Crf(voice.phone_set, wanted, {}, labels, labels, weights, {}, across=False, caution=0, gates=gates)
    predicted = crf.predict(utterances)
    assert list(map(phones_of, predicted)) == [("e", "e"), ("j", "o", "i", "k")]
    assert in_festival(crf, texts, voice) == predicted
