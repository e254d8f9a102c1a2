"""What the two rule sets speak, as the report shows it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from festvox_plugin.guards.licence import Licence
from festvox_plugin.outputs.learned import FormCounts, Learned
from festvox_plugin.predictors.cart.model import Cart
from festvox_plugin.predictors.cart.tree import Leaf, Tree, answers
from festvox_plugin.records.speech import phones_of
from festvox_plugin.review.wording import in_words
from festvox_plugin.rules.rule import Rule


@dataclass(frozen=True, slots=True)
class Spoken:
    """The report's data on the rule sets. Rules are named as their verdicts name them."""

    forms: FormCounts = field(default_factory=dict)
    rule_sets: Mapping[str, str] = field(default_factory=dict)  # rule -> "accent", "both", "full" or "neither"
    word_trees: Mapping[str, list[dict[str, Any]]] = field(default_factory=dict)  # of the safe set
    rule_trees: Mapping[str, dict[str, Any]] = field(default_factory=dict)  # of the full set, which has them all


def what_is_spoken(learned: Learned) -> Spoken:
    """Gather what both sets say, and find which of them speaks each kept rule."""
    rules, safe, full = learned.examples.variants.rules, learned.safe.predictor, learned.full.predictor
    return Spoken(
        forms=learned.form_counts,
        rule_sets={str(rule): _rule_set_of(rule, learned) for rule in rules},
        word_trees=_trees_by_word(safe) if isinstance(safe, Cart) else {},
        rule_trees=_trees_by_rule(full, rules) if isinstance(full, Cart) else {},
    )


def _rule_set_of(rule: Rule, learned: Learned) -> str:
    """Return where a kept rule may be spoken: as the "accent", in "both" sets, in the "full" one, or in "neither"."""

    def allows(licence: Licence) -> bool:
        if rule.word:
            return any(form.rule is rule for forms in licence.forms.values() for form in forms.values())
        return any(_is_narrowing(allowed, rule) for allowed in licence.phone_rules)

    if allows(learned.licences.safe):
        return "both"
    if allows(learned.licences.full):
        return "full"
    change = (rule.tests[0], rule.result)
    is_accent = any((habit.tests[0], habit.result) == change for habit in learned.licences.safe.accent.rules)
    return "accent" if is_accent else "neither"


def _is_narrowing(narrow: Rule, wide: Rule) -> bool:
    """Return whether `narrow` is `wide`, perhaps with more conditions."""
    return str(narrow) == str(wide) or str(narrow).startswith((f"{wide} & ", f"{wide} / "))


def _trees_by_rule(cart: Cart, kept: list[Rule]) -> dict[str, dict[str, Any]]:
    """Return the tree of each of the `kept` rules that ever applies."""
    return {
        str(wide): _tree_entry(cart.trees[name], {"yes": "applies", "no": "does not apply"})
        for name, rule in cart.rules.items()
        for wide in kept
        if _is_narrowing(rule, wide) and "yes" in answers(cart.trees[name])
    }


def _trees_by_word(cart: Cart) -> dict[str, list[dict[str, Any]]]:
    """Return each word's trees, one for each of its canonical pronunciations."""
    trees = defaultdict(list)
    for (word, canonical), (name, forms) in cart.entries.items():
        names = {"canonical": " ".join(canonical)} | {
            answer: " ".join(phones_of(form)) for answer, form in forms.items()
        }
        trees[word].append(_tree_entry(cart.trees[name], names, word))
    return trees


def _tree_entry(tree: Tree, names: dict[str, str], word: str | None = None) -> dict[str, Any]:
    """Return a tree as `word` meets it, without questions that make no difference. `names` words its answers."""
    if isinstance(tree, Leaf):
        answer = tree.best_of(names) or "canonical"
        return {"answer": names.get(answer, answer), "share": round(100 * dict(tree.shares).get(answer, 0))}
    if word and tree.question.feature == "lisp_postlex_word":
        return _tree_entry(tree.yes if tree.question.accepts(word) else tree.no, names, word)
    yes, no = _tree_entry(tree.yes, names, word), _tree_entry(tree.no, names, word)
    if "answer" in yes and yes["answer"] == no.get("answer"):
        return {"answer": yes["answer"]}
    return {"question": in_words(tree.question), "yes": yes, "no": no}
