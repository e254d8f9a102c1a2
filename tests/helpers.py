"""Small tools that tests of several packages use."""

import csv
import fcntl
import os
import shutil
import subprocess
import sys

import pytest

from festvox_plugin.records.speech import Syllable, Token, Utterance

# Prompts with quotes, accents and a space in an id.
TEXTS = {"one": 'He said "no", and left.', "two b": "Café; naïve, isn’t it?", "three": "The end"}


def need(present, what):
    """Skip where something is absent, but fail in CI."""
    if present:
        return
    if os.environ.get("CI"):
        pytest.fail(f"needs {what}")
    pytest.skip(f"needs {what}")


def made_once(folder, make):
    """Return `folder`, which `make(path)` fills. Of parallel workers the first does it, and the others wait."""
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            draft = folder.with_suffix(".draft")
            shutil.rmtree(draft, ignore_errors=True)
            make(draft)
            draft.rename(folder)
    return folder


def recordings(folder, names):
    """Make an empty recording for each name, for tests that read no audio."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        (folder / f"{name}.WAV").touch()


def rows(path):
    """Return the rows of a tab-separated file, each as a dictionary by column."""
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def realised(output):
    """Return the realised phones of every token of a build, in order."""
    return [label.realised for utterance in output.utterances() for label in utterance.tokens]


def command(*arguments, **keywords):
    """Run festvox-postlex in a subprocess, and return the finished process."""
    line = [sys.executable, "-m", "festvox_plugin", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, **keywords)


def utterance(*words):
    """Make an utterance from words like "the=dh ax" or "city=s ih1 . t iy". A comma after the word is a pause."""
    tokens = []
    for number, entry in enumerate(words, 1):
        word, phones = entry.split("=")
        syllables = tuple(
            Syllable(tuple(part.replace("1", "").split()), int("1" in part)) for part in phones.split(".")
        )
        before_pause = word.endswith(",") or number == len(words)
        features = {"lisp_postlex_next_sound": "pause" if before_pause else "", "pos": "nn"}
        tokens.append(Token(word.strip(","), syllables, features))
    return Utterance("test", tuple(tokens))
