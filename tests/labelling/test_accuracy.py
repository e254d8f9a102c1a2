"""Labels, against TIMIT's transcribers."""

from benchmarks.data import timit_scores
from festvox_plugin import Options, label


def test_labels_agree_with_timits_transcribers(public_data, tmp_path):
    scores = timit_scores(label(public_data / "timit-sample", tmp_path, Options(jobs=1)).folder)
    assert scores["per"] <= 14.5
    assert scores["boundary_ms"] <= 12.5
    assert scores["weak_forms"] >= 90


def test_a_flat_start_beats_ehmm_on_timit(public_data, tmp_path, four_words):
    scores = timit_scores(
        label(public_data / "timit-sample", tmp_path, Options(model="none", words=four_words.words, jobs=1)).folder
    )
    assert scores["boundary_ms"] < 21.9
    assert scores["within_20ms"] > 71.7
