"""The CART predictor: the Python twin of scheme/cart.scm."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.sexpr import comment, quote
from festvox_plugin.predictors.cart.tree import Leaf, Tree, answers, sort_rows
from festvox_plugin.predictors.cart.wagon import format_tree
from festvox_plugin.predictors.examples import Key, key_of
from festvox_plugin.predictors.phone_rules import first_come, format_rule
from festvox_plugin.predictors.tables import site_table, word_table
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.speech import Phones, PhoneSet, Pronunciation, Token, Utterance, phones_of
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.sites import Sites
from festvox_plugin.rules.variants import Edit, Variant, edits_between

APPLIES, PASSES = "yes", "no"  # the classes of a phone rule's tree
CANONICAL = "canonical"  # the class of a word's tree that leaves it alone
_SMOOTHING = 0.02


class Entry(NamedTuple):
    """A word that is predicted whole."""

    tree: str
    forms: Mapping[str, Pronunciation]  # by class


@dataclass(frozen=True, slots=True)
class Cart:
    name: ClassVar[str] = "cart"

    phone_set: PhoneSet
    entries: Mapping[Key, Entry]
    rules: Mapping[str, Rule]  # phone rules in order, by the names of their trees
    trees: Mapping[str, Tree]
    notes: Mapping[str, str]  # for the reader of each tree
    grouping: str  # how words share trees

    def predict(self, utterances: Sequence[Utterance]) -> list[Pronunciation]:
        predicted = []
        for token, leaf, places in self._leaves(utterances):
            if leaf:
                forms = self.entries[key_of(token)].forms
                predicted.append(forms.get(leaf.best_of({*forms, CANONICAL}) or "", token.canonical))
            else:
                edits = first_come([edit for edit, leaf in places if leaf.answer == APPLIES])
                predicted.append(
                    Variant(token.canonical, None, edits).pronunciation(self.phone_set.vowels) or token.canonical
                )
        return predicted

    def probabilities(self, utterances: Sequence[LabelledUtterance], analyses: Sequence[Utterance]) -> list[float]:
        labels = (label for utterance in utterances for label in utterance.tokens)
        chances = []
        for label, (token, leaf, places) in zip(labels, self._leaves(analyses), strict=True):
            if leaf:
                forms = {name: phones_of(form) for name, form in self.entries[key_of(token)].forms.items()}
                shares: dict[Phones, float] = defaultdict(
                    float, dict.fromkeys([label.canonical, *forms.values()], _SMOOTHING)
                )
                for name, share in leaf.shares:
                    if name in forms or name == CANONICAL:
                        shares[forms.get(name, label.canonical)] += share
                chances.append(shares[label.realised] / sum(shares.values()))
                continue
            made = edits_between(label.canonical, label.realised, [edit for edit, _ in places])
            rates = {
                edit: (dict(leaf.shares).get(APPLIES, 0) + _SMOOTHING) / (1 + 2 * _SMOOTHING) for edit, leaf in places
            }
            chances.append(
                0.0 if made is None else math.prod(r if edit in made else 1 - r for edit, r in rates.items())
            )
        return chances

    def _leaves(self, utterances: Sequence[Utterance]) -> Iterator[tuple[Token, Leaf | None, list[tuple[Edit, Leaf]]]]:
        """Yield each token with the leaf that it reaches if it is listed, and the leaves of its phone rules."""
        tokens = [token for utterance in utterances for token in utterance.tokens]
        words = word_table(tokens)
        by_tree: dict[str, list[int]] = defaultdict(list)
        for number, token in enumerate(tokens):
            if entry := self.entries.get(key_of(token)):
                by_tree[entry.tree].append(number)
        leaves = {
            number: leaf
            for name, numbers in by_tree.items()
            for leaf, reached in sort_rows(self.trees[name], words, np.array(numbers))
            for number in reached.tolist()
        }
        sites = Sites(utterances, self.phone_set)
        places: dict[int, list[tuple[Edit, Leaf]]] = defaultdict(list)
        for name, rule in self.rules.items():
            rows = sites.find(rule)
            for leaf, reached in sort_rows(self.trees[name], site_table(sites, rows, words), np.arange(len(rows))):
                owners = sites.token_of[rows[reached]]
                for number, start in zip(owners.tolist(), (rows[reached] - sites.starts[owners]).tolist(), strict=True):
                    places[number].append((Edit(start, rule), leaf))
        return ((token, leaves.get(number), places[number]) for number, token in enumerate(tokens))

    def scheme(self) -> str:
        idle = {name for name in self.rules if APPLIES not in answers(self.trees[name])}
        lines = ["((words"]
        for (word, canonical), (tree, forms) in sorted(self.entries.items()):
            lines.append(f"  ({quote(word)} {quote('_'.join(canonical))} {quote(tree)}")
            lines += [f"   ({quote(name)} {format_pronunciation(form)})" for name, form in forms.items()]
            lines[-1] += ")"
        lines += ["  )", " (rules"]
        for name, rule in self.rules.items():
            if name not in idle:
                lines += [f"  {comment(rule.text)}", format_rule(name, rule)]
        lines += ["  )", " (trees"]
        for name, grown in self.trees.items():
            if name in idle:
                continue
            lines += [f"  {comment(self.notes[name])}", f"  ({quote(name)}", f"   {format_tree(grown, 3)})"]
        return "\n".join([*lines, "  ))"])
