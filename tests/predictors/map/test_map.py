"""MAP estimates of variant probabilities, and the speaking rate."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from festvox_plugin.predictors.choices import Choices
from festvox_plugin.predictors.map.analysis import baseline_perplexities
from festvox_plugin.predictors.map.estimates import MADE, Estimates, map_estimate
from festvox_plugin.predictors.map.training import MapTrainer
from festvox_plugin.records.speech import phones_of
from tests.predictors.helpers import in_festival


def changed_words(forms, utterances):
    tokens = [token for utterance in utterances for token in utterance.tokens]
    return sum(phones_of(form) != phones_of(token.canonical) for form, token in zip(forms, tokens, strict=True))


def with_planted_rates(examples, is_fast):
    """Return a trainer to which the marked tokens were spoken faster than all the rest."""
    trainer = MapTrainer(examples)
    trainer.stretches = np.where(is_fast, 0.8, 1.1) + np.random.default_rng(0).uniform(0, 0.1, len(is_fast))
    return trainer


@pytest.mark.parametrize("reduces_when_fast", [True, False])
def test_the_voice_reduces_at_the_rate_at_which_the_speaker_did(examples, unseen, voice, reduces_when_fast):
    changed = np.array([label.realised != label.canonical for label in examples.labels])
    predictor = with_planted_rates(examples, changed == reduces_when_fast).train(examples.determined)
    fast, slow = (replace(predictor, stretch=stretch).predict(unseen.utterances) for stretch in (0.7, 1.4))
    more_when_fast = changed_words(fast, unseen.utterances) - changed_words(slow, unseen.utterances)
    assert np.sign(more_when_fast) == (1 if reduces_when_fast else -1)
    assert in_festival(predictor, unseen.texts, voice, "(Parameter.set 'Duration_Stretch 0.7)") == fast


def test_each_phone_rule_has_its_own_estimate_at_each_rate(examples):
    applied = [{place.rule for place in choice.places if place.applied} for choice in Choices(examples).made]
    (first, _), (second, _) = Counter(name for names in applied for name in names).most_common(2)
    is_fast = np.array(
        [first in names or (second not in names and number % 2 == 0) for number, names in enumerate(applied)]
    )
    estimates = Estimates(with_planted_rates(examples, is_fast), examples.determined)
    when_fast, when_slow = (estimates.of_rule(name, 2, "")[0, :, MADE] for name in (first, second))
    assert when_fast[0] > when_fast[-1]
    assert when_slow[0] < when_slow[-1]


def test_map_has_a_lower_perplexity_than_its_baselines(examples):
    found = baseline_perplexities(MapTrainer(examples))
    assert found["map"] < min(found["none"], found["uniform"], found["frequency"], found["frequency by context"])
    assert map_estimate(np.array([3.0, 1.0]), np.array([0.5, 0.5]), 4).tolist() == [0.625, 0.375]
