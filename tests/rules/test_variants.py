"""The variants that a rule offers."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from festvox_plugin.records.speech import Syllable
from festvox_plugin.rules.parser import RuleError
from festvox_plugin.rules.variants import Variants
from tests.helpers import utterance

SENTENCE = utterance("the=dh ax", "last=l ae1 s t", "city,=s ih1 . t iy", "a=ax", "tense=t eh1 n s")


def offered(parser, *rules):
    variants = Variants([SENTENCE], parser.phone_set, map(parser.parse, rules))
    return [
        offer
        for number, forms in enumerate(variants.forms)
        for offer in list(variants.around(number, forms[0]).values())[1:]
    ]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("t -> 0 / consonant _ #", ["l ae s"]),
        ("t -> d / vowel _ vowel", ["s ih d iy"]),
        ("t -> 0 / _ # s", ["l ae s"]),
        ("0 -> t / n _ s", ["t eh n t s"]),
        ("iy -> ih / _ pause", ["s ih t ih"]),
        ("[vowel stressed] -> aa / word=last,tense", ["l aa s t", "t aa n s"]),
        ("{s z} -> sh / coda & word!=last", ["t eh n sh"]),
        ('"the" -> dh iy / _ # consonant', ["dh iy"]),
        ('"the" -> dh iy / pos=vb', []),
        ("s t -> ch", ["l ae ch"]),
        ("t -> k / . _ iy", ["s ih k iy"]),
        ("ax -> 0", ["dh"]),  # but not "a", which would be left empty
    ],
)
def test_a_rule_applies_only_in_its_context(parser, rule, expected):
    assert [" ".join(variant.phones()) for variant in offered(parser, rule)] == expected


def test_no_rule_leaves_an_empty_syllable(parser):
    (variant,) = offered(parser, "t iy -> 0")
    assert variant.pronunciation(parser.phone_set.vowels) == (Syllable(("s", "ih"), 1),)


@given(
    st.lists(
        st.sampled_from(
            [
                *[
                    "t",
                    "ax",
                    "0",
                    "->",
                    "/",
                    "_",
                    "#",
                    "#?",
                    ".",
                    "&",
                    "[",
                    "]",
                    "{",
                    "}",
                    "!",
                    "vowel",
                    "pause",
                    "stressed",
                    '"the"',
                    "pos=nn",
                    "x:",
                    "ax1",
                ]
            ]
        ),
        max_size=9,
    )
)
def test_any_line_is_a_rule_that_reads_back_or_our_own_error(parser, pieces):
    for line in (" ".join(pieces), "t -> d / " + " ".join(pieces), "0 -> t / " + " ".join(pieces)):
        with suppress(RuleError):
            rule = parser.parse(line)
            assert parser.parse(str(rule)).tests == rule.tests
            assert all(variant.phones() for variant in offered(parser, line))
