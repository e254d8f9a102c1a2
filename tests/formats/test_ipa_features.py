"""The classes of IPA phones."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from festvox_plugin.formats.ipa import nearest_english
from festvox_plugin.formats.ipa_features import festival_features, ipa_phone_set, is_ipa
from festvox_plugin.frontends.espeak.phones import split_phoneme
from festvox_plugin.rules.classes import phone_classes

CHART = {
    "θ": "consonant fricative dental voiceless",
    "v": "consonant fricative labiodental voiced",
    "tʃ": "consonant affricate palatal voiceless",
    "dʲ": "consonant stop alveolar voiced",
    "ʔ": "consonant stop glottal voiceless",
    "h": "consonant fricative glottal voiceless",
    "ŋ": "consonant nasal velar voiced",
    "ʎ": "consonant lateral palatal voiced",
    "w": "consonant approximant labial voiced",
    "yː": "vowel long high front rounded",
    "ə": "vowel reduced mid central unrounded",
    "ɔ̃": "vowel short mid back rounded",
    "aɪ": "vowel diphthong low central unrounded",
}


@pytest.mark.parametrize("phone", CHART)
def test_a_phone_has_the_classes_of_the_ipa_chart(phone):
    classes = phone_classes(ipa_phone_set([phone], "pau"))
    assert {name for name in classes if "=" not in name} == set(CHART[phone].split())


def test_foreign_phones_have_near_english_ones():
    assert [nearest_english(phone) for phone in ("tʲ", "sː", "ɕ", "ŋ", "u")] == ["t", "s", "sh", "ng", "uw"]


@given(st.text("aeiəɚptsʃhnɡgSN@:~.ːʲʰˈ\u0303\u0329\u0361?-3(", max_size=6))
def test_whatever_espeak_writes_becomes_phones_with_classes(phoneme):
    for phone in split_phoneme(phoneme):
        assert is_ipa(phone)
        assert festival_features(phone)["vc"] in "+-"
