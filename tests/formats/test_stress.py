"""Main stress, from CMUdict."""

import pytest

from festvox_plugin.formats.pronunciations import parse_syllables
from festvox_plugin.formats.stress import with_listed_stress, with_main_stress
from festvox_plugin.records.speech import Token

VOWELS = frozenset({"aa", "ae", "ah", "ao", "ax", "ay", "er", "ey", "ih", "uw"})


def stresses(word, canonical, said=None, pos="0"):
    token = Token(word, parse_syllables(canonical), {"pos": pos})
    return [syllable.stress for syllable in with_main_stress(token, parse_syllables(said or canonical), VOWELS)]


@pytest.mark.parametrize(
    ("word", "canonical", "expected"),
    [
        ("understand", "|1 ah n |0 d er |1 s t ae n d", [2, 0, 1]),
        ("operator", "|1 aa |0 p er |1 ey |0 t er", [1, 0, 2, 0]),
        ("afternoon's", "|1 ae f |0 t er |1 n uw n z", [2, 0, 1]),
        ("zorblaxate", "|1 z ao r |0 b l ax k |1 s ey t", [1, 0, 1]),
    ],
)
def test_one_stress_stays_primary_if_the_word_is_listed(word, canonical, expected):
    assert stresses(word, canonical) == expected


def test_a_verb_is_stressed_later_than_its_noun():
    assert stresses("import", "|1 ih m |1 p ao r t", pos="nn") == [1, 2]
    assert stresses("import", "|1 ih m |1 p ao r t", pos="vb") == [2, 1]


def test_the_main_stress_follows_its_vowel_when_a_syllable_is_lost():
    assert stresses("understand", "|1 ah n |0 d er |1 s t ae n d", "|1 ah n |1 s t ae n") == [2, 1]


def test_a_form_with_no_stress_gets_that_of_the_nearest_listed_one():
    assert with_listed_stress("for", parse_syllables("|0 F AO R")) == parse_syllables("|1 F AO R")
    assert with_listed_stress("for", parse_syllables("|0 F ER")) == parse_syllables("|0 F ER")
    assert with_listed_stress("zorblax", parse_syllables("|0 Z AO R")) is None
