"""Find the phones that best fit several tokens of one word, all at once."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from align.arrays import Floats
from align.decoding.aligner import Aligner, Alignment, Phones
from align.decoding.window import LARGEST_MARGIN, scores_in_place

Spoken = tuple[
    Aligner, Floats, Alignment, int
]  # an utterance's models, features and alignment, and the token's place in it

_ROUNDS = 4
_EDIT_COST = 3.0  # nats a token that each step away from the best so far must gain
_PHONE_COST = 4.0  # nats a token; more phones always fit a little better


def respell(tokens: Sequence[Spoken], canonical: Phones, heard: Sequence[Phones], vowels: Collection[str]) -> Phones:
    """Start from the best of `canonical` and what was `heard`, and change a phone at a time while that helps."""
    alphabet = sorted({*canonical, *dict(Counter(phone for phones in heard for phone in phones).most_common(12))})
    best, candidates = canonical, [*heard]
    for done in range(_ROUNDS):
        candidates = [best, *sorted({c for c in candidates if c != best and any(phone in vowels for phone in c)})]
        totals = {
            phones: -len(tokens) * (_PHONE_COST * len(phones) + _EDIT_COST * (phones != best)) for phones in candidates
        }
        for aligner, features, alignment, token in tokens:
            for phones, score in scores_in_place(aligner, features, alignment, token, candidates).items():
                totals[phones] += max(score, -LARGEST_MARGIN)
        winner = max(totals, key=totals.__getitem__)
        if winner == best and done:
            break
        best, candidates = winner, list(_edits(winner, alphabet, vowels))
    return best


def _edits(phones: Phones, alphabet: Sequence[str], vowels: Collection[str]) -> Iterator[Phones]:
    for at in range(len(phones) + 1):
        before, here, after = phones[:at], phones[at : at + 1], phones[at + 1 :]
        yield before + after
        for phone in alphabet:
            if phone not in phones[max(at - 1, 0) : at + 1]:
                yield (*before, phone, *here, *after)
            if here and (phone in vowels) == (here[0] in vowels):
                yield (*before, phone, *after)
        if here and here[0] in vowels:
            yield from ((*before, vowel, *after) for vowel in vowels)
