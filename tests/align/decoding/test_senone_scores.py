"""Senone scores, against the formula of a Gaussian mixture."""

import numpy as np
import pytest
from scipy.special import logsumexp

from align.decoding.senone_scores import new_scratch, score_frame
from align.models.sphinx import english_model_directory, read_model
from align.training.acoustic_models import from_sphinx
from tests.helpers import need
from tests.speech import CONTINUOUS_MODEL


@pytest.mark.parametrize("directory", [english_model_directory(), CONTINUOUS_MODEL], ids=["tied", "continuous"])
def test_scores_equal_the_mixture_formula(directory, features):
    need(directory.exists(), directory)
    acoustics = from_sphinx(read_model(directory), {"pau": "SIL", "aa": "AA", "s": "S"})
    aligner, model = acoustics.general, acoustics.model
    states, found = (np.arange(len(aligner.tying.senones), dtype=np.int32), np.zeros(len(aligner.tying.senones)))
    scratch = new_scratch(aligner.general, aligner.speaker)
    for frame in (5, 40, 150):
        score_frame(features, frame, states, aligner.general, aligner.speaker, scratch, found)
        books = model.codebooks[aligner.tying.senones]
        distances = features[frame].reshape(model.means.shape[1], 1, -1) - model.means[books]
        densities = -0.5 * (distances**2 / model.variances[books] + np.log(2 * np.pi * model.variances[books])).sum(
            axis=3
        )
        np.testing.assert_allclose(
            found, logsumexp(densities, 2, model.weights[aligner.tying.senones]).sum(axis=1), atol=0.05
        )
