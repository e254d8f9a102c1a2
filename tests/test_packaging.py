"""The wheel and the manual."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import festvox_plugin

ROOT = Path(__file__).parents[1]


def test_the_docs_cover_the_whole_api():
    text = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in festvox_plugin.__all__ if f"`{getattr(festvox_plugin, name).__name__}" not in text] == []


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
