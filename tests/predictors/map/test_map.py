"""MAP estimates of variant probabilities, and the speaking rate."""

from dataclasses import replace

import numpy as np

from festvox_plugin.predictors.map.analysis import baseline_perplexities
from festvox_plugin.predictors.map.estimates import map_estimate
from festvox_plugin.predictors.map.training import MapTrainer
from festvox_plugin.records.speech import phones_of
from tests.predictors.helpers import in_festival, trained


def test_a_faster_voice_reduces_more(examples, unseen, voice):
    predictor = trained(examples, "map")
    fast, slow = (
        replace(predictor, stretch=stretch).predict(unseen.utterances + list(examples.variants.utterances))
        for stretch in (0.7, 1.4)
    )

    def full_phones(forms):
        return sum(phone != "ax" for form in forms for phone in phones_of(form))

    assert full_phones(fast) < full_phones(slow)
    found = in_festival(predictor, unseen.texts, voice, "(Parameter.set 'Duration_Stretch 0.7)")
    assert found == fast[: len(found)]


def test_map_has_a_lower_perplexity_than_its_baselines(examples):
    found = baseline_perplexities(MapTrainer(examples))
    assert found["map"] < min(found["none"], found["uniform"], found["frequency"])
    assert map_estimate(np.array([3.0, 1.0]), np.array([0.5, 0.5]), 4).tolist() == [0.625, 0.375]
