"""A parsed rule: tests on a phone and its neighbours, and the phones that result."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from festvox_plugin.records.speech import Phones

REACH = 6  # how many phones away a rule can look
MERGER = "merger-"  # begins the name of a rule that always applies
SAME = "="  # in a rule's result: the phone that was there

# `part` is onset, nucleus or coda. `edge` is what ends after the phone: none, syllable or word.
Attribute = Literal["phone", "stress", "part", "edge", "word", "pos"]


class Test(NamedTuple):
    """A demand on the phone `offset` places from the first one rewritten. A whole word counts as one place."""

    offset: int
    attribute: Attribute
    values: frozenset[str]
    wanted: bool = True  # False demands any other value


class Span(NamedTuple):
    """The offsets of the first and last phone rewritten. An insertion spans a gap: `last` is before `first`."""

    first: int
    last: int
    whole_word: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    """A rewrite that a speaker may or may not make wherever its tests pass."""

    name: str  # "" if it was given none
    text: str  # in the rule language, without the name
    word: str | None  # the word that it replaces whole, or None for a phone rule
    tests: tuple[Test, ...]
    result: tuple[Phones, ...]  # what each phone becomes; for a word, one entry with stress marks
    span: Span

    @property
    def phones(self) -> Phones:
        """The result, without stress marks."""
        return tuple(phone.partition(" ")[0] for output in self.result for phone in output)

    @property
    def is_merger(self) -> bool:
        """Whether the rule puts one phone for another, and the speaker never does otherwise."""
        return self.name.startswith(MERGER) and len(self.tests) == len(self.phones) == 1 and not self.word

    def __str__(self) -> str:
        return f"{self.name}: {self.text}" if self.name else self.text
