"""The output folder: interruptions, locks and stored formats."""

import errno
import hashlib
import itertools
import json
import os
import tarfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.data import snapshot
from festvox_plugin import PostlexError, build, learn, say
from festvox_plugin.outputs.folder import open_folder
from festvox_plugin.runtime.work import Work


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


def test_a_full_disk_leaves_the_last_output_whole(tiny_database, tiny_output, four_words, monkeypatch):
    before, write = snapshot(tiny_output), Path.write_bytes

    def filling(path, content):
        if path.name == "report.html":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", filling)
    with pytest.raises(PostlexError, match="No space left"):
        build(tiny_database, tiny_output, replace(four_words, predictor="map"))
    assert snapshot(tiny_output) == before


def test_two_builds_into_one_folder_take_turns(tiny_database, tiny_build, four_words, tmp_path):
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda _: build(tiny_database, tmp_path, four_words), range(2)))
    assert snapshot(tmp_path) == snapshot(tiny_build.folder)


def test_someone_elses_labels_are_not_replaced(tiny_database, tmp_path):
    (tmp_path / "lab").mkdir()
    with pytest.raises(PostlexError, match="did not write"):
        build(tiny_database, tmp_path)


def test_a_folder_of_format_1_opens_whole_and_a_later_format_is_refused(tmp_path):
    with tarfile.open(Path(__file__).with_name("format-1.tar.gz")) as archive:
        for member in archive:
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    assert say("The end", tmp_path / "a.wav", tmp_path)[0].realised == ("dh", "iy")
    first = learn(tmp_path).utterances()[0]
    assert (first.text, first.tokens[-1].status) == ("The end of the road.", "corrected")
    # In a folder with no manifest, a TextGrid that is not written as it was in format 1 would count as edited.
    grid = (tmp_path / "textgrid" / "s2.TextGrid").read_bytes()
    assert hashlib.sha1(grid).hexdigest() == "d475aa370ff0e344f8b112cbf09d70f60a631d0a"
    (tmp_path / "labels.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(PostlexError, match="Upgrade"):
        learn(tmp_path)
