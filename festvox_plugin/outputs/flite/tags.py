"""Guess parts of speech from word lists, as the C does in Flite. rules/english/tags.txt has the lists."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from festvox_plugin.formats.text import content_lines, read_text
from festvox_plugin.rules.forms import ENGLISH

UNKNOWN_TAG = "nn"  # of a word that no guess fits

_NEIGHBOURS = {"second-previous": -2, "previous": -1, "next": 1}
_SHORTEST_STEM = 2  # letters before an ending


class TagGuess(NamedTuple):
    """A tag for some words, and for those with some endings, between certain neighbours."""

    tag: str
    words: frozenset[str]
    endings: tuple[str, ...]
    neighbours: Mapping[int, frozenset[str]]  # by offset, the words of which one must stand there

    def fits(self, words: Sequence[str], number: int) -> bool:
        """Return whether this guess is for one of the words of an utterance."""
        word = words[number]
        if word not in self.words and not word[_SHORTEST_STEM:].endswith(self.endings):
            return False
        return all(
            (words[number + offset] if 0 <= number + offset < len(words) else "0") in wanted
            for offset, wanted in self.neighbours.items()
        )


def guess_tags(words: Sequence[str]) -> list[str]:
    """Return a tag for each of the words of an utterance, which are in lower case."""
    return [
        next((guess.tag for guess in tag_guesses() if guess.fits(words, number)), UNKNOWN_TAG)
        for number in range(len(words))
    ]


@cache
def tag_guesses() -> tuple[TagGuess, ...]:
    """Return the guesses for English, in the order in which they are tried."""
    lists: dict[str, set[str]] = {}

    def expanded(names: str) -> set[str]:
        return set().union(*(lists[name] if name[0] == "$" else {name} for name in re.findall(r"[^\s,]+", names)))

    guesses = []
    for _, line in content_lines(re.sub(r"\n +", " ", read_text(ENGLISH / "tags.txt"))):
        keyword, _, text = line.partition(":")
        names, _, conditions = text.partition("/")
        members = expanded(names)
        if keyword.startswith("$"):
            lists[keyword] = members
            continue
        tests = (condition.strip().partition("=") for condition in conditions.split("&") if condition)
        neighbours = {_NEIGHBOURS[place]: frozenset(expanded(words)) for place, _, words in tests}
        words = frozenset(member for member in members if member[0] != "-")
        endings = tuple(sorted(member[1:] for member in members - words))
        guesses.append(TagGuess(keyword, words, endings, neighbours))
    return tuple(guesses)
