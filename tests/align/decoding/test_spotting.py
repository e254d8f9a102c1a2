"""Finding a text in scores that are made up: each phone lasts four steps, and fits only its own halves."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from align.decoding.spotting import HALVES, UNWRITTEN, Filler, build_chain, hear_phones, spot
from align.decoding.text_index import TextIndex

PHONES = 30  # the last is in no text
FILLER = Filler(step=0.3, jump=1.0)


def _scores(phones):
    columns = np.repeat([phone * HALVES + half for phone in phones for half in range(HALVES)], 2)
    return np.where(columns[:, None] == np.arange(PHONES * HALVES), 0, -1).astype(np.float32)


def _chain(words):
    return build_chain(words, np.ones(len(words) + 1, int))


def _found(words, phones, **keywords):
    return spot(_scores(phones), _chain(words), FILLER, **keywords).tokens[2::4].tolist()


def test_a_path_passes_over_unread_text_and_unwritten_speech():
    words = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    assert _found(words, [1, 2, 3, 29, 29, 7, 8, 9]) == [0, 0, 0, UNWRITTEN, UNWRITTEN, 2, 2, 2]


def test_a_refrain_is_taken_for_the_one_that_comes_next():
    words = [[1, 2, 3], [4, 5, 6], [1, 2, 3], [7, 8, 9], [1, 2, 3]]
    assert [_found(words, [1, 2, 3], after_token=token) for token in (1, 3)] == [[2, 2, 2], [4, 4, 4]]


@settings(max_examples=10)
@given(st.integers(0, 2950))
def test_a_passage_of_a_long_text_is_shortlisted_and_found(first):
    words = np.random.default_rng(0).integers(1, PHONES - 1, (3000, 4))
    index, scores = TextIndex(_chain(words.tolist())), _scores(words[first : first + 50].ravel())
    chain = index.chain_of(index.shortlist(hear_phones(scores)))
    assert len(np.unique(chain.tokens)) < len(words) / 3
    assert spot(scores, chain, FILLER).tokens[::16].tolist() == list(range(first, first + 50))
