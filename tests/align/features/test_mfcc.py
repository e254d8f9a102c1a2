"""MFCCs, against PocketSphinx's."""

import numpy as np
import pytest
from pocketsphinx import Decoder

from align.features.mfcc import MfccExtractor
from align.models.sphinx import english_model_directory, parameters
from tests.helpers import need
from tests.speech import CONTINUOUS_MODEL


@pytest.mark.parametrize("directory", [english_model_directory(), CONTINUOUS_MODEL], ids=["tied", "continuous"])
def test_cepstra_equal_pocketsphinxs(directory, samples, tmp_path):
    need(directory.exists(), directory)
    pcm = np.rint(samples).astype("<i2")
    decoder = Decoder(hmm=str(directory), lm=None, dict=None, mfclogdir=str(tmp_path), loglevel="FATAL")
    decoder.set_align_text("<sil>")
    decoder.start_utt()
    decoder.process_raw(pcm.tobytes(), full_utt=True)
    decoder.end_utt()
    theirs = np.fromfile(next(tmp_path.iterdir()), ">f4", offset=4).reshape(-1, 13)
    ours = MfccExtractor(parameters(directory), noise_floor=0).cepstra(pcm.astype(np.float32))
    np.testing.assert_allclose(ours, theirs, atol=0.02)
