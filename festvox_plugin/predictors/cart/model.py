"""The CART predictor: the Python twin of scheme/cart.scm."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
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
from festvox_plugin.records.columns import Table
from festvox_plugin.records.labels import Label, LabelledUtterance
from festvox_plugin.records.speech import Phones, PhoneSet, Pronunciation, Token, Utterance, phones_of
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.sites import Sites
from festvox_plugin.rules.variants import Edit, Variant, edits_between

APPLIES, PASSES = "yes", "no"  # the classes of a phone rule's tree
CANONICAL = "canonical"  # the class of a word's tree that leaves it alone
_SMOOTHING = 0.02  # added to each share of a leaf, so that no known variant has probability 0


class Entry(NamedTuple):
    """A word that is predicted whole."""

    tree: str
    forms: Mapping[str, Pronunciation]  # by class


class _Reached(NamedTuple):
    """The leaves that one token reaches."""

    token: Token
    word_leaf: Leaf | None  # if its word is predicted whole
    places: list[tuple[Edit, Leaf]]  # for each place where a phone rule could apply


@dataclass(frozen=True, slots=True)
class Cart:
    """Classification trees as postlexical rules (Bennett and Black, 2005, section 4.3).

    A tree chooses the form of each word in `entries`. In any other word, each phone rule's tree decides where the
    rule applies.
    """

    name: ClassVar[str] = "cart"

    phone_set: PhoneSet
    entries: Mapping[Key, Entry]
    rules: Mapping[str, Rule]  # phone rules in order, by the names of their trees
    trees: Mapping[str, Tree]
    notes: Mapping[str, str]  # for the reader of each tree
    grouping: str  # how words share trees

    def predict(self, utterances: Sequence[Utterance]) -> list[Pronunciation]:
        """Return a pronunciation for each token."""
        predicted = []
        for token, word_leaf, places in self._leaves(utterances):
            if word_leaf:
                forms = self.entries[key_of(token)].forms
                best = word_leaf.best_of({*forms, CANONICAL})
                predicted.append(forms.get(best or "", token.canonical))
            else:
                edits = first_come([edit for edit, leaf in places if leaf.answer == APPLIES])
                edited = Variant(token.canonical, None, edits).pronunciation(self.phone_set.vowels)
                predicted.append(edited or token.canonical)
        return predicted

    def probabilities(self, utterances: Sequence[LabelledUtterance], analyses: Sequence[Utterance]) -> list[float]:
        """Return the probability of each token's realised phones."""
        labels = (label for utterance in utterances for label in utterance.tokens)
        return [
            _form_probability(label, word_leaf, self.entries[key_of(token)])
            if word_leaf
            else _edits_probability(label, places)
            for label, (token, word_leaf, places) in zip(labels, self._leaves(analyses), strict=True)
        ]

    def _leaves(self, utterances: Sequence[Utterance]) -> list[_Reached]:
        """Run all the trees, and return the leaves that each token reaches."""
        tokens = [token for utterance in utterances for token in utterance.tokens]
        words = word_table(tokens)
        word_leaves = self._word_leaves(tokens, words)
        places = self._rule_leaves(Sites(utterances, self.phone_set), words)
        return [_Reached(token, word_leaves.get(number), places[number]) for number, token in enumerate(tokens)]

    def _word_leaves(self, tokens: Sequence[Token], words: Table) -> dict[int, Leaf]:
        """Return the leaf of each token that is predicted whole, by its number."""
        by_tree: dict[str, list[int]] = defaultdict(list)
        for number, token in enumerate(tokens):
            entry = self.entries.get(key_of(token))
            if entry:
                by_tree[entry.tree].append(number)
        leaves: dict[int, Leaf] = {}
        for name, numbers in by_tree.items():
            for leaf, reached in sort_rows(self.trees[name], words, np.array(numbers)):
                leaves.update(dict.fromkeys(reached.tolist(), leaf))
        return leaves

    def _rule_leaves(self, sites: Sites, words: Table) -> dict[int, list[tuple[Edit, Leaf]]]:
        """Return each token's possible edits with their leaves, by its number."""
        places: dict[int, list[tuple[Edit, Leaf]]] = defaultdict(list)
        for name, rule in self.rules.items():
            rows = sites.find(rule)
            for leaf, reached in sort_rows(self.trees[name], site_table(sites, rows, words), np.arange(len(rows))):
                numbers = sites.token_of[rows[reached]]
                starts = rows[reached] - sites.starts[numbers]
                for number, start in zip(numbers.tolist(), starts.tolist(), strict=True):
                    places[number].append((Edit(start, rule), leaf))
        return places

    def scheme(self) -> str:
        """Return the words, rules and trees as Scheme data, without the rules that never apply."""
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


def _form_probability(label: Label, leaf: Leaf, entry: Entry) -> float:
    """Return the smoothed share of the realised form, among the forms that the word can take."""
    forms = {name: phones_of(form) for name, form in entry.forms.items()}
    shares: dict[Phones, float] = dict.fromkeys([label.canonical, *forms.values()], _SMOOTHING)
    for name, share in leaf.shares:
        if name in forms or name == CANONICAL:
            shares[forms.get(name, label.canonical)] += share
    return shares.get(label.realised, 0.0) / sum(shares.values())


def _edits_probability(label: Label, places: Sequence[tuple[Edit, Leaf]]) -> float:
    """Return the probability that just the edits that give the realised phones apply, taking them as independent."""
    applied = edits_between(label.canonical, label.realised, [edit for edit, _ in places])
    if applied is None:
        return 0.0
    rates = {edit: (dict(leaf.shares).get(APPLIES, 0) + _SMOOTHING) / (1 + 2 * _SMOOTHING) for edit, leaf in places}
    return math.prod(rate if edit in applied else 1 - rate for edit, rate in rates.items())
