"""Classification trees as wagon defines them, and how Festival evaluates one."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from align.arrays import Ints
from festvox_plugin.records.columns import Table

OPERATORS = ("is", "in", "=", "<", ">", "matches")


class Question(NamedTuple):
    """A test of one feature, such as `(n.name in ("t" "d"))`."""

    feature: str
    operator: str
    operands: tuple[str, ...]  # several only for `in`

    def accepts(self, value: str) -> bool:
        """Return whether a value of the feature takes the "yes" branch."""
        if self.operator in ("is", "in"):
            return value in self.operands
        if self.operator == "matches":
            return regex(self.operands[0]).fullmatch(value) is not None
        number, limit = _number(value), _number(self.operands[0])
        if self.operator == "=":
            return bool(number == limit)
        return bool(number < limit if self.operator == "<" else number > limit)


class Leaf(NamedTuple):
    """The share of each class among the training rows that ended here, and the class to predict."""

    shares: tuple[tuple[str, float], ...]
    answer: str

    def best_of(self, allowed: Container[str]) -> str | None:
        """Return the answer if it is allowed, or else the likeliest class that is."""
        if self.answer in allowed:
            return self.answer
        shares = {name: share for name, share in self.shares if name in allowed and share > 0}
        return max(shares, key=shares.__getitem__, default=None)


class Node(NamedTuple):
    """A question, and the subtree for each answer."""

    question: Question
    yes: "Tree"
    no: "Tree"


Tree = Node | Leaf


def sort_rows(tree: Tree, table: Table, rows: Ints) -> Iterator[tuple[Leaf, Ints]]:
    """Yield each leaf with those of `rows` that reach it."""
    if isinstance(tree, Leaf):
        yield tree, rows
    elif len(rows):
        yes = table[tree.question.feature].take(rows).where(tree.question.accepts)
        yield from sort_rows(tree.yes, table, rows[yes])
        yield from sort_rows(tree.no, table, rows[~yes])


def walk(tree: Tree) -> Iterator[Tree]:
    """Yield every node and leaf, parents first."""
    yield tree
    if isinstance(tree, Node):
        yield from walk(tree.yes)
        yield from walk(tree.no)


def answers(tree: Tree) -> set[str]:
    """Return the classes that a tree can predict."""
    return {node.answer for node in walk(tree) if isinstance(node, Leaf)}


def regex(pattern: str) -> re.Pattern[str]:
    """Compile one of Festival's expressions, in which `\\(`, `\\)` and `\\|` are the operators."""
    return re.compile(re.sub(r"(\\?)([()|])", lambda match: match[2] if match[1] else "\\" + match[2], pattern))


def _number(text: str) -> np.float32:
    """Read a value as Festival does: its numeric prefix in single precision, or else 0."""
    prefix = re.match(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d\d?)?", text)
    with np.errstate(over="ignore"):
        return np.float32(prefix[0] if prefix else 0)
