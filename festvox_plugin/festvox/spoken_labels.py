"""Broaden labels to the pronunciations that a voice will be asked for.

A statistical voice learns how each phone sounds in each context. A variant that its rules never speak takes those
examples away from the phones that it will be asked for, and gives them to phones that it will not.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

from festvox_plugin.frontends.analysis import analyse
from festvox_plugin.frontends.voice import Voice
from festvox_plugin.guards.distance import phonetic_distance
from festvox_plugin.outputs.speaking import rules_prelude
from festvox_plugin.predictors.examples import Key, key_of
from festvox_plugin.records.labels import Label, LabelledUtterance, Labels, Segment, even_segments
from festvox_plugin.records.speech import Phones, PhoneSet, Pronunciation, phones_of
from festvox_plugin.runtime.work import Work

SpokenForms = Mapping[Key, Mapping[Phones, Pronunciation]]  # each word's forms, with their syllables

# While prompts are built an installed voice has its rules off, and borrows diphones that would limit them.
_RULES_ON = "(set! postlex_off_switches nil) (Parameter.set 'Synth_Method 'None)"


def spoken_forms(labels: Labels, voice: Voice, rules: Path, work: Work) -> SpokenForms:
    """Return the forms that the file `rules` gives each word anywhere in the labelled texts."""
    texts = {utterance.id: utterance.text for utterance in labels.utterances}
    predicted, _ = analyse(texts, voice, work, prelude=f"{rules_prelude(rules, voice)} {_RULES_ON}")
    canonical = {analysis.id: analysis.tokens for analysis in labels.analyses}
    forms: dict[Key, dict[Phones, Pronunciation]] = defaultdict(dict)
    for utterance in predicted:
        for before, after in zip(canonical[utterance.id], utterance.tokens, strict=False):
            if before.word == after.word:
                forms[key_of(before)].setdefault(phones_of(after.canonical), after.canonical)
    return dict(forms)


def broadened(labels: Labels, forms: SpokenForms) -> Labels:
    """Return `labels` with each token's phones replaced by the nearest of its canonical and spoken forms."""
    utterances = []
    for utterance in labels.utterances:
        tokens = tuple(_nearest(label, forms, labels.phone_set) for label in utterance.tokens)
        relabelled = replace(utterance, tokens=tokens)
        utterances.append(replace(relabelled, segments=tuple(_segments(relabelled))))
    return replace(labels, utterances=utterances)


def _nearest(label: Label, forms: SpokenForms, phone_set: PhoneSet) -> Label:
    """Return `label` with the nearest phones that may be spoken. A tie goes to the rules, and a correction stays."""
    if label.status == "corrected" or label.realised == label.canonical:
        return label
    choices = [*forms.get((label.word, label.canonical), ()), label.canonical]
    return replace(label, realised=min(choices, key=partial(phonetic_distance, label.realised, phone_set=phone_set)))


def _segments(utterance: LabelledUtterance) -> Iterator[Segment]:
    """Yield segments that fit the tokens. Where the number of phones has changed, they share their token's time."""
    for position, group in groupby(utterance.segments, lambda segment: segment.position):
        old = list(group)
        phones = utterance.tokens[position - 1].realised if position else tuple(segment.phone for segment in old)
        if len(phones) == len(old):
            yield from (segment._replace(phone=phone) for segment, phone in zip(old, phones, strict=True))
        else:
            yield from even_segments(phones, old[0].start, old[-1].end, position)
