"""The records that every stage shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

Phones = tuple[str, ...]


class Syllable(NamedTuple):
    phones: Phones
    stress: int


Pronunciation = tuple[Syllable, ...]


def phones_of(pronunciation: Pronunciation) -> Phones:
    return tuple(phone for syllable in pronunciation for phone in syllable.phones)


@dataclass(frozen=True, slots=True)
class Token:
    """One spoken word, as the front end sees it from the text alone."""

    word: str  # in lower case
    canonical: Pronunciation
    features: Mapping[str, str]  # as scheme/features.scm defines them

    @property
    def pos(self) -> str:
        return self.features.get("pos", "0")

    @property
    def before_pause(self) -> bool:
        """Whether the front end predicts a pause next. The speaker may not have made one."""
        return self.features["lisp_postlex_next_sound"] == "pause"


@dataclass(frozen=True, slots=True)
class Utterance:
    id: str
    tokens: tuple[Token, ...]


@dataclass(frozen=True)
class PhoneSet:
    """A voice's phones, without its silences."""

    name: str
    pause: str
    features: Mapping[str, Mapping[str, str]]  # phone -> feature -> value, in Festival's terms

    @cached_property
    def vowels(self) -> frozenset[str]:
        return frozenset(phone for phone, features in self.features.items() if features.get("vc") == "+")

    @cached_property
    def reduced(self) -> frozenset[str]:
        """The schwa and its like."""
        return frozenset(phone for phone, features in self.features.items() if features.get("vlng") == "a")


MOST_FORMS = 50  # of one word
