"""The features that trees are refitted on are those that the C works out."""

import ctypes
import subprocess
from collections import Counter
from pathlib import Path

import pytest

from benchmarks.flite_driver import LIBRARIES, STRICT
from festvox_plugin.formats.scheme_source import word_features
from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.outputs.flite.exporting import FLITE_PHONES
from festvox_plugin.outputs.flite.features import WORD_FEATURES, as_flite_sees
from festvox_plugin.outputs.flite.tags import guess_tags
from festvox_plugin.runtime.work import Work
from tests.outputs.flite.helpers import need_flite
from tests.speech import written_sentences

ALIKE = ("lisp_postlex_word", "lisp_postlex_canonical", "lisp_postlex_next_sound")


def test_c_and_python_give_a_word_the_same_features(slurring, voice, tmp_path):
    names = [name for name in word_features() if name in WORD_FEATURES]
    listed = ",".join("{{{},{}}}".format(*WORD_FEATURES[name]) for name in names)
    flags = [*STRICT, f"-DFEATURES={listed}", "-I", slurring.program.parent, "-o", tmp_path / "features"]
    subprocess.run(["cc", *flags, Path(__file__).with_name("features.c"), *LIBRARIES], check=True)
    texts = {name: text for name, text in written_sentences().items() if "'" not in text}
    printed = subprocess.check_output(tmp_path / "features", input="\n".join(texts.values()), text=True)

    compared, differing = 0, Counter()
    for utterance, block in zip(analyse(texts, voice, Work(1))[0], printed.strip().split("\n\n"), strict=True):
        in_c = [dict(zip(names, line.split(), strict=True)) for line in block.splitlines()]
        in_python = [token.features for token in as_flite_sees(utterance).tokens]
        if [[word[name] for name in ALIKE] for word in in_c] == [[word[name] for name in ALIKE] for word in in_python]:
            compared += len(in_c)
            pairs = zip(in_c, in_python, strict=True)
            differing.update(name for ours, theirs in pairs for name in names if ours[name] != theirs[name])
    assert compared > 200
    # The two lexicons differ in the stress of a few words that have the same phones.
    assert {name: count for name, count in differing.items() if "stress" not in name or count > compared / 20} == {}


@pytest.mark.parametrize(
    ("text", "tags"),
    [
        ("she had opened it", "prp vbd vbn prp"),
        ("she will hesitate to hope", "prp md vb to vb"),
        ("the hope of old beds", "dt nn of jj nns"),
        ("will smith came", "md nn vbd"),
    ],
)
def test_a_words_neighbours_help_to_guess_its_tag(text, tags):
    assert guess_tags(text.split()) == tags.split()


def test_the_phones_that_exports_are_checked_against_are_flites():
    class PhoneSet(ctypes.Structure):
        _fields_ = (("others", ctypes.c_void_p * 3), ("names", ctypes.POINTER(ctypes.c_char_p)))

    need_flite()
    ctypes.CDLL("libflite.so", ctypes.RTLD_GLOBAL)
    names = PhoneSet.in_dll(ctypes.CDLL("libflite_usenglish.so"), "us_phoneset").names
    assert [name and name.decode() for name in names[: len(FLITE_PHONES) + 4]][-4:] == ["pau", "h#", "brth", None]
    assert {name.decode() for name in names[: len(FLITE_PHONES)]} == FLITE_PHONES
