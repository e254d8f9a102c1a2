"""Caches, interruptions and stored formats."""

import errno
import itertools
import json
import os
import signal
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.data import database_of
from festvox_plugin import Options, PostlexError, build, label, learn, say
from festvox_plugin.database.layouts import read_database
from festvox_plugin.frontends import analysis as frontend
from festvox_plugin.labelling import stages as run
from festvox_plugin.outputs.folder import open_folder
from festvox_plugin.runtime.work import Work
from tests.helpers import snapshot


def test_results_depend_neither_on_jobs_nor_on_the_order_of_prompts(tiny, tmp_path):
    database = read_database(tiny)
    root = database_of(tmp_path / "db", database.texts, database.audio)
    one = build(root, tmp_path / "one", Options(jobs=1))
    listing = root / "etc" / "txt.done.data"
    listing.write_text("\n".join(listing.read_text().splitlines()[::-1]))
    assert snapshot(build(root, tmp_path / "three", Options(jobs=3)).folder) == snapshot(one.folder)


def test_label_then_learn_equals_build(tiny, tiny_build, four, tmp_path):
    assert not (label(tiny, tmp_path, four).folder / "postlex.scm").exists()
    assert snapshot(learn(tmp_path).folder) == snapshot(tiny_build.folder)


def test_an_unchanged_rerun_does_no_work_and_a_changed_recording_is_noticed(tiny, four, tmp_path, monkeypatch):
    database = read_database(tiny)
    root = database_of(tmp_path, database.texts, database.audio)
    first = build(root, options=four)
    with monkeypatch.context() as patched:
        patched.setattr(run, "label_corpus", None)
        assert build(root, options=four).summary == first.summary
        (first.folder / "postlex.scm").unlink()
        assert (build(root, options=replace(four, predictor="map")).folder / "postlex.scm").exists()
    (root / "wav" / "arctic_a0002.flac").unlink()
    (root / "wav" / "arctic_a0002.flac").write_text("damaged")
    assert list(build(root, options=four).summary["skipped"]) == ["arctic_a0002"]


def test_a_kill_at_any_rename_leaves_the_old_output_or_the_new(tmp_path, monkeypatch):
    old, new = ({"a": b"1", "lab/x": b"1", "lab/y": b"1", "gone/z": b"1"}, {"a": b"2", "lab/x": b"2", "b/c": b"2"})
    outcomes = []
    for allowed in range(9):
        with open_folder(tmp_path / str(allowed), Work()) as folder:
            folder.commit("old", old.items())
        calls = itertools.count()

        def dying(action, calls=calls, allowed=allowed):
            def act(*arguments):
                if next(calls) >= allowed:
                    raise SystemExit
                return action(*arguments)

            return act

        with monkeypatch.context() as patched, open_folder(folder.path, Work()) as folder:
            for name in ("rename", "replace"):
                patched.setattr(Path, name, dying(getattr(Path, name)))
            try:
                folder.commit("new", new.items())
            except SystemExit:
                outcomes.append("killed")
        with open_folder(folder.path, Work()):
            assert snapshot(folder.path) == (new if allowed else old)
    assert 5 < len(outcomes) < 9


def test_a_full_disk_leaves_the_last_output_whole(tiny, out, four, monkeypatch):
    before, write = snapshot(out), Path.write_bytes

    def filling(path, content):
        if path.name == "report.html":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", filling)
    with pytest.raises(PostlexError, match="No space left"):
        build(tiny, out, replace(four, predictor="map"))
    assert snapshot(out) == before


def test_two_builds_into_one_folder_take_turns(tiny, tiny_build, four, tmp_path):
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda _: build(tiny, tmp_path, four), range(2)))
    assert snapshot(tmp_path) == snapshot(tiny_build.folder)


def test_someone_elses_labels_are_not_replaced(tiny, tmp_path):
    (tmp_path / "lab").mkdir()
    with pytest.raises(PostlexError, match="did not write"):
        build(tiny, tmp_path)


def test_a_hang_of_festival_is_not_cached(tiny, four, tmp_path, monkeypatch):
    dump = frontend._dump
    with monkeypatch.context() as patched:
        patched.setattr(frontend, "_dump", lambda *given: ["no answer in 20 seconds", *list(dump(*given))[1:]])
        assert len(label(tiny, tmp_path, four).summary["skipped"]) == 1
    assert label(tiny, tmp_path, four).summary["skipped"] == {}


def test_ctrl_c_leaves_the_last_output_whole(tiny, out):
    before = snapshot(out)
    line = [sys.executable, "-m", "festvox_plugin", "build", tiny, "--out", out]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
        next(step for step in process.stderr if "First alignment" in step)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode != 0
    assert snapshot(out) == before


def test_a_folder_of_format_1_opens_whole_and_a_later_format_is_refused(tmp_path):
    with tarfile.open(Path(__file__).with_name("format-1.tar.gz")) as archive:
        for member in archive:
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    assert say("The end", tmp_path / "a.wav", tmp_path)[0].realised == ("dh", "iy")
    first = learn(tmp_path).utterances()[0]
    assert (first.text, first.tokens[-1].status) == ("The end of the road.", "corrected")
    (tmp_path / "labels.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(PostlexError, match="Upgrade"):
        learn(tmp_path)
