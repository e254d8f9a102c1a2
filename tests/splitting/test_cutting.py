"""Clauses of a text, and the choice of cuts."""

from itertools import accumulate, pairwise

from hypothesis import given
from hypothesis import strategies as st

from festvox_plugin.formats.text import letters
from festvox_plugin.splitting.clauses import clauses_of, without_markup
from festvox_plugin.splitting.cutting import LONGEST, SHORTEST, choose_cuts
from festvox_plugin.splitting.records import Break, Pause, Phrase


def _clauses(text):
    return [(text[clause[0].start : clause[-1].end], clause[-1].after.name) for clause in clauses_of(text)]


def _run(lengths):
    """Return phrases of one token each, with these lengths in seconds and half a second between them."""
    starts = accumulate((length + 0.5 for length in lengths), initial=0.0)
    pauses = [Pause(start, start + 0.5, start + 0.25) for start in starts]
    return [Phrase(range(token, token + 1), *around) for token, around in enumerate(pairwise(pauses))]


def _cut(lengths, inner, first=Break.SENTENCE):
    return [list(cut.tokens) for cut in choose_cuts(_run(lengths), [first, *inner, Break.SENTENCE])]


def test_clauses_end_at_punctuation_but_not_at_abbreviations():
    assert _clauses("TITLE\n\nMr. J. Doe left; « Quoi ? » dit-il. Yes—no.") == [
        ("TITLE", "HEADING"),
        ("Mr. J. Doe left;", "CLAUSE"),
        ("« Quoi ? »", "CLAUSE"),
        ("dit-il.", "SENTENCE"),
        ("Yes—", "CLAUSE"),
        ("no.", "PARAGRAPH"),
    ]


def test_lines_are_clauses_only_where_there_is_no_punctuation():
    assert len(_clauses("one two\nthree four\nfive")) == 3
    assert len(_clauses("One two\nthree four. Five\nsix.")) == 2


def test_markup_is_no_part_of_a_text():
    assert without_markup("# I\nA _good\nword_[12], **and** a_b.[*] [sic] * *") == "I\nA good\nword, and a_b. [sic] * *"


@given(st.text("ab1 \n.,!«»—-[]“。", max_size=60))
def test_the_clauses_have_every_letter_once_and_in_order(text):
    assert letters("".join(clause for clause, _ in _clauses(text))) == letters(text)


def test_sentences_are_parted_unless_one_would_be_too_short():
    assert _cut([3, 3, 0.5], [Break.SENTENCE, Break.SENTENCE]) == [[0], [1, 2]]


def test_a_sentence_is_cut_at_a_clause_only_if_it_is_too_long():
    assert _cut([4, 4], [Break.CLAUSE]) == [[0, 1]]
    assert _cut([6, 6, 6], [Break.WORD, Break.CLAUSE]) == [[0, 1], [2]]


def test_a_part_of_a_clause_is_left_out():
    assert _cut([3, 3], [Break.CLAUSE], first=Break.WORD) == [[1]]


@given(st.lists(st.tuples(st.floats(0.1, 20), st.sampled_from(Break)), min_size=1, max_size=12))
def test_cuts_are_in_order_of_a_usable_length_and_between_written_words(phrases):
    lengths, breaks = [length for length, _ in phrases], [Break.SENTENCE, *(after for _, after in phrases)]
    cuts = choose_cuts(_run(lengths), breaks)
    assert all(SHORTEST <= cut.seconds <= LONGEST for cut in cuts)
    assert all(one.times[1] <= other.times[0] for one, other in pairwise(cuts))
    assert all(Break.NONE not in (breaks[cut.tokens.start], breaks[cut.tokens.stop]) for cut in cuts)
