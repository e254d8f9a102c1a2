"""FestVox's steps exit with 0 whatever happens. A shell script that does the same stands in for them here."""

import os
import subprocess

import numpy as np
import pytest
import soundfile

from festvox_plugin import PostlexError
from festvox_plugin.festvox.checks import cause_in, is_audible, is_track, is_written
from festvox_plugin.festvox.steps import Runner, Step
from festvox_plugin.runtime.work import Work

SCRIPT = """for id in $(awk '{print $2}' "$1"); do
    echo "$id UTTS"; echo $id >>calls
    [ -f stop-$id ] && kill -INT $$
    cp in/$id out/$id
done; exit 0"""
COPY = Step("copy", "Copying", ("sh", "-c", SCRIPT, "sh"), ("in/{id}",), {"out/{id}": is_written})
TEXTS = {f"error{number:02}": "Text." for number in range(30)}


@pytest.fixture
def runner(tmp_path):
    for folder in ("in", "out"):
        (tmp_path / folder).mkdir()
    for name in TEXTS:
        (tmp_path / "in" / name).write_text(name)
    return Runner(tmp_path, {**os.environ, "LC_ALL": "C"}, Work(1))


def calls(runner):
    """Return the utterances that the script has been run on since the last look."""
    path = runner.root / "calls"
    names = path.read_text().split() if path.exists() else []
    path.unlink(missing_ok=True)
    return names


def test_only_changed_or_damaged_utterances_are_done_again(runner):
    assert runner.run_for_each(COPY, TEXTS) == {}
    assert calls(runner) == list(TEXTS)
    (runner.root / "in" / "error03").write_text("new")
    (runner.root / "out" / "error28").write_text("")
    runner.run_for_each(COPY, TEXTS)
    assert calls(runner) == ["error03", "error28"]


def test_an_interrupted_step_goes_on_from_its_last_batch(runner):
    (runner.root / "stop-error27").touch()
    with pytest.raises(KeyboardInterrupt):
        runner.run_for_each(COPY, TEXTS)
    (runner.root / "stop-error27").unlink()
    calls(runner)
    runner.run_for_each(COPY, TEXTS)
    assert calls(runner) == list(TEXTS)[25:]


def test_an_older_output_does_not_hide_a_failure(runner):
    runner.run_for_each(COPY, TEXTS)
    (runner.root / "in" / "error05").unlink()
    ((name, reason),) = runner.run_for_each(COPY, TEXTS).items()
    assert name == "error05"
    assert "out/error05 was not made" in reason
    assert "said: cp: cannot stat 'in/error05'" in reason


def test_a_step_that_fails_for_many_stops_the_build_at_once(runner):
    (runner.root / "out").rmdir()
    with pytest.raises(PostlexError, match=r"cannot create regular file.*logs/copy-error00\.log"):
        runner.run_for_each(COPY, TEXTS)
    assert len(calls(runner)) == 25


def test_a_step_on_all_utterances_is_repeated_only_when_one_changes(runner):
    runner.run(COPY, TEXTS)
    runner.run(COPY, TEXTS)
    assert calls(runner) == list(TEXTS)
    (runner.root / "in" / "error29").unlink()
    with pytest.raises(PostlexError, match="out/error29 was not made"):
        runner.run(COPY, TEXTS)


@pytest.mark.parametrize(
    ("rows", "kept", "fault"),
    [
        ("1 2 3\n4 5 6\n", None, ""),
        ("1 2\n4 5\n", None, "has 2 channels in place of 3"),
        ("1 2 3\n4 5 6\n", -1, "is cut off"),
        ("1 2 3\n4 5 6\n", 20, "has no frames"),
        ("1 nan 3\n4 5 6\n", None, "has values that are not numbers"),
    ],
)
def test_tracks_of_the_speech_tools_are_checked(tmp_path, rows, kept, fault):
    track = tmp_path / "a.mcep"
    command = ["ch_track", "-itype", "ascii", "-otype", "est_binary", "-s", "0.005", "-o", track]
    subprocess.run(command, input=rows, text=True, check=True)
    track.write_bytes(track.read_bytes()[:kept])
    assert is_track(3)(track) == fault


@pytest.mark.parametrize(("level", "fault"), [(0.1, ""), (0.0001, "is silent")])
def test_a_silent_sample_is_noticed(tmp_path, level, fault):
    soundfile.write(tmp_path / "a.wav", level * np.sin(np.arange(1000)), 16000)
    assert is_audible(tmp_path / "a.wav") == fault


def test_a_log_without_complaints_gives_its_last_line():
    assert cause_in("error-tone UTTS\nall done\n\n") == "all done"
