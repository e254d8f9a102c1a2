"""Mel-cepstra at 5 ms."""

import numpy as np

from align.features.mel_cepstra import ORDER, mel_cepstra


def test_a_click_is_loudest_in_the_frame_that_is_centred_on_it():
    samples = np.zeros(1600)
    samples[800] = 1  # at 50 ms
    cepstra = mel_cepstra(samples, 0.010)
    assert cepstra.shape == (20, ORDER + 1)
    assert cepstra[:, 0].argmax() == 8


def test_loudness_changes_the_energy_term_alone():
    noise = np.random.default_rng(0).normal(0, 0.1, 1600)
    change = mel_cepstra(2 * noise, 0.0) - mel_cepstra(noise, 0.0)
    np.testing.assert_allclose(change[:, 0], np.log(2), atol=1e-4)
    np.testing.assert_allclose(change[:, 1:], 0, atol=1e-4)
