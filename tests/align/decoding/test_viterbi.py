"""The Viterbi search over the variant graph."""

import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from align.models.mdef import FIRST, LAST
from tests.align.conftest import PHONES


@given(
    st.lists(
        st.sets(
            st.lists(st.sampled_from(["ax", "t", "s", "iy"]), min_size=1, max_size=2).map(tuple), min_size=1, max_size=3
        ),
        min_size=1,
        max_size=3,
    )
)
def test_each_variants_score_is_that_of_the_best_path_through_it(acoustics, features, tokens):
    def align(options):
        return acoustics.general.align(
            features[20:60], [dict.fromkeys(sorted(each), 0.0) for each in options], beams=(1e5,)
        )

    whole = align(tokens)
    alone = {choice: align([[phones] for phones in choice]).score for choice in itertools.product(*tokens)}
    assert whole.score == pytest.approx(max(alone.values()), abs=1e-3)
    for index, rivals in enumerate(whole.rivals):
        for phones, margin in rivals.items():
            best = max(score for choice, score in alone.items() if choice[index] == phones)
            assert whole.score + margin == pytest.approx(best, abs=1e-3)


def test_triphones_reach_across_words(acoustics, features):
    aligner, numbers = acoustics.general, acoustics.general.tying.numbers
    found = aligner.align(features, [{phones: 0.0} for phones in PHONES])
    triphones = aligner.tying.triphones
    assert found.states[found.tokens == 1][0] == triphones[FIRST, numbers["eh"], numbers["z"], numbers["n"], 0]
    assert found.states[found.tokens == 1][-1] == triphones[LAST, numbers["er"], numbers["t"], numbers["y"], 2]


def test_a_beam_that_finds_no_path_is_widened(acoustics, features):
    wrong = [{phones: 0.0} for phones in PHONES[::-1] * 2]
    assert acoustics.general.align(features, wrong, beams=(5.0,)) is None
    assert acoustics.general.align(features, wrong) is not None
