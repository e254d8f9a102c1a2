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
    """Return the database of CMU ARCTIC's speaker bdl."""
    return read_database(DATA / "arctic-bdl")


def part(texts, letter):
    """Return the texts of ARCTIC's set "a" or "b"."""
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
    """Return the scores of an output folder's lab files against TIMIT's transcribers."""
    command = [sys.executable, SHARED / "tools" / "score-labels", DATA / "timit-sample" / "ref", folder / "lab"]
    return json.loads(subprocess.check_output(command))


def tokens_of(output):
    """Return the labelled tokens of all utterances, in order."""
    return [token for utterance in output.utterances() for token in utterance.tokens]


def snapshot(folder):
    """Return the content of every file of an output folder but its cache, by relative path."""
    paths = (path for path in folder.rglob("*") if path.is_file() and ".postlex" not in path.parts)
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def run(*measurements):
    """Call each measurement with the work folder, which is the first argument on the command line.

    Further arguments name the measurements to run. With none, all are run.
    """
    work, wanted = Path(sys.argv[1]), sys.argv[2:]
    work.mkdir(parents=True, exist_ok=True)
    for measure in measurements:
        if not wanted or measure.__name__ in wanted:
            print(f"-- {measure.__name__}", flush=True)
            measure(work)
