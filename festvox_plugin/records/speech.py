"""Pronunciations, tokens, utterances and phone sets."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

MOST_FORMS = 50  # pronunciations that a variants file or a dictionary may list for one word

Phones = tuple[str, ...]


class Syllable(NamedTuple):
    """The phones of a syllable, and its lexical stress: 0 if it is unstressed."""

    phones: Phones
    stress: int


Pronunciation = tuple[Syllable, ...]


@cache
def phones_of(pronunciation: Pronunciation) -> Phones:
    """Return the phones of a pronunciation, without its syllables and stress."""
    return tuple(phone for syllable in pronunciation for phone in syllable.phones)


@dataclass(frozen=True, slots=True)
class Token:
    """One spoken word, as the front end sees it from the text alone."""

    word: str  # in lower case
    canonical: Pronunciation
    features: Mapping[str, str]  # as scheme/features.scm defines them

    @property
    def pos(self) -> str:
        """Festival's part-of-speech tag, or "0" if it has none."""
        return self.features.get("pos", "0")

    @property
    def before_pause(self) -> bool:
        """Whether the front end predicts a pause next. The speaker may not have made one."""
        return self.features["lisp_postlex_next_sound"] == "pause"


@dataclass(frozen=True, slots=True)
class Utterance:
    """The tokens of one prompt, in order."""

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
        """The phones that Festival marks `vc +`."""
        return frozenset(phone for phone, features in self.features.items() if features.get("vc") == "+")

    @cached_property
    def reduced(self) -> frozenset[str]:
        """The reduced vowels, such as schwa, which Festival marks `vlng a`."""
        return frozenset(phone for phone, features in self.features.items() if features.get("vlng") == "a")
