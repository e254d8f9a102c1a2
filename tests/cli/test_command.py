import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import festvox_plugin
from tests.helpers import command

ROOT = Path(__file__).parents[2]


def test_build_closes_with_what_it_found_and_what_to_do_next(tiny, out):
    built = command("build", tiny, "--out", out, "--words", "for,to,the,a")
    assert built.returncode == 0
    assert all(
        part in built.stdout for part in ("12 utterances", "dh ax", str(out / "report.html"), "festvox-postlex say")
    )
    assert "False positives" in command("evaluate", out).stdout
    assert json.loads(command("evaluate", out, "--json").stdout)["systems"] == ["predictor", "commonest", "stock"]


@pytest.mark.parametrize(
    ("flags", "path", "message"),
    [
        ([], "", "festival: not found"),
        (["--voice", "nobody"], None, "no voice nobody"),
        (["--dictionary", "none.dict"], None, "none.dict: No such"),
    ],
)
def test_what_is_missing_gets_one_message(tiny, tmp_path, flags, path, message):
    failed = command(
        "build", tiny, "--out", tmp_path, *flags, env=os.environ | ({} if path is None else {"PATH": path})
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


def test_the_docs_cover_the_whole_api():
    text = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in festvox_plugin.__all__ if f"`{getattr(festvox_plugin, name).__name__}" not in text] == []


def test_say_overwrites_only_a_wav(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "ends in .wav" in command("say", "Hello", "-o", tmp_path / "notes.txt").stderr
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_wheel_holds_all_the_data_files_and_runs_outside_the_checkout(tmp_path):
    source = shutil.copytree(
        ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "demo", "build", "*.egg-info", "__pycache__")
    )
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", source], check=True, capture_output=True
    )
    names = set(zipfile.ZipFile(next((source / "dist").iterdir())).namelist())
    wanted = {str(path.relative_to(source)) for path in (source / "festvox_plugin").rglob("*.*")}
    assert names >= wanted | {f"festvox_plugin/scheme/{path.name}" for path in (source / "scheme").iterdir()}
    zipfile.ZipFile(next((source / "dist").iterdir())).extractall(tmp_path / "site")
    program = "import festvox_plugin as f, festvox_plugin.scheme as s; f.say('Hello', 'a.wav'); print(s.__file__)"
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path / "site", text=True).startswith(
        str(tmp_path)
    )
