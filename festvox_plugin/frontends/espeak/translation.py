"""Learn to write eSpeak NG's phones in those of a dictionary, from the words that both can say.

Each of eSpeak NG's phones stands for none, one or two of the dictionary's. The table is trained by Viterbi EM, as
letter-to-phone alignments are.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from festvox_plugin.database.dictionary import Dictionary, unmarked
from festvox_plugin.formats.ipa_features import nearest
from festvox_plugin.frontends.espeak.library import Language
from festvox_plugin.frontends.espeak.reading import read_alone
from festvox_plugin.records.speech import Phones

Translation = Mapping[str, Phones]  # one of eSpeak NG's phones -> the dictionary's
_Counts = dict[str, Counter[Phones]]

_FEWEST_WORDS = 100  # a dictionary with fewer only overrides some words, and is taken to be in eSpeak NG's phones
_MOST_WORDS = 2000
_PASSES = 3
_LONGEST_OUTPUT = 2  # phones
_UNSEEN = (0.1, 0.1, 0.01)  # what an output of 0, 1 or 2 phones counts before it has been seen
_FEWEST_SEEN = 3  # times, for a phone to have an entry of its own


def learn_translation(dictionary: Dictionary, language: Language) -> Translation:
    """Return the commonest counterpart of each of eSpeak NG's phones; an empty table if the dictionary is small."""
    words = sorted(word for word in dictionary.entries if word.isalpha() or not word.isascii())
    if len(words) < _FEWEST_WORDS:
        return {}
    pairs = []
    for word, parts in read_alone(words[:: 1 + len(words) // _MOST_WORDS], language).items():
        sounds = [sound for part in parts for sound in part]
        if word in dictionary.entries and not any(sound.borrowed for sound in sounds):
            pairs.append((tuple(sound.phone for sound in sounds), unmarked(dictionary.forms(word)[0])))

    counts = _first_counts(pairs)
    for _ in range(_PASSES):
        counts = _recount(pairs, counts)
    return {phone: seen.most_common(1)[0][0] for phone, seen in sorted(counts.items()) if seen.total() >= _FEWEST_SEEN}


def translate(phone: str, translation: Translation) -> Phones:
    """Return the dictionary's phones for `phone`, or else for the nearest one that has some."""
    if phone in translation:
        return translation[phone]
    return translation[nearest(phone, (known for known, output in translation.items() if output))]


def _first_counts(pairs: Sequence[tuple[Phones, Phones]]) -> _Counts:
    """Pair off the phones of the words that are as long in both."""
    counts: _Counts = defaultdict(Counter)
    for ours, theirs in pairs:
        if len(ours) == len(theirs):
            for phone, other in zip(ours, theirs, strict=True):
                counts[phone][other,] += 1
    return counts


def _recount(pairs: Sequence[tuple[Phones, Phones]], counts: _Counts) -> _Counts:
    new_counts: _Counts = defaultdict(Counter)
    for ours, theirs in pairs:
        for phone, output in zip(ours, _best_outputs(ours, theirs, counts), strict=False):
            new_counts[phone][output] += 1
    return new_counts


def _best_outputs(ours: Phones, theirs: Phones, counts: _Counts) -> tuple[Phones, ...]:
    """Return the likeliest part of `theirs` for each of `ours`, or nothing if they are too unlike in length."""
    # For the number of their phones used so far: the best log score, and the outputs that reach it.
    best: dict[int, tuple[float, tuple[Phones, ...]]] = {0: (0.0, ())}
    for phone in ours:
        extended: dict[int, tuple[float, tuple[Phones, ...]]] = {}
        for start, (score, outputs) in best.items():
            for end in range(start, min(start + _LONGEST_OUTPUT, len(theirs)) + 1):
                output = theirs[start:end]
                total = score + math.log(counts[phone][output] + _UNSEEN[len(output)])
                if end not in extended or total > extended[end][0]:
                    extended[end] = (total, (*outputs, output))
        best = extended
    return best[len(theirs)][1] if len(theirs) in best else ()
