"""Where speech begins and ends."""

import numpy as np

from align.features.frames import speech_span


def test_digital_silence_at_the_ends_is_left_out(samples):
    start, end = speech_span(samples)
    assert speech_span(np.pad(samples, (12345, 50000))) == (start + 12345, end + 12345)
