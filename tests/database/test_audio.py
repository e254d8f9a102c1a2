"""Recordings whose headers were never finished."""

import numpy as np
import pytest
import soundfile

from festvox_plugin import PostlexError
from festvox_plugin.database.audio import read_audio

SAMPLES = np.random.default_rng(0).integers(-9000, 9000, 20_000) / 32768


def saved(path, samples=SAMPLES):
    soundfile.write(path, samples, 16_000, "PCM_16")
    return bytearray(path.read_bytes())


def without_count(flac):
    flac[22:26] = bytes(4)
    return flac


@pytest.mark.parametrize(("riff", "data"), [(0, 0), (36, 0), (2**32 - 1, 2**32 - 1), (4132, 4096), (40_036, 0)])
def test_a_wav_file_is_read_whole_whatever_length_it_gives(tmp_path, riff, data):
    wave = saved(tmp_path / "a.wav")
    wave[4:8], wave[40:44] = riff.to_bytes(4, "little"), data.to_bytes(4, "little")
    (tmp_path / "a.wav").write_bytes(wave)
    np.testing.assert_array_equal(read_audio(tmp_path / "a.wav"), SAMPLES)
    assert (tmp_path / "a.wav").read_bytes() == wave


@pytest.mark.parametrize("trailer", [b"LIST\0\x10\0\0", b"ID3\4\0\0\0\0", bytes(1024)], ids=["chunk", "tag", "zeros"])
def test_what_follows_the_audio_is_not_audio(tmp_path, trailer):
    (tmp_path / "a.wav").write_bytes(saved(tmp_path / "a.wav") + trailer + b"x" * 4096)
    assert len(read_audio(tmp_path / "a.wav")) == len(SAMPLES)


def test_a_flac_file_of_unknown_length_is_read_whole_or_in_part(tmp_path):
    (tmp_path / "a.flac").write_bytes(without_count(saved(tmp_path / "a.flac")))
    np.testing.assert_array_equal(read_audio(tmp_path / "a.flac"), SAMPLES)
    np.testing.assert_array_equal(read_audio(tmp_path / "a.flac", 1.0, 1.1), SAMPLES[16_000:17_600])


def test_a_flac_file_that_is_cut_off_is_refused(tmp_path):
    (tmp_path / "a.flac").write_bytes(saved(tmp_path / "a.flac")[:20_000])
    with pytest.raises(PostlexError, match="cut off or damaged"):
        read_audio(tmp_path / "a.flac")
