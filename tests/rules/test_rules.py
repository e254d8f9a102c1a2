from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from festvox_plugin import PostlexError
from festvox_plugin.records.speech import Syllable, phones_of
from festvox_plugin.records.syllables import align_phones, respelled
from festvox_plugin.rules.forms import ENGLISH, read_forms
from festvox_plugin.rules.parser import RuleError
from festvox_plugin.rules.variants import Variants
from tests.helpers import utterance

SENTENCE = utterance("the=dh ax", "last=l ae1 s t", "city,=s ih1 . t iy", "a=ax", "tense=t eh1 n s")
PHONES = st.lists(st.sampled_from(["t", "s", "n", "ax", "iy"]), min_size=1, max_size=7).map(tuple)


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


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("t 0", "arrow"),
        ("t -> ix", 'cannot say "ix"'),
        ("t -> 0 / vowle _", 'mean "vowel"'),
        ("t -> d / s", "one _"),
        ('"a" -> 0', "no phones"),
    ],
)
def test_a_mistake_names_the_file_and_the_line(parser, tmp_path, line, cause):
    path = tmp_path / "mine.rules"
    path.write_text(f"; a comment\n\n{line}\n")
    with pytest.raises(PostlexError, match=f"mine.rules:3: .*{cause}"):
        parser.read(path)


def test_the_shipped_files_have_no_mistake(parser):
    assert len(parser.read(ENGLISH / "phones.rules")) > 60
    assert [rule.phones for rule in read_forms(ENGLISH / "variants.txt", parser)["for"]] == [
        ("f", "ao", "r"),
        ("f", "er"),
        ("f", "ax"),
    ]
    assert {"and", "was", "them"} < read_forms(ENGLISH / "weak-forms.txt", parser).keys()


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


@given(PHONES, PHONES)
def test_new_phones_fit_into_sound_syllables(parser, old, new):
    vowels = parser.phone_set.vowels
    assert sum(align_phones(old, new, vowels), ()) == new
    syllables = respelled((Syllable(old, 1),), new, vowels)
    assert phones_of(syllables) == new
    assert all(syllable.phones for syllable in syllables)
