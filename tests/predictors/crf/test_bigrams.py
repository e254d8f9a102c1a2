"""The bigram-only CRF's training, against every path written out."""

import math
from collections import Counter
from itertools import product

import pytest

from festvox_plugin.predictors.crf import bigrams
from festvox_plugin.predictors.crf.chain import KEEP
from festvox_plugin.predictors.crf.model import UNIT

ALLOWED = {"n": [KEEP, "m"], "t": [KEEP, "", "d"]}
PENALTY = 0.5
# The phones of each chain, and their labels. /t/ is lost only after an /n/ that has become /m/.
SAID = [
    *[("n t", ["m", ""])] * 3,
    *[("n t", [KEEP, KEEP])] * 4,
    *[("a n t a", [KEEP, KEEP, "d", KEEP])] * 2,
    ("t", [KEEP]),
]


def functions(phones, labels):
    """Return the feature functions that fire on one path."""
    return list(zip(phones, [KEEP, *labels], labels, strict=False))


def test_the_weights_maximise_the_penalised_likelihood(monkeypatch):
    monkeypatch.setattr(bigrams, "_FAINTEST", 0)
    chains = [
        [({"phoneme": phone}, label) for phone, label in zip(phones.split(), labels, strict=True)]
        for phones, labels in SAID
    ]
    fitted = bigrams.fit_bigrams(chains, ALLOWED, PENALTY)
    weights = {
        (phone, *pair): weight / UNIT for phone in fitted for pair, weight in fitted[phone]["phoneme"][phone].items()
    }
    assert weights["t", "m", ""] > 0.5

    observed, expected = Counter(), Counter()
    for phones, labels in SAID:
        observed.update(functions(phones.split(), labels))
        labellings = product(*(ALLOWED.get(phone, [KEEP]) for phone in phones.split()))
        paths = [functions(phones.split(), labelling) for labelling in labellings]
        masses = [math.exp(sum(weights.get(function, 0) for function in path)) for path in paths]
        for path, mass in zip(paths, masses, strict=True):
            for function in path:
                expected[function] += mass / sum(masses)
    assert weights.keys() == observed.keys()
    for function, weight in weights.items():  # the gradient is 0
        assert observed[function] - expected[function] == pytest.approx(2 * PENALTY * weight, abs=0.01)
