"""Grow a tree with scikit-learn, and prune it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from align.arrays import Bools, Floats, Ints
from festvox_plugin.predictors.cart.tree import Leaf, Node, Question, Tree
from festvox_plugin.records.columns import Column, Table

NUMERIC = ("pos_in_phrase", "words_out", "word_numsyls")  # how the names of numeric features end

MAJORITY = 0.6  # of the votes that a doubtful change needs, with one vote added against it

_SMALLEST_LEAF = 3
_MAX_DEPTH = 12


class _Subtree(NamedTuple):
    tree: Tree
    cost: float  # bits: the entropy of its leaves' rows, and a penalty for each question


@dataclass(frozen=True)
class Dataset:
    """What one tree learns from: a row for each token, or for each place where a rule could apply."""

    table: Table
    classes: Column
    doubts: Floats  # how much of the row's vote goes to changing nothing, if the leaf would change something
    unchanged: str  # the class that changes nothing
    tokens: Ints  # the number of the row's token
    phone_classes: Sequence[frozenset[str]]  # sets to ask about, of a feature that names a phone

    @cached_property
    def _question_matrix(self) -> tuple[list[Question], Bools]:
        """The questions, broadest first, and their answers, of shape (questions, rows)."""
        features = sorted(self.table, key=lambda feature: (_feature_rank(feature), len(self.table[feature].values)))
        asked = [pair for feature in features for pair in self._questions(feature)]
        answers = np.array([answer for _, answer in asked], bool).reshape(len(asked), len(self.tokens))
        return [question for question, _ in asked], answers

    def _questions(self, feature: str) -> Iterator[tuple[Question, Bools]]:
        """Yield each question about a feature, with its (rows,) answers: thresholds, or phone classes and values."""
        column = self.table[feature]
        values, codes = column
        counts = np.bincount(codes, minlength=len(values))
        if feature.endswith(NUMERIC):
            present = sorted(float(values[code]) for code in np.flatnonzero(counts))
            for number in present[1:]:
                question = Question(feature, "<", (f"{number - 0.5}",))
                yield question, column.where(question.accepts)
            return
        if feature.endswith(("name", "syl_vowel")):
            for phones in self.phone_classes:
                question = Question(feature, "in", tuple(sorted(phones)))
                yield question, column.where(question.accepts)
        for code in sorted(np.flatnonzero(counts >= _SMALLEST_LEAF), key=values.__getitem__):
            yield Question(feature, "is", (values[code],)), codes == code

    def grow(self, rows: Ints, penalties: Sequence[float]) -> list[Tree]:
        """Grow one tree, and return it pruned by each of `penalties` (cost-complexity pruning).

        Args:
            rows: The numbers of the rows to learn from.
            penalties: The bits of information that a question must gain to stay.
        """
        from sklearn import config_context
        from sklearn.tree import DecisionTreeClassifier

        leaf, bits = self._leaf(rows)
        if bits <= min(penalties):
            return [leaf] * len(penalties)
        questions, answers = self._question_matrix
        of_rows = answers.take(rows, axis=1)
        useful = _distinct_questions(of_rows)
        if not useful:
            return [leaf] * len(penalties)
        classifier = DecisionTreeClassifier(
            criterion="entropy", min_samples_leaf=_SMALLEST_LEAF, max_depth=_MAX_DEPTH, random_state=0,
            min_impurity_decrease=min(penalties) / 2 / len(rows),
        )  # fmt: skip
        with config_context(assume_finite=True, skip_parameter_validation=True):
            matrix = of_rows[useful].T.astype(np.float32)
            grown = classifier.fit(matrix, self.classes.codes[rows], check_input=False).tree_

        def prune(node: int, rows: Ints) -> list[_Subtree]:
            leaf, bits = self._leaf(rows)
            unsplit = _Subtree(leaf, bits)
            if grown.feature[node] < 0:  # scikit-learn's mark of a leaf
                return [unsplit] * len(penalties)
            asked = useful[grown.feature[node]]
            yeses = prune(grown.children_right[node], rows[answers[asked, rows]])
            noes = prune(grown.children_left[node], rows[~answers[asked, rows]])
            pruned = []
            for yes, no, penalty in zip(yeses, noes, penalties, strict=True):
                split = _Subtree(Node(questions[asked], yes.tree, no.tree), yes.cost + no.cost + penalty)
                pruned.append(split if split.cost < unsplit.cost else unsplit)
            return pruned

        return [subtree.tree for subtree in prune(0, rows)]

    def _leaf(self, rows: Ints) -> tuple[Leaf, float]:
        """Return a leaf for `rows`, and the bits needed to name their classes."""
        names, codes = self.classes.values, self.classes.codes[rows]
        counts = np.bincount(codes, minlength=len(names))
        shares = counts / max(len(rows), 1)
        likeliest = sorted(np.flatnonzero(counts), key=lambda code: -counts[code])
        leaf = Leaf(tuple((names[code], round(float(shares[code]), 3)) for code in likeliest), self._answer(rows))
        return leaf, float(-xlogy(counts, shares).sum() / np.log(2))

    def _answer(self, rows: Ints) -> str:
        """Return the commonest class, unless it is a change that is in doubt and lacks a clear majority."""
        codes, doubts = self.classes.codes[rows], self.doubts[rows]
        if not len(rows):
            return self.unchanged
        best = np.bincount(codes, 1 - doubts).argmax()
        if not doubts[codes == best].any():
            return self.classes.values[best]
        changed = (codes == best) | (doubts > 0)  # any change speaks against the canonical form
        has_majority = (1 - doubts[changed]).sum() > MAJORITY * (len(rows) + 1)
        return self.classes.values[best] if has_majority else self.unchanged


def _feature_rank(feature: str) -> int:
    """Rank sound classes before phones, and phones before the rest.

    Of two questions that split the rows alike, one about sounds is likelier to hold for new words.
    """
    if feature.endswith("_sound"):
        return 0
    if feature.endswith(("name", "ph_ctype")):
        return 1
    return 2


def _distinct_questions(answers: Bools) -> list[int]:
    """Return the first of each set of questions that split the rows alike, if it can make two leaves."""
    yeses = answers.sum(axis=1)
    splitting = np.flatnonzero(np.minimum(yeses, answers.shape[1] - yeses) >= _SMALLEST_LEAF)
    splits = np.packbits(answers[splitting] ^ answers[splitting, :1], axis=1)
    first: dict[bytes, int] = {}
    for question, split in zip(splitting.tolist(), splits, strict=True):
        first.setdefault(split.tobytes(), question)
    return list(first.values())
