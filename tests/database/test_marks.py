"""Marks in texts, before the audio has its say."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from festvox_plugin.database.marks import find_marks, has_marks, may_be_said_as


@pytest.mark.parametrize(
    ("written", "silent", "aloud"),
    [
        ("[breath] He left.", "He left.", "breath He left."),
        ("<s> He left <sil> </s>", "He left", "He left"),
        ("He left (laughs).", "He left.", "He left (laughs)."),
        ("He *really* left, {cough}, then.", "He left, then.", "He really left, {cough}, then."),
        ("He <noise> left ++UM++", "He left", "He noise left"),
        ('<speak>He <emphasis level="strong">left</emphasis><break/>.</speak>', "He left.", "He left."),
        ("Un*believ*able", "Unbelievable", "Unbelievable"),
    ],
)
def test_a_text_can_be_had_with_and_without_its_marks(written, silent, aloud):
    marked = find_marks(written)
    assert (marked.said(()), marked.said(range(len(marked.marks)))) == (silent, aloud)


@pytest.mark.parametrize("text", ["Press * or #, then * again.", "2*3*4 < 30 > 1", "read(past) (s)he", "C++ and C++"])
def test_signs_that_set_nothing_off_are_no_marks(text):
    assert not has_marks(text)


@given(st.lists(st.sampled_from([*"[]()<>*{} ,.", "he", "left", "<s>"]), max_size=20).map("".join), st.data())
def test_a_text_may_be_said_with_any_of_its_marks_but_not_with_other_words(written, data):
    marked = find_marks(written)
    said = marked.said(data.draw(st.sets(st.integers(0, len(marked.marks))))) if has_marks(written) else written
    assert may_be_said_as(written, said)
    assert not may_be_said_as(written, f"{said} now")
