"""Carry a word's syllables and stress over to new phones."""

from collections.abc import Sequence
from functools import cache

from festvox_plugin.records.speech import Phones, Pronunciation, Syllable, phones_of


def rewritten(base: Pronunciation, outputs: Sequence[Phones], vowels: frozenset[str]) -> Pronunciation:
    """Return `base` with each phone replaced by its output, as `postlex_resyllabify` does in Scheme.

    A syllable that loses its vowel joins the one before it, or else the one after. A second vowel
    begins an unstressed syllable, and takes one consonant with it.
    """
    remaining = iter(outputs)
    syllables: list[Syllable] = []
    stranded: Phones = ()
    for old in base:
        phones = stranded + tuple(phone for _ in old.phones for phone in next(remaining))
        nuclei = [index for index, phone in enumerate(phones) if phone in vowels]
        stranded = ()
        if nuclei:
            cuts = [0, *(index - (phones[index - 1] not in vowels) for index in nuclei[1:]), len(phones)]
            syllables += [Syllable(phones[cuts[n] : cuts[n + 1]], 0 if n else old.stress) for n in range(len(nuclei))]
        elif syllables:
            syllables[-1] = Syllable(syllables[-1].phones + phones, syllables[-1].stress)
        else:
            stranded = phones
    return (Syllable(stranded, 0),) if stranded else tuple(syllables)


@cache
def respelled(base: Pronunciation, marked: Phones, vowels: frozenset[str]) -> Pronunciation:
    """Return the phones `marked` in the syllables of `base`. A mark, as in "ax 0", sets a syllable's stress."""
    phones = tuple(phone.partition(" ")[0] for phone in marked)
    same = phones == phones_of(base)
    marks = iter(phone.partition(" ")[2] for phone in marked)
    return tuple(
        Syllable(syllable.phones, int(max(next(marks) for _ in syllable.phones) or syllable.stress))
        for syllable in (base if same else rewritten(base, pair_phones(phones_of(base), phones, vowels), vowels))
    )


@cache
def pair_phones(old: Phones, new: Phones, vowels: frozenset[str]) -> tuple[Phones, ...]:
    """Return what each phone of `old` became, by the fewest edits. Vowels pair with vowels where they can."""

    def swap(i: int, j: int) -> float:
        return 0 if old[i] == new[j] else 1 if (old[i] in vowels) == (new[j] in vowels) else 1.9

    cost = [[float(i + j) for j in range(len(new) + 1)] for i in range(len(old) + 1)]
    for i in range(len(old)):
        for j in range(len(new)):
            cost[i + 1][j + 1] = min(cost[i][j] + swap(i, j), cost[i][j + 1] + 1, cost[i + 1][j] + 1)

    outputs: list[Phones] = [()] * len(old)
    i, j = len(old), len(new)
    while j:
        if i and cost[i][j] == cost[i - 1][j] + 1:
            i -= 1
            continue
        paired = i > 0 and cost[i][j] == cost[i - 1][j - 1] + swap(i - 1, j - 1)
        owner = max(i - 1, 0)  # an inserted phone goes with the one before it
        outputs[owner] = (new[j - 1], *outputs[owner])
        i, j = i - paired, j - 1
    return tuple(outputs)


@cache
def edit_distance(one: Phones, other: Phones) -> int:
    row = list(range(len(other) + 1))
    for done, phone in enumerate(one if one != other else (), 1):
        above, row = row, [done]
        for column, against in enumerate(other):
            row.append(min(above[column] + (phone != against), above[column + 1] + 1, row[column] + 1))
    return row[-1] if one != other else 0
