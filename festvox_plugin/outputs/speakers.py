"""speakers.tsv: the words that several speakers say differently."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from festvox_plugin.formats.spreadsheet import format_table
from festvox_plugin.records.labels import LabelledUtterance

Forms = Counter[str]  # phones, separated by spaces -> tokens


class Difference(NamedTuple):
    """A word whose forms are not the same for all speakers."""

    word: str
    evidence: float  # nats by which each speaker's own shares explain the tokens better than shared ones do
    forms: dict[str, dict[str, int]]  # speaker -> phones -> tokens, commonest first; only speakers who say the word

    def cell(self, speaker: str, most: int | None = None) -> str:
        """Return a speaker's `most` commonest forms, as in "t ax 31, t uw 4"."""
        return ", ".join(f"{form} {count}" for form, count in list(self.forms.get(speaker, {}).items())[:most])


def word_forms(utterances: list[LabelledUtterance]) -> dict[str, Forms]:
    """Count the realised forms of each word, outside suspect utterances."""
    forms: dict[str, Forms] = defaultdict(Counter)
    for utterance in utterances:
        for label in () if utterance.suspect else utterance.tokens:
            forms[label.word][" ".join(label.realised)] += 1
    return forms


def differences(speakers: Mapping[str, Mapping[str, Forms]]) -> list[Difference]:
    """Return the words whose shares of forms differ between speakers, the surest first."""
    by_word: dict[str, dict[str, Forms]] = defaultdict(dict)
    for speaker, words in speakers.items():
        for word, forms in words.items():
            by_word[word][speaker] = forms
    found = []
    for word, own in by_word.items():
        pooled = sum(own.values(), Counter[str]())
        evidence = round(sum(map(_log_likelihood, own.values())) - _log_likelihood(pooled), 1)
        if evidence > 0:
            found.append(Difference(word, evidence, {name: dict(forms.most_common()) for name, forms in own.items()}))
    return sorted(found, key=lambda difference: (-difference.evidence, difference.word))


def format_differences(speakers: list[str], found: list[Difference]) -> str:
    """Return the text of speakers.tsv: a row for each word, and a column for each speaker."""
    rows = ((difference.word, difference.evidence, *map(difference.cell, speakers)) for difference in found)
    return format_table(("word", "evidence", *speakers), rows)


def _log_likelihood(forms: Forms) -> float:
    """Return the log-likelihood of some counts under their own relative frequencies, in nats."""
    return sum(count * math.log(count / forms.total()) for count in forms.values())
