"""Edit distance, and fitting new phones into syllables."""

from hypothesis import given
from hypothesis import strategies as st

from festvox_plugin.records.speech import Syllable, phones_of
from festvox_plugin.records.syllables import align_phones, edit_distance, respelled


def test_edit_distance_counts_each_kind_of_edit():
    assert edit_distance(tuple("kitten"), tuple("sitting")) == 3


PHONES = st.lists(st.sampled_from(["t", "s", "n", "ax", "iy"]), min_size=1, max_size=7).map(tuple)


@given(PHONES, PHONES)
def test_new_phones_fit_into_sound_syllables(parser, old, new):
    vowels = parser.phone_set.vowels
    assert sum(align_phones(old, new, vowels), ()) == new
    syllables = respelled((Syllable(old, 1),), new, vowels)
    assert phones_of(syllables) == new
    assert all(syllable.phones for syllable in syllables)
