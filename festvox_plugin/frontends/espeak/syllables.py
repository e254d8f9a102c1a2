"""Part IPA phones into syllables, by sonority alone, so that a word is parted alike in any text."""

from collections.abc import Sequence
from itertools import pairwise

from festvox_plugin.formats.ipa_features import festival_features, is_vowel, segments
from festvox_plugin.frontends.espeak.phones import Sounds
from festvox_plugin.records.speech import Pronunciation, Syllable

_GLIDES, _RHOTICS, _NEVER_FIRST = "jwɥ", "rɾɹʁʀɽɻ", "ŋ"


def syllabify(sounds: Sounds) -> Pronunciation:
    """Return a syllable for each vowel. It takes the consonants before it that most languages allow in an onset."""
    phones = tuple(sound.phone for sound in sounds)
    nuclei = [index for index, phone in enumerate(phones) if is_vowel(phone)]
    if not nuclei:
        return (Syllable(phones, 0),)
    starts = [0, *(second - _onset_length(phones[first + 1 : second]) for first, second in pairwise(nuclei))]
    spans = pairwise([*starts, len(phones)])
    return tuple(
        Syllable(phones[start:end], sounds[nucleus].stress) for (start, end), nucleus in zip(spans, nuclei, strict=True)
    )


def _onset_length(consonants: Sequence[str]) -> int:
    """Return how many of the consonants between two vowels go with the second."""
    if not consonants or consonants[-1] in _NEVER_FIRST:
        return 0
    start = len(consonants) - 1
    while start > 0 and _is_cluster(consonants[start - 1], consonants[start]):
        start -= 1
    return len(consonants) - start


def _is_cluster(first: str, second: str) -> bool:
    """Whether two consonants can begin a syllable: one before a glide, or pairs such as pl, tr and fr."""
    letter, features = segments(second)[0][0], festival_features(first)
    if letter in _GLIDES:
        return first not in _GLIDES + _NEVER_FIRST
    is_sibilant = features["ctype"] == "f" and features["cplace"] in "ap"
    if features["ctype"] not in "sf" or is_sibilant or first[0] in _RHOTICS:
        return False
    return letter in _RHOTICS or (festival_features(second)["ctype"] == "l" and features["cplace"] not in "ad")
