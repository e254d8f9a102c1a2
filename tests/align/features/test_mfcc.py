"""MFCCs, against PocketSphinx's."""

import numpy as np
import pytest
from pocketsphinx import Decoder

from align.features.mfcc import MfccExtractor
from align.models.sphinx import english_model_directory, parameters
from tests.align.helpers import model_with
from tests.helpers import need
from tests.speech import CONTINUOUS_MODEL


def pocketsphinx_cepstra(directory, pcm, scratch):
    """Return the (frames, 13) MFCCs that PocketSphinx computes for 16-bit samples."""
    scratch.mkdir()
    decoder = Decoder(hmm=str(directory), lm=None, dict=None, mfclogdir=str(scratch), loglevel="FATAL")
    decoder.set_align_text("<sil>")
    decoder.start_utt()
    decoder.process_raw(pcm.tobytes(), full_utt=True)
    decoder.end_utt()
    return np.fromfile(next(scratch.iterdir()), ">f4", offset=4).reshape(-1, 13)


@pytest.mark.parametrize("directory", [english_model_directory(), CONTINUOUS_MODEL], ids=["tied", "continuous"])
def test_cepstra_equal_pocketsphinxs(directory, samples, tmp_path):
    need(directory.exists(), directory)
    pcm = np.rint(samples).astype("<i2")
    ours = MfccExtractor(parameters(directory), noise_floor=0).cepstra(pcm.astype(np.float32))
    np.testing.assert_allclose(ours, pocketsphinx_cepstra(directory, pcm, tmp_path / "log"), atol=0.02)


@pytest.mark.parametrize(
    "settings",
    [
        "-samprate 8000 -lowerf 200 -upperf 3500 -nfilt 31",
        "-samprate 11025.0 -upperf 5400 -nfft 1024",
        "-wlen 0.04",
        "-wlen 0.016 -nfilt 20",
        "-nfft 2048",
        "-warp_params 1.15",
        "-warp_type affine -warp_params '0.9 100'",
        '-warp_type piecewise -warp_params "1.1 4000"',
        "-warp_type piecewise_linear -warp_params 0.85",
        "-remove_noise True -varnorm false -remove_dc 1",
        "# a comment -lifter 5\n-round_filters No -unit_area F -transform htk -lifter 22 -alpha 0",
    ],
)
def test_each_setting_is_honoured_as_pocketsphinx_does(settings, samples, tmp_path):
    directory = model_with(settings, tmp_path)
    pcm = np.rint(samples).astype("<i2")
    ours = MfccExtractor(parameters(directory), noise_floor=0).cepstra_at_own_rate(pcm.astype(np.float32))
    np.testing.assert_allclose(ours, pocketsphinx_cepstra(directory, pcm, tmp_path / "log"), atol=0.02)


@pytest.mark.parametrize("rate", [8000, 11025, 22050])
def test_frames_keep_their_times_at_any_rate(rate):
    samples = np.zeros(60 * 16_000, np.float32)
    samples[59 * 16_000 + 205] = 10_000  # the middle of frame 5900
    front_end = MfccExtractor({"-samprate": str(rate), "-upperf": "3500", "-nfilt": "20"})
    assert front_end.cepstra(samples)[:, 0].argmax() == 5900
