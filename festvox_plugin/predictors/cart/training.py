"""Train the CART predictor: choose how words share trees, then grow them."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from align.arrays import Bools, Ints
from festvox_plugin.predictors.cart.datasets import GROUPINGS, SINGLE_TREE, TreeData, tree_data
from festvox_plugin.predictors.cart.growing import Dataset
from festvox_plugin.predictors.cart.model import CANONICAL, Cart, Entry
from festvox_plugin.predictors.cart.tree import Tree, sort_rows
from festvox_plugin.predictors.cart.wagon import format_data, format_description, format_tree, read_tree
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.output import File
from festvox_plugin.records.summary import Summary

_USUAL_PENALTY = 8.0  # bits that a question must gain
_PENALTIES = (_USUAL_PENALTY, 5.0, 14.0)  # those tried for word trees; ties go to the first
_CHOICE_FOLDS = 3


@dataclass(frozen=True)
class CartTrainer:
    """Grows the trees for any subset of the examples."""

    examples: Examples
    data: TreeData
    given: Mapping[str, Tree]  # the user's trees, by name; they take the place of grown ones
    folds: Ints  # (tokens,) for choosing the grouping and the penalty

    def train(self, seen: Bools) -> Cart:
        """Return the trees for the tokens marked `seen`, in the grouping that cross-validates best."""
        grouping, word_penalty = self._choose_grouping_and_penalty(seen)
        entries = self._entries(seen, grouping)
        trees, notes = {}, {}
        for name in [*sorted({entry.tree for entry in entries.values()}), *self.data.rules]:
            if name in self.given:
                trees[name], notes[name] = self.given[name], "given with --tree"
                continue
            dataset = self.data.datasets[name]
            rows = np.flatnonzero(seen[dataset.tokens])
            penalty, unit = (_USUAL_PENALTY, "places") if name in self.data.rules else (word_penalty, "tokens")
            (trees[name],) = dataset.grow(rows, [penalty])
            notes[name] = f"grown from {len(rows)} {unit}"
        return Cart(self.examples.variants.phone_set, entries, self.data.rules, trees, notes, grouping)

    def with_examples(self, examples: Examples) -> "CartTrainer":
        """Return a trainer for other labels of the same tokens, with the same given trees."""
        return CartTrainer(examples, tree_data(examples), self.given, self.folds)

    def extra_outputs(self, predictor: Cart, summary: Summary) -> list[File]:
        """Return wagon's files for each dataset that varies, used or not, and add the grouping to `summary`."""
        summary["settings"]["trees"] = predictor.grouping
        files: list[File] = []
        for name, dataset in self.data.datasets.items():
            varies = len(set(dataset.classes.codes.tolist())) > 1
            if not varies and name != SINGLE_TREE:
                continue
            tree = predictor.trees.get(name)
            if tree is None:
                (tree,) = dataset.grow(np.arange(len(dataset.tokens)), [_USUAL_PENALTY])
            files += [
                (f"wagon/{name}.data", format_data(dataset)),
                (f"wagon/{name}.desc", format_description(dataset)),
                (f"wagon/{name}.tree", format_tree(tree) + "\n"),
            ]
        return files

    def _entries(self, seen: Bools, grouping: str) -> dict[Key, Entry]:
        """Return the tree and the forms of each listed word that was seen. A given tree outranks the grouping's."""
        entries = {}
        for key, numbers in self.data.listed.items():
            token_of_class = {self.data.classes[number]: number for number in numbers if seen[number]}
            if not token_of_class:
                continue
            forms = {name: self.examples.pronunciation(number) for name, number in sorted(token_of_class.items())}
            names = self.data.tree_names[key]
            tree = next((name for name in names.values() if name in self.given), names[grouping])
            entries[key] = Entry(tree, forms)
        return entries

    def _choose_grouping_and_penalty(self, seen: Bools) -> tuple[str, float]:
        """Return the grouping and penalty that predict best in a cross-validation over the `seen` utterances."""
        right = {(grouping, penalty): 0 for grouping in GROUPINGS for penalty in _PENALTIES}
        for fold in range(_CHOICE_FOLDS):
            training, testing = seen & (self.folds != fold), seen & (self.folds == fold)
            grown: dict[str, list[Tree]] = {}
            for key, numbers in self.data.listed.items():
                known = {self.data.classes[number] for number in numbers if training[number]}
                tested = np.array([number for number in numbers if testing[number]], int)
                if len(known) < 2 or len(tested) == 0:
                    continue
                for grouping, name in self.data.tree_names[key].items():
                    if name not in grown:
                        dataset = self.data.datasets[name]
                        grown[name] = dataset.grow(np.flatnonzero(training[dataset.tokens]), _PENALTIES)
                    for penalty, tree in zip(_PENALTIES, grown[name], strict=True):
                        right[grouping, penalty] += self._count_right(tree, tested, known)
        return max(right, key=right.__getitem__)

    def _count_right(self, tree: Tree, numbers: Ints, known: set[str]) -> int:
        """Return how many of one word's tokens a tree gets right, when it may answer only with `known` classes."""
        right = 0
        for leaf, reached in sort_rows(tree, self.data.words, numbers):
            answer = leaf.best_of({*known, CANONICAL})
            right += sum(self.data.classes[number] == answer for number in reached.tolist())
        return right


def cart_trainer(examples: Examples, tree_files: Iterable[str | PathLike[str]]) -> CartTrainer:
    """Return a trainer that uses the tree in each of `tree_files` in place of the one that has the file's name."""
    data = tree_data(examples)
    given = dict(_read_given_tree(Path(path), data.datasets) for path in tree_files)
    return CartTrainer(examples, data, given, examples.folds(_CHOICE_FOLDS, "choice"))


def _read_given_tree(path: Path, datasets: Mapping[str, Dataset]) -> tuple[str, Tree]:
    """Return the name of the dataset that a tree file is for, and its tree."""
    name = path.stem if path.stem in datasets else path.name.removesuffix(".tree")
    if name not in datasets:
        near = difflib.get_close_matches(name, datasets, n=3, cutoff=0) or ["none: no word varies"]
        raise PostlexError(
            f"{path}: name the tree after the file in wagon/ that it was grown from ({', '.join(near)})."
        )
    dataset = datasets[name]
    return name, read_tree(path, dataset.table, {*dataset.classes.values, dataset.unchanged})
