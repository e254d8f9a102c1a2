"""Phone rules as predictors use them: the Python twin of scheme/choices.scm."""

from collections.abc import Iterable, Sequence

from festvox_plugin.formats.sexpr import quote, strings
from festvox_plugin.predictors.tables import path
from festvox_plugin.records.speech import PhoneSet, Utterance
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.sites import Sites
from festvox_plugin.rules.variants import Edit


def possible_edits(utterances: Sequence[Utterance], phone_set: PhoneSet, rules: Iterable[Rule]) -> list[list[Edit]]:
    """Return, for each token, where each rule in turn could apply to its canonical form."""
    sites = Sites(utterances, phone_set)
    edits: list[list[Edit]] = [[] for _ in sites.strips]
    for rule in rules:
        rows = sites.find(rule)
        owners = sites.token_of[rows]
        for number, start in zip(owners.tolist(), (rows - sites.starts[owners]).tolist(), strict=True):
            edits[number].append(Edit(start, rule))
    return edits


def first_come(edits: Iterable[Edit]) -> tuple[Edit, ...]:
    """Go from left to right, and pass over each edit of a phone that is already taken."""
    taken: list[Edit] = []
    for edit in sorted(edits, key=lambda edit: edit.start):
        if not taken or not taken[-1].overlaps(edit):
            taken.append(edit)
    return tuple(taken)


def format_rule(name: str, rule: Rule) -> str:
    target, *others = rule.tests  # the first test of a phone rule names its first phone
    tests = "".join(
        f"\n   ({path(attribute, offset)} {'in' if wanted else 'not-in'} {strings(sorted(values))[1:]}"
        for offset, attribute, values, wanted in others
    )
    return f"  ({strings(sorted(target.values))} {quote(name)} ({' '.join(map(strings, rule.result))}){tests})"
