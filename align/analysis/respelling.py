"""Find the phones that best fit several tokens of one word, all at once."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from align.arrays import Floats
from align.decoding.aligner import Aligner, Alignment, Phones
from align.decoding.window import LARGEST_MARGIN, scores_in_place

# A token as it was spoken: its utterance's aligner, features and alignment, and its position there.
Spoken = tuple[Aligner, Floats, Alignment, int]

_ROUNDS = 4
_ALPHABET_SIZE = 12  # the phones heard most often, which edits may use besides the canonical ones
_EDIT_COST = 3.0  # nats a token that each step away from the best so far must gain
_PHONE_COST = 4.0  # nats a token; more phones always fit a little better


def respell(tokens: Sequence[Spoken], canonical: Phones, heard: Sequence[Phones], vowels: Collection[str]) -> Phones:
    """Return the pronunciation that best fits all of `tokens`, by hill climbing.

    It starts from the best of `canonical` and what the phone loop `heard`, and changes one phone at a
    time while that helps. Every new candidate must have one of `vowels`.
    """
    phone_counts = Counter(phone for phones in heard for phone in phones)
    commonest = [phone for phone, _ in phone_counts.most_common(_ALPHABET_SIZE)]
    alphabet = sorted({*canonical, *commonest})
    best, candidates = canonical, [*heard]
    for done in range(_ROUNDS):
        rivals = {phones for phones in candidates if phones != best and any(phone in vowels for phone in phones)}
        candidates = [best, *sorted(rivals)]
        totals = {phones: -len(tokens) * _cost(phones, best) for phones in candidates}
        for aligner, features, alignment, token in tokens:
            for phones, score in scores_in_place(aligner, features, alignment, token, candidates).items():
                totals[phones] += max(score, -LARGEST_MARGIN)
        winner = max(totals, key=totals.__getitem__)
        if winner == best and done > 0:  # the first round tried only what was heard, and no edits
            break
        best, candidates = winner, list(_edits(winner, alphabet, vowels))
    return best


def _cost(phones: Phones, best: Phones) -> float:
    """Return the penalty on a candidate, in nats a token: for its length, and for differing from `best`."""
    edit_cost = 0.0 if phones == best else _EDIT_COST
    return _PHONE_COST * len(phones) + edit_cost


def _edits(phones: Phones, alphabet: Sequence[str], vowels: Collection[str]) -> Iterator[Phones]:
    """Yield the pronunciations within one deletion, insertion or substitution of `phones`, some more than once.

    No insertion doubles a phone. A consonant is replaced by a consonant of `alphabet`, and a vowel by any vowel.
    """
    for position in range(len(phones) + 1):
        before, here, after = phones[:position], phones[position : position + 1], phones[position + 1 :]
        yield before + after
        for phone in alphabet:
            if phone not in phones[max(position - 1, 0) : position + 1]:
                yield (*before, phone, *here, *after)
            if here and (phone in vowels) == (here[0] in vowels):
                yield (*before, phone, *after)
        if here and here[0] in vowels:
            yield from ((*before, vowel, *after) for vowel in vowels)
