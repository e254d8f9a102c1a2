"""Write and read pronunciations: as Festival's lexicons hold them, and as one line of text."""

import re
from functools import cache

from festvox_plugin.formats.sexpr import strings
from festvox_plugin.records.speech import Pronunciation, Syllable


def format_pronunciation(pronunciation: Pronunciation) -> str:
    """Return a pronunciation as a Festival lexicon holds it: `((("ax") 0) (("g" "eh" "n") 1))`."""
    return "(" + " ".join(f"({strings(phones)} {stress})" for phones, stress in pronunciation) + ")"


@cache
def parse_syllables(text: str) -> Pronunciation:
    """Read a pronunciation such as `|0 ax |1 g eh n`: each syllable's stress, then its phones."""
    syllables = (syllable.split() for syllable in re.split(r"\|(?=\d)", text)[1:])
    return tuple(Syllable(tuple(phones), int(float(stress))) for stress, *phones in syllables if phones)


@cache
def format_syllables(pronunciation: Pronunciation) -> str:
    """Return a pronunciation in the one-line form that `parse_syllables` reads."""
    return " ".join(f"|{stress} {' '.join(phones)}" for phones, stress in pronunciation)
