"""The `voice` command. Only a whole build needs FestVox."""

import os
import re
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.data import database_of, snapshot
from festvox_plugin import Options, PostlexError, build_voice, say
from festvox_plugin.festvox.directory import claim, festvox_ids
from tests.speech import FIRST_ID, TINY

needs_festvox = pytest.mark.skipif(not os.environ.get("FESTVOXDIR"), reason="needs FestVox, named by FESTVOXDIR")


def test_without_festvox_it_says_how_to_get_it_and_writes_nothing(tiny_database, tmp_path, monkeypatch):
    monkeypatch.delenv("FESTVOXDIR", raising=False)
    with pytest.raises(PostlexError, match=r"(?s)FESTVOXDIR is not set.*git clone"):
        build_voice(tiny_database, tmp_path / "voice")
    assert not (tmp_path / "voice").exists()


def test_everything_that_is_missing_is_listed_at_once(tiny_database, tmp_path, monkeypatch):
    (tmp_path / "src" / "clustergen").mkdir(parents=True)
    (tmp_path / "src" / "clustergen" / "setup_cg").touch()
    for variable in ("FESTVOXDIR", "ESTDIR", "PATH"):
        monkeypatch.setenv(variable, str(tmp_path))
    with pytest.raises(PostlexError, match=r"(?s)not compiled.*wagon.*package speech-tools.*package festival"):
        build_voice(tiny_database, tmp_path / "voice")


def test_a_folder_with_other_files_is_not_built_in(tmp_path):
    claim(tmp_path / "new")
    (tmp_path / "new" / "wav").mkdir()
    claim(tmp_path / "new")
    with pytest.raises(PostlexError, match="did not make"):
        claim(tmp_path)


@given(st.sets(st.text(min_size=1) | st.sampled_from(["001", "1", "nil", "a b", "a_b", "LJ001-0001", "é"])))
def test_every_id_becomes_a_different_plain_word(names):
    ids = festvox_ids(names)
    assert len(set(ids.values())) == len(names)
    assert all(re.fullmatch(r"(?!nil$)[A-Za-z][A-Za-z0-9_-]*", new) for new in ids.values())
    assert ids.get("LJ001-0001", "LJ001-0001") == "LJ001-0001"


@needs_festvox
def test_one_command_builds_a_voice_and_a_second_repeats_nothing(speech, tmp_path):
    database = database_of(
        tmp_path / "db", speech.first(40) | {name: speech.texts[name] for name in TINY}, speech.audio
    )
    (database / "wav" / f"{FIRST_ID}.wav").unlink()
    options = Options(words="for,to,the,a", jobs=1)
    voice = build_voice(database, tmp_path / "My voice", options)
    assert voice.name == "postlex_us_my_voice_cg"
    assert FIRST_ID in voice.left_out
    assert ("to", ("t", "uw")) in [(c.word, c.realised) for c in say("To exit", tmp_path / "a.wav", voice.rules)]

    steps = set()
    build_voice(database, voice.directory, options, progress=lambda step, *_: steps.add(step))
    assert steps.isdisjoint({"First alignment", "Taking mel-cepstra", "Clustering", "Modelling durations"})

    labels = snapshot(voice.directory / "lab")
    subprocess.run("./bin/do_build build_prompts; ./bin/do_build label", shell=True, cwd=voice.directory, check=True)
    assert snapshot(voice.directory / "lab") == labels
