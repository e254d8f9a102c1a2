"""Keep a changed word well formed: the Python twin of scheme/syllables.scm."""

from collections import defaultdict
from collections.abc import Container, Iterable
from itertools import takewhile

from festvox_plugin.records.speech import Phones, Pronunciation, Syllable, Token, phones_of

_FEWEST_WORDS = 2  # that must begin with a cluster; one may be a foreign name


def legal_onsets(tokens: Iterable[Token], vowels: frozenset[str]) -> frozenset[Phones]:
    """Return the onsets that the language allows, going by how the words of a database begin."""
    words: dict[Phones, set[str]] = defaultdict(set)
    for token in tokens:
        words[onset_of(phones_of(token.canonical), vowels)].add(token.word)
    return frozenset(
        onset for onset in words if len(onset) == 1 or (len(onset) > 1 and len(words[onset]) >= _FEWEST_WORDS)
    )


def onset_of(phones: Phones, vowels: frozenset[str]) -> Phones:
    """Return the consonants before the first vowel."""
    return tuple(takewhile(lambda phone: phone not in vowels, phones))


def well_formed(
    new: Pronunciation, old: Pronunciation, vowels: frozenset[str], onsets: Container[Phones]
) -> Pronunciation | None:
    """Return `new`, a change to `old`, in syllables that the language allows; or None if it cannot be said.

    A word must keep a vowel. One that gains or loses a syllable is cut afresh, by the maximal onset principle.
    """
    if not new or (vowels.isdisjoint(phones_of(new)) and not vowels.isdisjoint(phones_of(old))):
        return None
    if len(new) == len(old):
        return new
    first_onset = onset_of(new[0].phones, vowels)
    if len(first_onset) > max(len(onset_of(old[0].phones, vowels)), 1) and first_onset not in onsets:
        return None
    syllables = [new[0]]
    for phones, stress in new[1:]:
        before = syllables.pop()
        coda = onset_of(before.phones[::-1], vowels)[::-1]
        onset = onset_of(phones, vowels)
        cluster = coda + onset
        cut = next((start for start in range(len(coda)) if cluster[start:] in onsets), len(coda))
        if len(coda) == len(before.phones):  # a syllabic consonant stays where it is
            cut = len(coda)
        moved = coda[cut:]
        syllables.append(Syllable(before.phones[: len(before.phones) - len(moved)], before.stress))
        syllables.append(Syllable(moved + phones, stress))
    return tuple(syllables)
