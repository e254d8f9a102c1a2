"""Each predictor's evaluator in Scheme, against its twin in Python."""

import pytest

from tests.predictors.helpers import in_festival, trained


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("cart", {}),
        ("crf", {}),
        ("crf", {"crf_features": "all", "crf_window": 5}),
        ("crf", {"crf_features": "all", "crf_window": 1, "crf_bigrams": True, "crf_utterances": False}),
        ("crf", {"crf_bigrams": True}),
        ("crf", {"crf_bigrams_only": True}),
        ("map", {}),
        ("sequence", {}),
    ],
)
def test_festival_and_python_predict_the_same(examples, unseen, voice, name, options):
    texts, utterances = unseen
    predictor = trained(examples, name, **options)
    predicted = predictor.predict(utterances)
    assert in_festival(predictor, texts, voice) == predicted
    assert predicted != [token.canonical for each in utterances for token in each.tokens]
