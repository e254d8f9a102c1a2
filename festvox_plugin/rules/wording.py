"""Say a phone rule in plain words, for the terminal and the report."""

import re

from festvox_plugin.rules.rule import Rule

_CONDITIONS = {
    "# _": "at the start of a word",
    "_ #": "at the end of a word",
    "stressed": "in a stressed syllable",
    "unstressed": "in an unstressed syllable",
    "onset": "at the start of a syllable",
    "coda": "at the end of a syllable",
    "_ [!pause]": "before the end of a word",
    "[!pause] _": "after the start of a word",
    "vowel #? _ #? vowel": "between vowels",
    "_ #? {consonant pause}": "unless a vowel follows",
    "_ #? [!pause]": "unless a pause follows",
}
_NOUNS = ("vowel", "consonant", "pause", "stop", "fricative", "affricate", "nasal", "lateral", "approximant")


def rule_in_words(rule: Rule) -> str:
    """Return what a speaker with this rule does, as in "says v for w at the start of a word"."""
    change, _, context = rule.text.partition(" / ")
    target, _, result = change.partition(" -> ")
    if result == "0":
        action = f"drops {target}"
    elif target == "0":
        action = f"adds {result}"
    else:
        action = f"says {result} for {target}"
    conditions = [_condition_in_words(condition) for condition in context.split(" & ") if condition]
    return f"{action} {' and '.join(conditions)}".strip()


def _condition_in_words(condition: str) -> str:
    """Return one condition as a phrase. An intricate one stays in the rule language."""
    if condition in _CONDITIONS:
        return _CONDITIONS[condition]
    for pattern, preposition in ((r"_ (?:#\? )?(\w+)", "before"), (r"(\w+) (?:#\? )?_", "after")):
        neighbour = re.fullmatch(pattern, condition)
        if neighbour:
            return f"{preposition} {_sound_in_words(neighbour[1])}"
    return f"in the context {condition}"


def _sound_in_words(name: str) -> str:
    """Return a class as "a vowel" or "a velar sound", and a phone, whose name is shorter, as it is."""
    article = "an" if name[0] in "aeiou" else "a"
    if name in _NOUNS:
        return f"{article} {name}"
    return f"{article} {name} sound" if len(name) > 3 or name in ("low", "mid") else name
