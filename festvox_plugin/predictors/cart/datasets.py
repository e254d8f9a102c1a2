"""The training data of every tree that could be grown. It is made once, and all folds share it."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from urllib.parse import quote

import numpy as np

from festvox_plugin.predictors.cart.growing import Dataset
from festvox_plugin.predictors.cart.model import APPLIES, CANONICAL, PASSES
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.predictors.tables import site_table, word_table
from festvox_plugin.records.columns import Column, Table, column, take
from festvox_plugin.rules.classes import distinct_classes
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.sites import Sites

# A tree for each word, for each word class, or for all (Bennett and Black, 2005, section 4.3). Ties go to the first.
GROUPINGS = ("word", "class", "single")
SINGLE_TREE = "all"  # the name of the tree that all words share

_RANKS = ("full", "reduced", "further_reduced")  # the paper's categories (section 4.1)
_LONGEST_NAME = 60  # characters of a word that go into its tree's name, which is also a file name


@dataclass(frozen=True, slots=True)
class TreeData:
    """The datasets, and which words and rules each one serves."""

    words: Table  # the features of every token
    listed: Mapping[Key, list[int]]  # the token numbers of each word that is predicted whole
    classes: Mapping[int, str]  # of those tokens, by number
    tree_names: Mapping[Key, Mapping[str, str]]  # word -> grouping -> tree
    rules: Mapping[str, Rule]  # the phone rules that ever applied, by the names of their trees
    datasets: Mapping[str, Dataset]  # by the names of their trees


def tree_data(examples: Examples) -> TreeData:
    """Make a dataset for each word tree of each grouping, and for each phone rule that the speaker applies."""
    variants = examples.variants
    words = word_table(variants.tokens)
    phone_classes = list(distinct_classes(variants.phone_set).values())
    listed = _listed_tokens(examples)
    classes = {number: _class_of(examples, number) for numbers in listed.values() for number in numbers}
    tree_names = {key: _name_trees(examples, numbers, classes) for key, numbers in listed.items()}

    members: dict[str, list[int]] = defaultdict(list)
    for key, names in tree_names.items():
        for name in set(names.values()):
            members[name] += listed[key]
    datasets = {}
    for name, numbers in sorted(members.items()):
        rows = np.array(sorted(numbers))
        targets = column(classes[number] for number in rows.tolist())
        datasets[name] = Dataset(take(words, rows), targets, 1 - examples.support[rows], CANONICAL, rows, phone_classes)

    sites = Sites(variants.utterances, variants.phone_set)
    rules: dict[str, Rule] = {}
    for rule in variants.rules:
        if rule.word:
            continue
        dataset = _rule_dataset(examples, rule, sites, words, classes, phone_classes)
        if APPLIES in dataset.classes.texts():
            name = "rule-" + (rule.name or str(len(rules) + 1))
            while name in datasets:
                name += "+"
            rules[name], datasets[name] = rule, dataset
    return TreeData(words, listed, classes, tree_names, rules, datasets)


def _listed_tokens(examples: Examples) -> dict[Key, list[int]]:
    """Return the tokens of each word that is predicted whole, because phone rules cannot account for it."""
    listed: dict[Key, list[int]] = {
        key: []
        for key, forms, variant in zip(examples.keys, examples.variants.forms, examples.explanations, strict=True)
        if len(forms) > 1 or variant is None
    }
    for number, key in enumerate(examples.keys):
        if key in listed:
            listed[key].append(number)
    return listed


def _class_of(examples: Examples, number: int) -> str:
    """Name a token's form by its rank in the variants file, which words can share, or else by its phones."""
    label = examples.labels[number]
    for rank, form in enumerate(examples.forms.get(label.word, ())):
        if form == label.realised:
            return _RANKS[rank] if rank < len(_RANKS) else f"reduced_{rank}"
    return CANONICAL if label.realised == label.canonical else "_".join(label.realised)


def _name_trees(examples: Examples, numbers: Sequence[int], classes: Mapping[int, str]) -> dict[str, str]:
    """Return the tree that serves one word's tokens in each grouping. Only words with ranked forms that vary share."""
    word = examples.labels[numbers[0]].word
    word_tree = "word-" + re.sub(r"\W", lambda mark: quote(mark[0], safe=""), word[:_LONGEST_NAME])
    if word not in examples.forms or len({classes[number] for number in numbers}) == 1:
        return dict.fromkeys(GROUPINGS, word_tree)
    tokens = examples.variants.tokens
    ((word_class, _),) = Counter(tokens[number].features["gpos"] for number in numbers).most_common(1)
    if word_class == "to":  # the paper counts "to" as a preposition
        word_class = "in"
    return {"word": word_tree, "class": "class-" + quote(word_class, safe=""), "single": SINGLE_TREE}


def _rule_dataset(
    examples: Examples,
    rule: Rule,
    sites: Sites,
    words: Table,
    listed: Container[int],
    phone_classes: Sequence[frozenset[str]],
) -> Dataset:
    """Return a row for each place where a phone rule could apply, outside the `listed` tokens."""
    rows = sites.find(rule)
    rows = rows[np.array([number not in listed for number in sites.token_of[rows].tolist()], bool)]
    tokens = sites.token_of[rows]
    starts = rows - sites.starts[tokens]
    applied = np.zeros(len(rows), bool)
    for row, (number, start) in enumerate(zip(tokens.tolist(), starts.tolist(), strict=True)):
        variant = examples.explanations[number]
        if variant is not None and variant.edits:
            applied[row] = any(edit.start == start and edit.rule.result == rule.result for edit in variant.edits)
    classes = Column((PASSES, APPLIES), applied.astype(np.int32))
    doubts = np.where(applied, 1 - examples.support[tokens], 0.0)
    return Dataset(site_table(sites, rows, words), classes, doubts, PASSES, tokens, phone_classes)
