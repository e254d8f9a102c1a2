"""Phone rules as predictors use them: the Python twin of scheme/choices.scm."""

from collections.abc import Iterable, Sequence

from festvox_plugin.formats.sexpr import quote, strings
from festvox_plugin.predictors.tables import path
from festvox_plugin.records.speech import PhoneSet, Utterance
from festvox_plugin.rules.rule import Attribute, Rule, Test
from festvox_plugin.rules.sites import Sites
from festvox_plugin.rules.variants import Edit


def possible_edits(utterances: Sequence[Utterance], phone_set: PhoneSet, rules: Iterable[Rule]) -> list[list[Edit]]:
    """Return, for each token, where each rule in turn could apply to its canonical form."""
    sites = Sites(utterances, phone_set)
    edits: list[list[Edit]] = [[] for _ in sites.strips]
    for rule in rules:
        rows = sites.find(rule)
        token_numbers = sites.token_of[rows]
        for number, start in zip(token_numbers.tolist(), (rows - sites.starts[token_numbers]).tolist(), strict=True):
            edits[number].append(Edit(start, rule))
    return edits


def first_come(edits: Iterable[Edit]) -> tuple[Edit, ...]:
    """Return the edits from left to right, without any that overlaps one already taken."""
    taken: list[Edit] = []
    for edit in sorted(edits, key=lambda edit: edit.start):
        if not taken or not taken[-1].overlaps(edit):
            taken.append(edit)
    return tuple(taken)


def format_rule(name: str, rule: Rule) -> str:
    """Return a phone rule as Scheme data: `((FIRST-PHONE ...) NAME (OUTPUT ...) TEST ...)`."""
    target, *context = rule.tests  # the first test of a phone rule names its first phone
    tests = ""
    for offset, attribute, values, wanted in _merged(context):
        operator = "in" if wanted else "not-in"
        operands = strings(sorted(values))[1:-1]  # without the list's parentheses
        tests += f"\n   ({path(attribute, offset)} {operator} {operands})"
    outputs = " ".join(map(strings, rule.result))
    return f"  ({strings(sorted(target.values))} {quote(name)} ({outputs}){tests})"


def _merged(tests: Iterable[Test]) -> list[Test]:
    """Return `tests` with one in place of several that demand values of the same thing, as narrowing leaves them."""
    by_subject: dict[tuple[int, Attribute, bool], Test] = {}
    for test in tests:
        earlier = by_subject.get((test.offset, test.attribute, test.wanted), test)
        values = earlier.values & test.values if test.wanted else earlier.values | test.values
        by_subject[test.offset, test.attribute, test.wanted] = test._replace(values=values)
    return list(by_subject.values())
