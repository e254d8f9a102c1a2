"""Refit a CART model's trees on the features that Flite has, so that they answer as they do in Festival.

A question that Flite can ask is kept. At any other, the subtree is grown again from the database's tokens that reach
it, with its own answers as their classes. So a refitted tree inherits its original's caution, and any edits. Where
Flite has a stand-in for the feature, the question stays unless the new subtree is clearly better.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from align.arrays import Ints
from festvox_plugin.outputs.flite.features import FEATURES, STAND_INS, as_flite_sees
from festvox_plugin.predictors.cart.growing import NUMERIC, Dataset
from festvox_plugin.predictors.cart.model import APPLIES, CANONICAL, PASSES, Cart, Entry
from festvox_plugin.predictors.cart.tree import Leaf, Node, Question, Tree, sort_rows, walk
from festvox_plugin.predictors.examples import Key, key_of
from festvox_plugin.predictors.tables import site_table, word_table
from festvox_plugin.records.columns import Table, column, take
from festvox_plugin.records.speech import Phones, Pronunciation, Utterance, phones_of
from festvox_plugin.rules.classes import distinct_classes
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.sites import Sites

_PENALTY = 5.0  # bits that a new question must gain
_CHARGE = 3  # rows that a new question must put right, to be preferred to a stand-in for the old one
_OF_THE_WORD_ITSELF = ("lisp_postlex_word", "lisp_postlex_canonical", "gpos", "word_numsyls")
_MOST_COUNTED = 200  # words or syllables; a question about a count becomes a set of numbers


class WordTree(NamedTuple):
    """A tree for one word. A leaf names one of its forms, or else leaves it alone."""

    tree: Tree
    forms: Mapping[str, Pronunciation]


@dataclass(frozen=True, slots=True)
class FliteModel:
    """Trees whose questions all ask whether one of Flite's features is in a set."""

    words: Mapping[Key, WordTree]
    rules: Sequence[tuple[Rule, Tree]]  # in order


def refit(cart: Cart, utterances: Sequence[Utterance]) -> FliteModel:
    """Return `cart` for Flite. `utterances` are Festival's analyses of the database."""
    tokens = [token for utterance in utterances for token in utterance.tokens]
    seen_by_flite = list(map(as_flite_sees, utterances))
    theirs, ours = word_table(tokens), word_table([token for each in seen_by_flite for token in each.tokens])
    phone_classes = list(distinct_classes(cart.phone_set).values())

    numbers: dict[Key, list[int]] = {key: [] for key in cart.entries}
    for number, token in enumerate(tokens):
        numbers.get(key_of(token), []).append(number)
    words = {}
    for key, entry in cart.entries.items():
        rows = np.array(numbers[key], int)
        fitter = _Fitter(take(theirs, rows), take(ours, rows), CANONICAL, phone_classes)
        words[key] = WordTree(fitter.fit(_for_one_word(cart.trees[entry.tree], entry, key[1])), entry.forms)

    rules = []
    their_sites, our_sites = Sites(utterances, cart.phone_set), Sites(seen_by_flite, cart.phone_set)
    for name, rule in cart.rules.items():
        rows = their_sites.find(rule)
        fitter = _Fitter(
            site_table(their_sites, rows, theirs), site_table(our_sites, rows, ours), PASSES, phone_classes
        )
        tree = _relabelled(cart.trees[name], lambda leaf: APPLIES if leaf.answer == APPLIES else PASSES)
        rules.append((rule, fitter.fit(tree)))
    return FliteModel(words, rules)


def _for_one_word(tree: Tree, entry: Entry, canonical: Phones) -> Tree:
    """Return a tree, which words may share, whose answers are one word's changes, or else CANONICAL."""
    changes = {name for name, form in entry.forms.items() if phones_of(form) != canonical}

    def answer_of(leaf: Leaf) -> str:
        best = leaf.best_of({*entry.forms, CANONICAL})
        return best if best and best in changes else CANONICAL

    return _relabelled(tree, answer_of)


def _relabelled(tree: Tree, answer_of: Callable[[Leaf], str]) -> Tree:
    """Return a tree with new answers and no shares, without the questions that no longer matter."""
    if isinstance(tree, Leaf):
        return Leaf((), answer_of(tree))
    return _node(tree.question, _relabelled(tree.yes, answer_of), _relabelled(tree.no, answer_of))


