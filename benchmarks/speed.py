"""CPU time and memory, as ratios to PocketSphinx's phone alignment in the same run.

Usage: python -m benchmarks.speed WORK [builds scale long kills]
"""

import os
import random
import resource
import shutil
import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks.data import DATA, bdl, database_of, run, snapshot
from benchmarks.peer import pocketsphinx_seconds
from festvox_plugin import Options, align
from festvox_plugin.database.audio import read_audio
from festvox_plugin.formats.labels_json import read_labels
from festvox_plugin.frontends.corpus import choose_front_end, read_corpus
from festvox_plugin.labelling.first_alignment import first_alignment
from festvox_plugin.labelling.preparation import prepare, read_speech
from festvox_plugin.outputs.summary import summarise_labels
from festvox_plugin.review.report import format_report, gather_report_audio
from festvox_plugin.runtime.cache import Cache
from festvox_plugin.runtime.work import Work

KILLS = 20


class _Cost(NamedTuple):
    """What one build took."""

    cpu_seconds: float  # Festival's included
    wall_seconds: float
    peak_megabytes: float


def _start(database, out, *flags):
    """Start a build in a process of its own."""
    command = [sys.executable, "-m", "festvox_plugin", "build", database, "--out", out, *flags]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def _build(database, out, *flags, fresh=True):
    """Run a build and return its `_Cost`. If `fresh`, delete the earlier output and its cache first."""
    if fresh:
        shutil.rmtree(out, ignore_errors=True)
    start = time.monotonic()
    _, status, usage = os.wait4(_start(database, out, *flags).pid, 0)
    assert status == 0
    return _Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - start, usage.ru_maxrss / 1024)


def _timed(action):
    """Return the CPU seconds that calling `action` takes."""
    start = time.process_time()
    action()
    return time.process_time() - start


def builds(work):
    """Time builds of bdl and one pass of relabelling against the peer, and the report against a build."""
    database, root = bdl(), DATA / "arctic-bdl"
    _build(DATA / "ljspeech", work / "warm")  # compiles the kernels
    peer = pocketsphinx_seconds(database)
    print(f"PocketSphinx {peer:.1f} s", flush=True)
    costs = {
        "four words": _build(root, work / "speed-four", "--words", "for,to,the,a"),
        "default, one core": _build(root, work / "speed", "--jobs", "1"),
        "default, two cores": _build(root, work / "speed", "--jobs", "2"),
        "unchanged": _build(root, work / "speed", fresh=False),
    }
    for name, (cpu, wall, peak) in costs.items():
        print(f"{name}: {cpu:.1f} s of CPU, {cpu / peer:.2f} of the peer; {wall:.1f} s on the clock; {peak:.0f} MB")
    options, cache = Options(), Cache(work / "speed" / ".postlex" / "cache")
    corpus = read_corpus(database, choose_front_end(database, options), Work(), cache)
    setup = prepare(corpus, options, {})
    state, labels = first_alignment(setup, read_speech(setup, Work(1), cache), Work(1)), read_labels(work / "speed")
    print(f"one pass: {_timed(lambda: state.relabel('', state.recordings.trusted())) / peer:.3f} of the peer")
    summary = summarise_labels(labels)
    report = _timed(lambda: format_report(labels, summary, gather_report_audio(labels, summary["words"]), None, ""))
    print(f"report: {report / costs['default, one core'].cpu_seconds:.1%} of the build")


def scale(work):
    """Compare the cost of ten copies of bdl with that of one.

    Each copy gets its own faint noise and its own text, so that no cache can help.
    """
    database, root, noise = bdl(), work / "tenfold", np.random.default_rng(0)
    root.mkdir(exist_ok=True)
    for name, path in database.audio.items():
        samples = read_audio(path)
        for copy in range(10):
            soundfile.write(root / f"{name}_{copy}.flac", samples + noise.normal(0, 3e-5, len(samples)), 16000)
            (root / f"{name}_{copy}.txt").write_text("(" * copy + database.texts[name])
    one, ten = _build(DATA / "arctic-bdl", work / "speed"), _build(root, work / "speed-ten")
    ratio = ten.cpu_seconds / one.cpu_seconds
    print(f"ten times the speech: {ratio:.1f} times the CPU time, {ten.peak_megabytes:.0f} MB")


def long(work):
    """Print the peak memory of aligning 110 utterances joined into one recording."""
    database = bdl()
    names = list(database.texts)[:110]
    soundfile.write(work / "long.wav", np.concatenate([read_audio(database.audio[name]) for name in names]), 16000)
    aligned = align(work / "long.wav", " ".join(database.texts[name] for name in names))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{aligned.segments[-1].end / 60:.1f} minutes, {len(aligned.tokens)} tokens, {peak:.0f} MB")


def kills(work):
    """Kill builds at random moments, and count those that resume to the output of an unbroken build."""
    database, generator = bdl(), random.Random(0)
    root = database_of(work / "killed", dict(list(database.texts.items())[:20]), database.audio)
    wall = _build(root, work / "whole").wall_seconds
    same = killed = 0
    while killed < KILLS:
        shutil.rmtree(work / "resumed", ignore_errors=True)
        process = _start(root, work / "resumed")
        time.sleep(generator.uniform(0.1, 1) * wall)
        process.kill()
        if process.wait() != 0:  # it had not finished
            _build(root, work / "resumed", fresh=False)
            killed += 1
            if snapshot(work / "resumed") == snapshot(work / "whole"):
                same += 1
    print(f"{same} of {killed} killed builds resumed to the same output")


if __name__ == "__main__":
    run(long, builds, scale, kills)
