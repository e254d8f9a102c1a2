"""CPU time and memory, as ratios to PocketSphinx's phone alignment in the same run.

Usage: python -m benchmarks.speed WORK [builds first_run scale added long kills]
"""

import os
import random
import resource
import shutil
import subprocess
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks.data import DATA, bdl, database_of, run, snapshot
from benchmarks.peer import pocketsphinx_seconds
from festvox_plugin import align
from festvox_plugin.database.audio import read_audio

ROUNDS = 5  # a shared machine's speed drifts by a third within minutes
KILLS = 20
COPIES = 30
_STAGES = {  # by the beginning of the step that a build reports
    "Reading the prompts": "Festival's front end",
    "Reading the recordings": "Audio and cepstra",
    "First": "First alignment and MLLR",
    "Listening freely": "The phone loop and the guard",
    "Checking": "Suspects",
    "Validating": "Validation and discovery",
    "Comparing": "Validation and discovery",
    "Merging": "Validation and discovery",
    "Listening to": "Validation and discovery",
    "Relabelling": "Relabelling",
    "Weighing": "Second opinions and boundaries",
    "Labelling the other": "The stream",
    "Learning": "Learning and cross-validation",
    "Testing": "Learning and cross-validation",
    "Writing": "The report and the files",
}


class _Cost(NamedTuple):
    """What one build took."""

    cpu_seconds: float  # Festival's included
    wall_seconds: float
    peak_megabytes: float
    stages: Counter  # CPU seconds


def _start(database, out, *flags, kernels=None, stderr=subprocess.DEVNULL):
    """Start a build in a process of its own. `kernels` is a folder to cache them in, in place of the usual one."""
    command = [sys.executable, "-m", "festvox_plugin", "build", database, "--out", out, *flags]
    environment = os.environ | ({"NUMBA_CACHE_DIR": str(kernels)} if kernels else {})
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=stderr, env=environment, text=True)


def _build(database, out, *flags, fresh=True, kernels=None):
    """Run a build and return its `_Cost`. If `fresh`, delete the earlier output and its cache first."""
    if fresh:
        shutil.rmtree(out, ignore_errors=True)
    start = time.monotonic()
    process = _start(database, out, *flags, kernels=kernels, stderr=subprocess.PIPE)
    stages, stage = Counter(), "Start-up"
    for step in process.stderr:
        stages[stage] += _cpu_seconds(process.pid) - stages.total()
        stage = next((name for beginning, name in _STAGES.items() if step.startswith(beginning)), stage)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    cpu_seconds = usage.ru_utime + usage.ru_stime
    stages[stage] += cpu_seconds - stages.total()
    return _Cost(cpu_seconds, time.monotonic() - start, usage.ru_maxrss / 1024, stages)


def _cpu_seconds(process):
    """Return the CPU time so far of a process and its finished children, on Linux."""
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def builds(work):
    """Time builds of bdl, and their stages, against the peer. Each figure is the median of several rounds."""
    database, root = bdl(), DATA / "arctic-bdl"
    _build(DATA / "ljspeech", work / "warm")  # compiles the kernels
    peers, costs = [], defaultdict(list)
    for _ in range(ROUNDS):
        peers.append(pocketsphinx_seconds(database))
        costs["four words"].append(_build(root, work / "speed-four", "--words", "for,to,the,a", "--jobs", "1"))
        costs["default, one core"].append(_build(root, work / "speed-one", "--jobs", "1"))
        costs["default, two cores"].append(_build(root, work / "speed", "--jobs", "2"))
        costs["unchanged"].append(_build(root, work / "speed", fresh=False))

    print(f"PocketSphinx: {_spread(peers)} s")
    for name, rounds in costs.items():
        ratios = np.divide([cost.cpu_seconds for cost in rounds], peers)
        print(f"{name}: {_spread(ratios)} of the peer; {max(cost.peak_megabytes for cost in rounds):.0f} MB")
    one, two, four = costs["default, one core"], costs["default, two cores"], costs["four words"]
    speed_ups = np.divide([cost.wall_seconds for cost in one], [cost.wall_seconds for cost in two])
    is_same = snapshot(work / "speed-one") == snapshot(work / "speed")
    print(f"two cores: {_spread(speed_ups)} times as fast; the same files: {is_same}")
    print("| Stage | Default | Four words |")
    for stage in one[0].stages:
        default, words = (np.divide([cost.stages[stage] for cost in rounds], peers) for rounds in (one, four))
        print(f"| {stage} | {np.median(default):.3f} | {np.median(words):.3f} |")


