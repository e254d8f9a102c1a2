"""Comparing the predictors."""

from festvox_plugin import compare


def test_compare_has_a_row_for_every_predictor_and_baseline(tiny_build):
    found = compare(tiny_build.folder, voice="kal_diphone", jobs=1)["rows"]
    assert list(found) == ["cart", "crf", "map", "sequence", "stock", "commonest", "uniform"]
    assert found["stock"]["changed"] == 0 < found["stock"]["phone_error"]
    assert all(found[name]["perplexity"] >= 1 and found[name]["kilobytes"] > 10 for name in list(found)[:4])
