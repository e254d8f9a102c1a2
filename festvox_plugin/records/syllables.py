"""Align two phone strings, and carry a word's syllables and stress over to new phones."""

from collections.abc import Sequence
from functools import cache

from festvox_plugin.records.speech import Phones, Pronunciation, Syllable, phones_of

_VOWEL_FOR_CONSONANT = 1.9  # the cost of that substitution: just under a deletion and an insertion


def resyllabified(base: Pronunciation, outputs: Sequence[Phones], vowels: frozenset[str]) -> Pronunciation:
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
            start, stress = 0, old.stress
            for nucleus in nuclei[1:]:
                onset = nucleus if phones[nucleus - 1] in vowels else nucleus - 1
                syllables.append(Syllable(phones[start:onset], stress))
                start, stress = onset, 0
            syllables.append(Syllable(phones[start:], stress))
        elif syllables:
            syllables[-1] = Syllable(syllables[-1].phones + phones, syllables[-1].stress)
        else:
            stranded = phones
    return (Syllable(stranded, 0),) if stranded else tuple(syllables)


@cache
def respelled(base: Pronunciation, marked: Phones, vowels: frozenset[str]) -> Pronunciation:
    """Return the phones `marked` in the syllables of `base`. A mark, as in "ax 0", sets a syllable's stress."""
    phones = tuple(phone.partition(" ")[0] for phone in marked)
    if phones != phones_of(base):
        base = resyllabified(base, align_phones(phones_of(base), phones, vowels), vowels)
    marks = (phone.partition(" ")[2] for phone in marked)
    syllables = []
    for syllable in base:
        mark = max(next(marks) for _ in syllable.phones)
        syllables.append(Syllable(syllable.phones, int(mark or syllable.stress)))
    return tuple(syllables)


@cache
def align_phones(old: Phones, new: Phones, vowels: frozenset[str]) -> tuple[Phones, ...]:
    """Return what each phone of `old` became in `new`: no phone, one or several.

    This is a Levenshtein alignment in which vowels pair with vowels where they can.
    """

    def substitution(i: int, j: int) -> float:
        if old[i] == new[j]:
            return 0
        return 1 if (old[i] in vowels) == (new[j] in vowels) else _VOWEL_FOR_CONSONANT

    # cost[i][j] is that of turning old[:i] into new[:j].
    cost = [[float(i + j) for j in range(len(new) + 1)] for i in range(len(old) + 1)]
    for i in range(len(old)):
        for j in range(len(new)):
            cost[i + 1][j + 1] = min(cost[i][j] + substitution(i, j), cost[i][j + 1] + 1, cost[i + 1][j] + 1)

    outputs: list[Phones] = [()] * len(old)
    i, j = len(old), len(new)
    while j > 0:
        deleted = i > 0 and cost[i][j] == cost[i - 1][j] + 1
        if deleted:
            i -= 1
            continue
        paired = i > 0 and cost[i][j] == cost[i - 1][j - 1] + substitution(i - 1, j - 1)
        owner = max(i - 1, 0)  # an inserted phone goes with the one before it
        outputs[owner] = (new[j - 1], *outputs[owner])
        j -= 1
        if paired:
            i -= 1
    return tuple(outputs)


@cache
def edit_distance(source: Phones, target: Phones) -> int:
    """Return the Levenshtein distance: the fewest substitutions, deletions and insertions."""
    if source == target:
        return 0
    row = list(range(len(target) + 1))
    for i, source_phone in enumerate(source):
        above, row = row, [i + 1]
        for j, target_phone in enumerate(target):
            diagonal = above[j] if source_phone == target_phone else above[j] + 1
            row.append(min(diagonal, above[j + 1] + 1, row[j] + 1))
    return row[-1]
