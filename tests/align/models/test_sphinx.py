"""Sphinx models that are unusual or damaged."""

import shutil

import numpy as np
import pytest

from align.models.sphinx import english_model_directory, parameters, read_model
from festvox_plugin import Options, check
from festvox_plugin.labelling.features import read_features
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work
from tests.align.helpers import model_with
from tests.speech import FIRST_ID


@pytest.mark.parametrize(
    "setting",
    [
        "-svspec 13-25,0-12,26-38", "-svspec 0-12/13-25/26-38", "-varnorm True", "-logspec yes", "-frate 200",
        "-nfft 256", "-nfft 600", "-upperf 11000", "-lowerf __CFG_LO_FILT__", "-transform mellin", "-cmn sometimes",
        "-remove_noise perhaps", "-warp_params wide", "-lda other.matrix", "-nfilt 250", "-agc max", "-lifter",
    ],
)  # fmt: skip
def test_a_setting_that_is_not_honoured_is_refused_by_name(setting, tmp_path):
    with pytest.raises(ValueError, match=f"feat.params has .*{setting}"):
        read_model(model_with(setting, tmp_path))


def test_other_spellings_of_the_usual_settings_are_taken(tmp_path):
    directory = model_with("-varnorm false -doublebw 0 -frate 100.0 -svspec 0-12,13-38 -remove_silence no", tmp_path)
    assert read_model(directory).means.shape[1:] == (1, 1, 39)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_read_the_same_however_they_were_saved(encoding, tmp_path):
    (tmp_path / "feat.params").write_text("-nfilt 25 # don't change\r\n\r\n-lifter\t22", encoding)
    assert parameters(tmp_path) == {"-nfilt": "25", "-lifter": "22"}


def test_a_model_without_mean_normalisation_keeps_the_mean(speech, tmp_path):
    means = []
    for kind in ("batch", "none"):
        model = model_with(f"-cmn {kind}", tmp_path / kind)
        sounds, _ = read_features({"a": speech.audio[FIRST_ID]}, model, Work(1), Cache())
        means.append(sounds["a"].features[:, 0].mean())
    assert abs(means[0]) < 0.001
    assert means[1] > 3


@pytest.mark.parametrize("name", ["mdef", "means", "variances", "sendump", "transition_matrices"])
@pytest.mark.parametrize("share", [0, 0.9])
def test_a_file_that_is_cut_off_is_named(name, share, tmp_path):
    path = model_with("", tmp_path, english_model_directory()) / name
    path.write_bytes(path.read_bytes()[: 4 * int(share * path.stat().st_size / 4)])
    with pytest.raises(ValueError, match=f"its {name} cannot be read"):
        read_model(path.parent)


@pytest.mark.parametrize(("name", "filling"), [("means", b"\xff"), ("transition_matrices", b"\0")])
def test_a_file_whose_end_was_overwritten_is_named(name, filling, tmp_path):
    path = model_with("", tmp_path, english_model_directory()) / name
    path.write_bytes(path.read_bytes()[:-400] + 400 * filling)
    with pytest.raises(ValueError, match=f"its {name} cannot be read"):
        read_model(path.parent)


def test_an_unknown_way_of_sharing_codebooks_is_refused(tmp_path):
    directory = model_with("", tmp_path)
    for name in ("means", "variances"):
        sizes = np.array([0x11223344, 2, 1, 1, 39, 78], "<i4")
        (directory / name).write_bytes(b"s3\nendhdr\n" + sizes.tobytes() + np.ones(78, "<f4").tobytes())
    with pytest.raises(ValueError, match="it has 2 codebooks"):
        read_model(directory)


def test_check_counts_the_phones_of_a_dictionarys_variants_as_build_does(speech, tmp_path):
    shutil.copy(speech.audio[FIRST_ID], tmp_path / "a.wav")
    (tmp_path / "a.txt").write_text("please check")
    (tmp_path / "d").write_text("please P L IY Z\ncheck CH EH K\ncheck(2) CH EH Q\n")
    notes = [fault.message for fault in check(tmp_path, Options(dictionary=tmp_path / "d")) if not fault.serious]
    assert "lacks phones of this voice (Q)" in " ".join(notes)
