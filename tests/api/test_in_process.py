"""Speaking through pyfestival."""

import pytest

from festvox_plugin import InProcessVoice, PostlexError, say
from tests.helpers import need


def test_pyfestival_speaks_as_the_subprocess_does(default_build, tmp_path):
    try:
        speaker = InProcessVoice(default_build.folder, voice="kal_diphone")
    except PostlexError as error:
        need(False, error)
    with pytest.raises(PostlexError):
        speaker.say("...", tmp_path / "a.wav")
    speaker.say("The end of the road", tmp_path / "a.wav")
    say("The end of the road", tmp_path / "b.wav", default_build.folder, voice="kal_diphone")
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()
