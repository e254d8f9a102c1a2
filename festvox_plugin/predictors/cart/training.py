"""Train the CART predictor: choose how words share trees, then grow them."""

import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from urllib.parse import quote

import numpy as np

from align.arrays import Bools, Ints
from festvox_plugin.predictors.cart.growing import Dataset
from festvox_plugin.predictors.cart.model import APPLIES, CANONICAL, PASSES, Cart, Entry
from festvox_plugin.predictors.cart.tree import Tree, sort_rows
from festvox_plugin.predictors.cart.wagon import read_tree
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.predictors.tables import site_table, word_table
from festvox_plugin.records.columns import Column, column, take
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import Phones, Pronunciation
from festvox_plugin.rules.classes import distinct_classes
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.sites import Sites

GROUPINGS = ("word", "class", "single")  # a tree for each word, for each word class, or for all; ties go to the first

_PENALTIES = (8.0, 5.0, 14.0)  # bits that a question must gain; phone rules use the first
_CHOICE_FOLDS = 3
_RANKS = ("full", "reduced", "further_reduced")


class CartTrainer:
    """Holds a dataset for every tree that could be grown, so that folds share the work of making them."""

    def __init__(self, examples: Examples) -> None:
        self._examples = examples
        self.given: dict[str, Tree] = {}  # by name; they take the place of grown ones
        variants = examples.variants
        self._words = word_table(variants.tokens)
        self._phone_classes = list(distinct_classes(variants.phone_set).values())
        self._keys = examples.keys
        self._folds = examples.folds(_CHOICE_FOLDS, "choice")

        self._numbers = self._listed_tokens()
        self._classes = {n: self._class_of(key, examples.realised[n]) for key, ns in self._numbers.items() for n in ns}
        self._tree_names = {key: self._name_trees(key) for key in self._numbers}
        members: dict[str, list[int]] = defaultdict(list)
        for key, names in self._tree_names.items():
            for name in set(names.values()):
                members[name] += self._numbers[key]
        self.datasets = {name: self._word_dataset(numbers) for name, numbers in sorted(members.items())}

        sites = Sites(variants.utterances, variants.phone_set)
        self._rules: dict[str, Rule] = {}
        for rule in variants.rules:
            if not rule.word and APPLIES in (dataset := self._rule_dataset(rule, sites)).classes.texts():
                name = _unused("rule-" + (rule.name or str(len(self._rules) + 1)), self.datasets)
                self._rules[name], self.datasets[name] = rule, dataset

    def train(self, seen: Bools) -> Cart:
        given = self.given
        grouping, penalty = self._choose(seen)
        entries = {}
        for key, numbers in self._numbers.items():
            names = self._tree_names[key]
            if forms := self._forms(number for number in numbers if seen[number]):
                entries[key] = Entry(next((n for n in names.values() if n in given), names[grouping]), forms)
        trees, notes = {}, {}
        for name in [*sorted({entry.tree for entry in entries.values()}), *self._rules]:
            rows = np.flatnonzero(seen[self.datasets[name].tokens])
            if name in given:
                trees[name], notes[name] = given[name], "given with --tree"
            else:
                (trees[name],) = self.datasets[name].grow(rows, [_PENALTIES[0] if name in self._rules else penalty])
                notes[name] = f"grown from {len(rows)} {'places' if name in self._rules else 'tokens'}"
        return Cart(self._examples.variants.phone_set, entries, self._rules, trees, notes, grouping)

    def all_trees(self, cart: Cart) -> dict[str, Tree]:
        """Return a tree for every dataset: the one that `cart` uses, or else the one that it passed over."""
        return {
            name: cart.trees.get(name) or dataset.grow(np.arange(len(dataset.tokens)), _PENALTIES[:1])[0]
            for name, dataset in self.datasets.items()
        }

    def _choose(self, seen: Bools) -> tuple[str, float]:
        """Return the grouping and penalty that predict best in a cross-validation over the `seen` utterances."""
        right = dict.fromkeys(((grouping, penalty) for grouping in GROUPINGS for penalty in _PENALTIES), 0)
        for fold in range(_CHOICE_FOLDS):
            training, testing = seen & (self._folds != fold), seen & (self._folds == fold)
            grown: dict[str, list[Tree]] = {}
            for key, numbers in self._numbers.items():
                known = {self._classes[number] for number in numbers if training[number]}
                tested = np.array([number for number in numbers if testing[number]], int)
                for grouping, name in self._tree_names[key].items() if len(known) > 1 and len(tested) else ():
                    if name not in grown:
                        dataset = self.datasets[name]
                        grown[name] = dataset.grow(np.flatnonzero(training[dataset.tokens]), _PENALTIES)
                    for penalty, tree in zip(_PENALTIES, grown[name], strict=True):
                        right[grouping, penalty] += self._count_right(tree, tested, known)
        return max(right, key=right.__getitem__)

    def _count_right(self, tree: Tree, numbers: Ints, known: set[str]) -> int:
        return sum(
            [self._classes[number] for number in reached.tolist()].count(leaf.best_of({*known, CANONICAL}) or "")
            for leaf, reached in sort_rows(tree, self._words, numbers)
        )

    def _listed_tokens(self) -> dict[Key, list[int]]:
        """Return the tokens of each word that is predicted whole, because phone rules cannot account for it."""
        examples = self._examples
        listed: dict[Key, list[int]] = {
            key: []
            for key, forms, variant in zip(self._keys, examples.variants.forms, examples.explanations, strict=True)
            if len(forms) > 1 or variant is None
        }
        for number, key in enumerate(self._keys):
            if key in listed:
                listed[key].append(number)
        return listed

    def _class_of(self, key: Key, phones: Phones) -> str:
        """Name a form by its rank in the variants file, which words can share, or else by its phones."""
        for rank, form in enumerate(self._examples.forms.get(key[0], ())):
            if form == phones:
                return _RANKS[rank] if rank < len(_RANKS) else f"reduced_{rank}"
        return CANONICAL if phones == key[1] else "_".join(phones)

    def _name_trees(self, key: Key) -> dict[str, str]:
        """Return the tree that serves a word in each grouping. Only words with ranked forms that vary can share."""
        own = "word-" + re.sub(r"\W", lambda mark: quote(mark[0], safe=""), key[0][:60])
        if key[0] not in self._examples.forms or len({self._classes[number] for number in self._numbers[key]}) == 1:
            return dict.fromkeys(GROUPINGS, own)
        tokens = self._examples.variants.tokens
        ((word_class, _),) = Counter(tokens[number].features["gpos"] for number in self._numbers[key]).most_common(1)
        word_class = "in" if word_class == "to" else word_class  # the paper counts "to" as a preposition
        return {"word": own, "class": "class-" + quote(word_class, safe=""), "single": "all"}

    def _forms(self, numbers: Iterable[int]) -> dict[str, Pronunciation]:
        first = {self._classes[number]: number for number in numbers}
        return {name: self._examples.pronunciation(number) for name, number in sorted(first.items())}

    def give(self, path: Path) -> None:
        """Use the tree in a file in place of the one that has the file's name."""
        name = path.name.removesuffix(".tree") if path.stem not in self.datasets else path.stem
        if name not in self.datasets:
            near = difflib.get_close_matches(name, self.datasets, 3, 0) or ["none: no word varies"]
            raise PostlexError(
                f"{path}: name the tree after the file in wagon/ that it was grown from ({', '.join(near)})."
            )
        dataset = self.datasets[name]
        self.given[name] = read_tree(path, dataset.table, {*dataset.classes.values, dataset.unchanged})

    def _word_dataset(self, numbers: Sequence[int]) -> Dataset:
        rows = np.array(sorted(numbers))
        classes = column(self._classes[number] for number in rows.tolist())
        return Dataset(
            take(self._words, rows), classes, 1 - self._examples.support[rows], CANONICAL, rows, self._phone_classes
        )

    def _rule_dataset(self, rule: Rule, sites: Sites) -> Dataset:
        rows = sites.find(rule)
        rows = rows[np.array([number not in self._classes for number in sites.token_of[rows].tolist()], bool)]
        tokens = sites.token_of[rows]
        explanations = (self._examples.explanations[number] for number in tokens.tolist())
        applied = np.array(
            [
                variant is not None and any((e.start, e.rule.result) == (start, rule.result) for e in variant.edits)
                for variant, start in zip(explanations, (rows - sites.starts[tokens]).tolist(), strict=True)
            ],
            bool,
        )
        classes = Column((PASSES, APPLIES), applied.astype(np.int32))
        doubts = np.where(applied, 1 - self._examples.support[tokens], 0.0)
        return Dataset(site_table(sites, rows, self._words), classes, doubts, PASSES, tokens, self._phone_classes)


def _unused(name: str, taken: Mapping[str, object]) -> str:
    return name if name not in taken else _unused(name + "+", taken)
