"""Pronunciations in the IPA."""

import pytest

from festvox_plugin.formats.ipa import ipa_table, to_ipa
from festvox_plugin.formats.pronunciations import parse_syllables
from festvox_plugin.records.speech import phones_of


@pytest.mark.parametrize(
    ("syllables", "ipa"),
    [
        ("|0 ax |1 p aa |0 l ax |1 jh ay z", "əˈpɑːləˌdʒaɪz"),
        ("|1 s eh |0 l ax |1 b r ey |0 sh ax n", "ˌsɛləˈbɹeɪʃən"),
        ("|2 AH N |0 D ER |1 S T AE N D", "ˌʌndɚˈstænd"),
        ("|0 DH AH", "ðə"),
    ],
)
def test_stress_in_the_ipa(syllables, ipa):
    form = parse_syllables(syllables)
    assert to_ipa(form, ipa_table(phones_of(form), None)[0], ()) == ipa


def test_phones_in_the_ipa_are_not_reduced_as_english_ones_are():
    form = parse_syllables("|0 b iː |0 n ɜː |0 ʌ")
    assert to_ipa(form, ipa_table(phones_of(form), None)[0], ()) == "biːnɜːʌ"


@pytest.mark.parametrize("text", ["aa ɑ\nch tʃ", "aa\tɑ\nch\tt ʃ", 'phone;IPA\n"aa";"ɑ"\n"ch";"tʃ"', "aa,ɑ\nch,tʃ"])
def test_a_table_of_ipa_may_come_from_a_spreadsheet(tmp_path, text):
    (tmp_path / "t").write_text(text)
    table, _ = ipa_table(["aa", "ch"], tmp_path / "t")
    assert (table["aa"], table["ch"]) == ("ɑ", "tʃ")
