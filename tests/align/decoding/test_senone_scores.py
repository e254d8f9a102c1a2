"""Senone scores, against the formula of a Gaussian mixture."""

import numpy as np
import pytest
from scipy.special import logsumexp

from align.decoding.senone_scores import new_memo, score_path
from align.models.sphinx import english_model_directory, read_model
from align.training.acoustic_models import from_sphinx
from tests.align.conftest import PHONES
from tests.helpers import need
from tests.speech import CONTINUOUS_MODEL


@pytest.mark.parametrize("directory", [english_model_directory(), CONTINUOUS_MODEL], ids=["tied", "continuous"])
def test_scores_equal_the_mixture_formula(directory, features):
    need(directory.exists(), directory)
    acoustics = from_sphinx(read_model(directory), {"pau": "SIL", "aa": "AA", "s": "S"})
    aligner, model = acoustics.general, acoustics.model
    states = np.arange(len(aligner.tying.senones), dtype=np.int32)
    for frame in (5, 40, 150):
        found = score_path(np.tile(features[frame], (len(states), 1)), states, aligner.general, aligner.speaker)
        books = model.codebooks[aligner.tying.senones]
        distances = features[frame].reshape(model.means.shape[1], 1, -1) - model.means[books]
        densities = -0.5 * (distances**2 / model.variances[books] + np.log(2 * np.pi * model.variances[books])).sum(
            axis=3
        )
        np.testing.assert_allclose(
            found, logsumexp(densities, 2, model.weights[aligner.tying.senones]).sum(axis=1), atol=0.05
        )


@pytest.mark.parametrize("slots", [2, 32], ids=["overfull", "roomy"])
def test_a_memo_changes_no_score(acoustics, features, slots):
    options = [{phones: 0.0} for phones in PHONES]
    plain = acoustics.general.align(features, options)
    remembering = acoustics.general.remembering(new_memo(len(features), slots))
    for _ in range(2):
        np.testing.assert_array_equal(remembering.align(features, options).scores, plain.scores)
    assert remembering.memo.any(axis=1).all()
