"""The command line, in a subprocess."""

import json
import os
import signal
import subprocess
import sys

import pytest

from benchmarks.data import snapshot
from tests.helpers import command


def test_build_closes_with_what_it_found_and_what_to_do_next(tiny_database, tiny_output):
    built = command("build", tiny_database, "--out", tiny_output, "--words", "for,to,the,a")
    assert built.returncode == 0
    assert all(
        part in built.stdout
        for part in ("12 utterances", "dh ax", str(tiny_output / "report.html"), "festvox-postlex say")
    )
    assert "False positives" in command("evaluate", tiny_output).stdout
    assert json.loads(command("evaluate", tiny_output, "--json").stdout)["systems"] == [
        "predictor",
        "commonest",
        "stock",
    ]


@pytest.mark.parametrize(
    ("flags", "path", "message"),
    [
        ([], "", "festival: not found"),
        (["--voice", "nobody"], None, "no voice nobody"),
        (["--dictionary", "none.dict"], None, "none.dict: No such"),
    ],
)
def test_what_is_missing_gets_one_message(tiny_database, tmp_path, flags, path, message):
    failed = command(
        "build", tiny_database, "--out", tmp_path, *flags, env=os.environ | ({} if path is None else {"PATH": path})
    )
    assert (failed.returncode, len(failed.stderr.splitlines())) == (1, 1)
    assert message in failed.stderr


def test_no_usable_utterance_is_a_failure(tmp_path):
    (tmp_path / "a.wav").write_text("not audio")
    (tmp_path / "a.txt").write_text("Hello")
    failed = command("build", tmp_path)
    assert failed.returncode == 1
    assert "a.wav: not readable as audio" in failed.stderr and "Traceback" not in failed.stderr


def test_help_imports_nothing_heavy():
    program = "import sys, festvox_plugin.cli.commands; print({'numpy', 'numba', 'sklearn'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_say_overwrites_only_a_wav(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "ends in .wav" in command("say", "Hello", "-o", tmp_path / "notes.txt").stderr
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_ctrl_c_leaves_the_last_output_whole(tiny_database, tiny_output):
    before = snapshot(tiny_output)
    line = [sys.executable, "-m", "festvox_plugin", "build", tiny_database, "--out", tiny_output]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
        next(step for step in process.stderr if "First alignment" in step)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode != 0
    assert snapshot(tiny_output) == before
