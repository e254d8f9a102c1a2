"""Write wagon's data, description and tree files, and read its trees."""

import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from festvox_plugin.formats.sexpr import parse, quote
from festvox_plugin.formats.text import read_text
from festvox_plugin.predictors.cart.growing import NUMERIC, Dataset
from festvox_plugin.predictors.cart.tree import OPERATORS, Leaf, Node, Question, Tree, regex
from festvox_plugin.records.errors import PostlexError

_NUMERIC_OPERATORS = ("=", "<", ">")


def format_data(dataset: Dataset) -> str:
    """Return a line for each row, its class first. wagon wants the values unquoted here."""
    columns = [column.texts() for column in (dataset.classes, *dataset.table.values())]
    return "".join(" ".join(row) + "\n" for row in zip(*columns, strict=True))


def format_description(dataset: Dataset) -> str:
    """Return wagon's description of `format_data`: each field's name, with `float` or the values that it takes."""
    fields = []
    for name, column in {"form": dataset.classes, **dataset.table}.items():
        values = set(column.texts())
        if name == "form":
            values |= {*column.values, dataset.unchanged}
        listed = [quote(value) for value in sorted(values)]
        if len(listed) == 1:  # wagon would read a lone value as a type
            listed.insert(0, "_other_")
        kind = "float" if name.endswith(NUMERIC) else " ".join(listed)
        fields.append(f"({name} {kind})")
    return "(" + "\n ".join(fields) + ")\n"


def format_tree(tree: Tree, indent: int = 0) -> str:
    """Return a tree as wagon writes it and Festival reads it, for a first line at column `indent`."""
    if isinstance(tree, Leaf):
        shares = "".join(f"({quote(name)} {share:g}) " for name, share in tree.shares)
        return f"(({shares}{quote(tree.answer)}))"
    feature, operator, operands = tree.question
    operand = operands[0] if operator in _NUMERIC_OPERATORS else " ".join(map(quote, operands))
    operand = f"({operand})" if operator == "in" else operand
    branches = "".join(f"\n{' ' * (indent + 1)}{format_tree(branch, indent + 1)}" for branch in (tree.yes, tree.no))
    return f"(({feature} {operator} {operand}){branches})"


def read_tree(path: Path, features: Collection[str], classes: Collection[str]) -> Tree:
    """Read a classification tree that asks only about `features` and answers with `classes`."""

    def refuse(cause: str) -> PostlexError:
        return PostlexError(f"{path}: {cause}. Grow the tree from the matching .data and .desc files in wagon/.")

    expressions = parse(read_text(path), path)
    return parse_tree(expressions[0] if len(expressions) == 1 else None, features, classes, refuse)


def parse_tree(
    expression: Any, features: Collection[str], classes: Collection[str] | None, refuse: Callable[[str], PostlexError]
) -> Tree:
    """Return the tree in parsed Scheme. Without `classes` any answer will do. `refuse` makes an error of a cause."""

    def convert(node: Any) -> Tree:
        match node:
            case [[str(feature), str(operator), operand], yes, no] if operator in OPERATORS:
                if feature not in features:  # Festival would quietly read it as 0
                    raise refuse(f"there is no feature {feature}")
                question = _question(feature, operator, operand)
                if question:
                    return Node(question, convert(yes), convert(no))
                raise refuse(f'"{operator}" cannot take what it is given for {feature}')
            case [[*shares, str(answer)]] if all(map(_is_share, shares)):
                if classes is not None and answer not in classes:
                    raise refuse(f"the tree answers {answer}, but the classes are {', '.join(classes)}")
                return Leaf(tuple((name, float(share)) for name, share in shares), answer)
        raise refuse("this is not a classification tree")

    return convert(expression)


def _question(feature: str, operator: str, operand: Any) -> Question | None:
    """Return a parsed question, or None if the operand does not suit the operator."""
    operands = operand if operator == "in" else [operand]
    if not isinstance(operands, list) or not all(isinstance(value, str) for value in operands):
        return None
    if operator in _NUMERIC_OPERATORS and not _is_number(operand):
        return None
    if operator == "matches":
        try:
            regex(operand)
        except re.error:
            return None
    return Question(feature, operator, tuple(operands))


def _is_share(share: Any) -> bool:
    """Return whether a parsed expression is a leaf's `(CLASS PROBABILITY)`."""
    return isinstance(share, list) and [type(part) for part in share] == [str, str] and _is_number(share[1])


def _is_number(text: str) -> bool:
    return re.fullmatch(r"-?\d+(\.\d*)?(e[-+]?\d\d?)?", text, re.ASCII) is not None
