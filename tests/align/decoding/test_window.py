"""Realigning a window, against realigning the whole utterance."""

import numpy as np
import pytest

from align.decoding.window import try_variant
from tests.align.conftest import PHONES


def test_realigning_what_a_rule_touches_equals_realigning_everything(acoustics, features):
    aligner, wins = acoustics.general, 0
    for token, right in enumerate(PHONES):
        for wrong in (right[:-1], (*right, "t"), ("m", *right[1:])):
            for old, new in ((wrong, right), (right, wrong)):
                options = [{old if index == token else phones: 0.0} for index, phones in enumerate(PHONES)]
                before = aligner.align(features, options, beams=(500.0,))
                trial = try_variant(aligner, features, before, token, new)
                options[token][new] = 0.0
                after = aligner.align(features, options, beams=(500.0,))
                assert max(trial.margin, 0) == pytest.approx(min(after.score - before.score, 100), abs=1e-2)
                if trial.margin > 0:
                    wins += 1
                    np.testing.assert_array_equal(trial.spliced(before).states, after.states)
    assert wins >= 18  # of 27