def _node(question: Question, yes: Tree, no: Tree) -> Tree:
    return yes if yes == no else Node(question, yes, no)


@dataclass(frozen=True, slots=True)
class _Fitter:
    """The rows that one tree is refitted on: tokens of a word, or places of a rule."""

    theirs: Table  # as Festival sees them
    ours: Table  # as Flite does
    unchanged: str  # the answer that changes nothing
    phone_classes: Sequence[frozenset[str]]

    def fit(self, tree: Tree) -> Tree:
        """Return `tree` with only such questions as Flite can ask."""
        count = len(next(iter(self.theirs.values())).codes)
        return _with_sets(self._fit(tree, np.arange(count)))

    def _fit(self, tree: Tree, rows: Ints) -> Tree:
        if isinstance(tree, Leaf):
            return tree
        question = tree.question
        if not _can_ask(question):
            return self._regrown(tree, rows)
        yes = self.theirs[question.feature].take(rows).where(question.accepts)
        if self._is_constant(question.feature):  # a tree that words share may ask which of them it has
            return self._fit(tree.yes if self.theirs[question.feature].where(question.accepts)[0] else tree.no, rows)
        kept = _node(question, self._fit(tree.yes, rows[yes]), self._fit(tree.no, rows[~yes]))
        if FEATURES[question.feature].name not in STAND_INS:
            return kept
        return min(kept, self._regrown(tree, rows), key=lambda refitted: self._cost(refitted, tree, rows))

    def _is_constant(self, feature: str) -> bool:
        """Return whether a feature has one value, because it belongs to the word that the tree is for."""
        return feature in _OF_THE_WORD_ITSELF and len(self.theirs[feature].codes) > 0

    def _regrown(self, tree: Tree, rows: Ints) -> Tree:
        """Return a new tree that gives `rows` the answers of `tree`, as far as Flite's features allow."""
        table = {feature: values.take(rows) for feature, values in self.ours.items() if feature in FEATURES}
        classes = column(_answers(tree, self.theirs, rows))
        dataset = Dataset(table, classes, np.zeros(len(rows)), self.unchanged, rows, self.phone_classes)
        (grown,) = dataset.grow(np.arange(len(rows)), [_PENALTY])
        return _relabelled(grown, lambda leaf: leaf.answer)

    def _cost(self, refitted: Tree, original: Tree, rows: Ints) -> int:
        """Return the rows that a refitted tree answers wrongly, plus a charge for each question that is new."""
        pairs = zip(_answers(refitted, self.ours, rows), _answers(original, self.theirs, rows), strict=True)
        new_questions = _questions(refitted) - _questions(original)
        return sum(ours != theirs for ours, theirs in pairs) + _CHARGE * len(new_questions)


def _can_ask(question: Question) -> bool:
    """Return whether Flite has a question's feature, and a set of values can stand for the question."""
    is_about_a_count = question.feature.endswith(NUMERIC)
    return question.feature in FEATURES and (question.operator in ("is", "in") or is_about_a_count)


def _answers(tree: Tree, table: Table, rows: Ints) -> list[str]:
    """Return a tree's answer for each of `rows`."""
    by_row = {row: leaf.answer for leaf, reached in sort_rows(tree, table, rows) for row in reached.tolist()}
    return [by_row[row] for row in rows.tolist()]


def _questions(tree: Tree) -> set[Question]:
    return {node.question for node in walk(tree) if isinstance(node, Node)}


def _with_sets(tree: Tree) -> Tree:
    """Return a tree whose comparisons of counts list the numbers on their short side."""
    if isinstance(tree, Leaf):
        return tree
    question, yes, no = tree.question, _with_sets(tree.yes), _with_sets(tree.no)
    if question.operator in ("is", "in"):
        return Node(question, yes, no)
    accepts_large = question.accepts(str(_MOST_COUNTED))
    numbers = tuple(text for text in map(str, range(_MOST_COUNTED)) if question.accepts(text) != accepts_large)
    listing = Question(question.feature, "in", numbers)
    return Node(listing, no, yes) if accepts_large else Node(listing, yes, no)
