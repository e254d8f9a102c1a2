"""The sequence model's speaking styles."""

from dataclasses import replace
from itertools import pairwise

from festvox_plugin.records.speech import phones_of
from tests.predictors.helpers import in_festival, trained


def test_fewer_phones_are_spoken_from_careful_to_casual(examples, unseen, voice):
    predictor = trained(examples, "sequence")
    spoken = [replace(predictor, style=style).predict(unseen.utterances) for style in (-1, 0, 1)]
    assert all(a > b for a, b in pairwise(sum(len(phones_of(form)) for form in each) for each in spoken))
    assert in_festival(predictor, unseen.texts, voice, "(set! postlex_style 1)") == spoken[-1]
