"""Speaking through pyfestival."""

import numpy as np
import pytest
import soundfile

from festvox_plugin import InProcessVoice, PostlexError, say
from tests.helpers import need

TEXT = "The end of the road"

# Seconds at the end of a wave that two runs of Festival may fill differently. For a diphone voice that is the final
# pause: UniSyn reads one pitchmark past the end of its track, and picks the pause's frames by what it finds there.
UNREPEATABLE_SECONDS = {"kal_diphone": 0.25, "cmu_us_slt_arctic_hts": 0.0}


@pytest.mark.parametrize("voice", UNREPEATABLE_SECONDS)
def test_pyfestival_speaks_as_the_subprocess_does(default_build, tmp_path, voice):
    try:
        speaker = InProcessVoice(default_build.folder, voice=voice)
    except PostlexError as error:
        need(False, error)
    with pytest.raises(PostlexError):
        speaker.say("...", tmp_path / "a.wav")
    speaker.say(TEXT, tmp_path / "a.wav")
    changes = say(TEXT, tmp_path / "b.wav", default_build.folder, voice=voice)
    assert changes, "the text must be one that the rules change"

    in_process, rate = soundfile.read(tmp_path / "a.wav", dtype="int16")
    in_subprocess, subprocess_rate = soundfile.read(tmp_path / "b.wav", dtype="int16")
    assert (len(in_process), rate) == (len(in_subprocess), subprocess_rate)
    repeatable = len(in_process) - round(UNREPEATABLE_SECONDS[voice] * rate)
    np.testing.assert_array_equal(in_process[:repeatable], in_subprocess[:repeatable])
