"""Our trees in real wagon, and wagon's in place of ours."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from festvox_plugin import Options, PostlexError, learn, say
from festvox_plugin.formats.scheme_source import word_features
from festvox_plugin.formats.sexpr import parse
from festvox_plugin.predictors.cart.tree import sort_rows
from festvox_plugin.predictors.cart.wagon import read_tree
from festvox_plugin.records.columns import column


def count_correct(folder, name):
    """Return how many rows of NAME.data our own evaluator classifies correctly with NAME.tree."""
    (fields,) = parse((folder / f"{name}.desc").read_text(), name)
    lines = [line.split() for line in (folder / f"{name}.data").read_text().splitlines()]
    table = {field[0]: column(values) for field, values in zip(fields, zip(*lines, strict=True), strict=True)}
    tree = read_tree(folder / f"{name}.tree", table, classes=fields[0][1:])
    leaves = sort_rows(tree, table, np.arange(len(lines)))
    return sum(table["form"].take(reached).texts().count(leaf.answer) for leaf, reached in leaves)


def test_wagon_reads_our_files_and_its_tree_replaces_ours(default_build, tmp_path):
    assert len(word_features()) >= 32
    out = shutil.copytree(default_build.folder, tmp_path / "out")

    def wagon(tool, name, *arguments):
        files = ["-desc", out / "wagon" / f"{name}.desc", "-data", out / "wagon" / f"{name}.data"]
        return subprocess.run([tool, *files, *arguments], capture_output=True, text=True, check=True)

    for name in ("all", "class-det", "word-the", "rule-flap"):
        tested = wagon("wagon_test", name, "-tree", out / "wagon" / f"{name}.tree")
        total, correct = map(float, re.search(r"total ([\d.]+) correct ([\d.]+)", tested.stdout).groups())
        assert total == (out / "wagon" / f"{name}.data").read_text().count("\n")
        assert correct == count_correct(out / "wagon", name)
        assert tested.stderr == ""
    tree = tmp_path / "word-the.tree"
    wagon("wagon", "word-the", "-stop", "5", "-o", tree)
    learn(out, options=Options(trees=tree, jobs=1))
    assert ";; given with --tree" in (out / "postlex.scm").read_text()
    assert say("The end", tmp_path / "a.wav", out)[0].realised == ("dh", "iy")
    tree.write_text('((n.nmae is "a") (((full 1) full)) (((full 1) full)))')
    with pytest.raises(PostlexError, match=r"no feature n\.nmae"):
        learn(out, options=Options(trees=tree))
