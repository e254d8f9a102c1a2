"""The public speech that the measurements use, and databases cut from it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from festvox_plugin.database.layouts import read_database
from festvox_plugin.database.prompts import format_prompts

SHARED = Path(os.environ.get("POSTLEX_SHARED", Path(__file__).parents[2] / "shared"))
DATA = SHARED / "data"
FOUR = ("for", "to", "the", "a")


def bdl():
    return read_database(DATA / "arctic-bdl")


def part(texts, letter):
    return {name: text for name, text in texts.items() if name.startswith(f"arctic_{letter}")}


def database_of(root, texts, audio):
    """Make a database in `root` from `texts`, with links to their recordings."""
    shutil.rmtree(root / "wav", ignore_errors=True)
    (root / "wav").mkdir(parents=True)
    (root / "etc").mkdir(exist_ok=True)
    (root / "etc" / "txt.done.data").write_text(format_prompts(texts))
    for name in texts:
        (root / "wav" / (name + audio[name].suffix)).symlink_to(audio[name].resolve())
    return root


def timit_scores(folder):
    command = [sys.executable, SHARED / "tools" / "score-labels", DATA / "timit-sample" / "ref", folder / "lab"]
    return json.loads(subprocess.check_output(command))


def tokens_of(output):
    return [token for utterance in output.utterances() for token in utterance.tokens]


def snapshot(folder):
    """Return the content of every file of an output folder but its cache, by relative path."""
    paths = (path for path in folder.rglob("*") if path.is_file() and ".postlex" not in path.parts)
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def run(*measurements):
    """Run those named on the command line after the work folder, or else all."""
    work = Path(sys.argv[1])
    work.mkdir(parents=True, exist_ok=True)
    for measure in measurements:
        if measure.__name__ in sys.argv[2:] or not sys.argv[2:]:
            print(f"-- {measure.__name__}", flush=True)
            measure(work)