def first_run(work):
    """Compare a build of the demo with an empty kernel cache and with a full one."""
    root, kernels = work / "demo", work / "kernels"
    subprocess.run([sys.executable, Path(__file__).parents[1] / "docs" / "demo.py", root], check=True)
    ratios, waits = [], []
    for _ in range(ROUNDS):
        shutil.rmtree(kernels, ignore_errors=True)
        cold, warm = (_build(root, work / "speed-demo", kernels=kernels) for _ in range(2))
        ratios.append(cold.wall_seconds / warm.wall_seconds)
        waits.append(cold.wall_seconds - warm.wall_seconds)
    print(f"a first run takes {_spread(ratios)} times as long, or {_spread(waits)} s more")


def _spread(values):
    """Return the median of some values, and their range, as text."""
    return f"{np.median(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def _copies_of_bdl(root):
    """Make a database of copies of bdl. Each has its own faint noise and its own text, so that no cache can help."""
    database, noise = bdl(), np.random.default_rng(0)
    root.mkdir(exist_ok=True)
    for name, path in database.audio.items():
        if (root / f"{COPIES - 1}_{name}.txt").exists():
            continue
        samples = read_audio(path)
        hiss = noise.normal(0, 3e-5, len(samples) + COPIES).astype(np.float32)
        for copy in range(COPIES):
            soundfile.write(root / f"{copy}_{name}.flac", samples + hiss[copy : copy + len(samples)], 16000)
            (root / f"{copy}_{name}.txt").write_text("(" * copy + database.texts[name])
    return root


def scale(work):
    """Compare the cost of many copies of bdl with that of one."""
    root = _copies_of_bdl(work / "copies")
    one, many = _build(DATA / "arctic-bdl", work / "speed"), _build(root, work / "speed-copies")
    ratio = many.cpu_seconds / one.cpu_seconds
    print(f"{COPIES} times the speech: {ratio:.1f} times the CPU time, {many.peak_megabytes:.0f} MB")
    print({stage: round(seconds) for stage, seconds in many.stages.items()})


def added(work):
    """Compare a build of bdl without its last ten recordings with adding them by `--speaker`."""
    database, root, out = bdl(), work / "growing", work / "speed-growing"
    first = _build(database_of(root, dict(list(database.texts.items())[:-10]), database.audio), out)
    second = _build(database_of(root, database.texts, database.audio), out, "--speaker", out, fresh=False)
    print(f"ten more recordings: {second.cpu_seconds / first.cpu_seconds:.2f} of the CPU time of the build")


def long(work):
    """Print the peak memory of aligning 110 utterances joined into one recording."""
    # In a process of its own, since a build that is started later would inherit this one's peak.
    with ProcessPoolExecutor(1) as pool:
        print(pool.submit(_align_long_recording, work).result())


def _align_long_recording(work):
    """Align the joined recording, and return its length and this process's peak memory, as text."""
    database = bdl()
    names = list(database.texts)[:110]
    soundfile.write(work / "long.wav", np.concatenate([read_audio(database.audio[name]) for name in names]), 16000)
    aligned = align(work / "long.wav", " ".join(database.texts[name] for name in names))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"{aligned.segments[-1].end / 60:.1f} minutes, {len(aligned.tokens)} tokens, {peak:.0f} MB"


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
    run(long, builds, first_run, scale, added, kills)
