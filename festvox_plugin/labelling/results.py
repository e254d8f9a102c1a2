"""Make the labels: read each token's realised pronunciation and its confidence off the final alignments."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from align.decoding.aligner import Aligner, VariantScores
from festvox_plugin.labelling.features import RecordingFeatures
from festvox_plugin.labelling.first_alignment import skipped_utterances
from festvox_plugin.labelling.preparation import Setup, Speech
from festvox_plugin.labelling.segments import phone_segments
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.labels import Label, LabelledUtterance, Labels, Verdict, with_edge_pauses
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.rules.rule import Rule
from festvox_plugin.runtime.work import Work

_TEMPERATURE = 24.0  # nats of margin that make odds of e to 1
_DOUBT = 4.0  # nats: the margin at which a second listener agrees half the time, and the scale of its odds
_UNSCORED = -1e3  # nats, for a canonical pronunciation that was not on offer
_MOST_RIVALS = 5
_FEW_UTTERANCES = 50


class Part(NamedTuple):
    """The labels of some utterances of a database."""

    utterances: Sequence[LabelledUtterance]
    skipped: Mapping[str, str]  # why each of the others was left out, by id


def labelled_part(setup: Setup, speech: Speech, state: LabellingState, work: Work, suspects: Mapping[int, str]) -> Part:
    """Return the labels of every aligned utterance."""
    database = setup.corpus.database

    def label(number: int) -> LabelledUtterance:
        name, sound = speech.utterances[number].id, speech.sounds[number]
        utterance = labelled(state, number, sound, database.texts[name], database.audio[name], setup.trusted_forms)
        return replace(utterance, suspect=suspects.get(number, ""))

    utterances = work.map("Weighing the labels", label, sorted(state.recordings.alignments))
    return Part(utterances, skipped_utterances(setup, speech, state))


def make_labels(
    setup: Setup, parts: Sequence[Part], *, rules: Sequence[Rule], verdicts: list[Verdict], changes: list[int]
) -> Labels:
    """Return the labels of all `parts` in the order of the database, with the record of how they were reached."""
    corpus, options, database = setup.corpus, setup.options, setup.corpus.database
    by_id = {utterance.id: utterance for part in parts for utterance in part.utterances}
    analyses = [analysis for analysis in corpus.utterances if analysis.id in by_id]
    skipped = {name: reason for part in parts for name, reason in part.skipped.items()}
    return Labels(
        database=database.root,
        settings={
            **corpus.settings(options),
            "model": setup.model.name,
            "method": options.method,
            "words": options.words and list(options.words),
        },
        phone_set=setup.parser.phone_set,
        utterances=[by_id[analysis.id] for analysis in analyses],
        analyses=analyses,
        rules=[str(rule) for rule in rules],
        forms=setup.trusted_forms,
        verdicts=verdicts,
        changes=changes,
        skipped=dict(sorted((corpus.skipped | skipped).items())),
        unknown_words=corpus.unknown_words,
        warnings=_warnings(setup, len(analyses)),
        read=database.summary(),
    )


def labelled(
    state: LabellingState,
    number: int,
    sound: RecordingFeatures,
    text: str,
    audio: Path,
    trusted: Mapping[str, Sequence[Phones]],
) -> LabelledUtterance:
    """Return the labels and segments of utterance `number`. A word's `trusted` forms need no second opinion."""
    recordings, variants = state.recordings, state.variants
    alignment = recordings.alignments[number]
    second_opinions = _second_opinions(state, number, sound, trusted)
    labels = []
    for token, realised, opinion in zip(state.tokens_of(number), alignment.choices, second_opinions, strict=True):
        canonical = phones_of(variants.tokens[token].canonical)
        scores = state.scores.get(token, {})
        if realised not in scores:
            scores = {realised: 0.0}
        ranked = sorted(scores, key=scores.__getitem__, reverse=True)
        indistinct = canonical == realised or _share_senones(recordings.general, canonical, realised)
        labels.append(
            Label(
                word=variants.tokens[token].word,
                canonical=canonical,
                realised=realised,
                confidence=round(_posterior(scores, realised), 4),
                support=round(_support(scores if indistinct else opinion, canonical, realised), 3),
                rivals=tuple(phones for phones in ranked if phones != realised)[:_MOST_RIVALS],
                rules=tuple(rule.name or rule.text for rule in state.chosen[token].rules),
            )
        )
    segments = with_edge_pauses(list(phone_segments(recordings.general, sound, alignment)), variants.phone_set.pause)
    return LabelledUtterance(
        id=variants.utterances[number].id, text=text, audio=audio, tokens=tuple(labels), segments=segments
    )


def _second_opinions(
    state: LabellingState, number: int, sound: RecordingFeatures, trusted: Mapping[str, Sequence[Phones]]
) -> Sequence[VariantScores]:
    """Score each token's realised phones against its canonical ones, by a model that has never heard the speaker."""
    offers: list[VariantScores] = []
    for token, realised in zip(state.tokens_of(number), state.recordings.alignments[number].choices, strict=True):
        if realised in trusted.get(state.variants.tokens[token].word, ()):
            offers.append({realised: 0.0})
        else:
            offers.append({realised: 0.0, phones_of(state.variants.tokens[token].canonical): 0.0})
    if all(len(offer) == 1 for offer in offers):
        return offers
    alignment = state.recordings.acoustics.unadapted.align(sound.features, offers)
    return alignment.rivals if alignment else offers


def _posterior(scores: VariantScores, phones: Phones) -> float:
    """Return the probability of one variant among those scored, by a tempered softmax."""
    odds = {variant: math.exp(score / _TEMPERATURE) for variant, score in scores.items()}
    return odds[phones] / sum(odds.values())


def _support(scores: VariantScores, canonical: Phones, realised: Phones) -> float:
    """Return the chance that a second listener hears the change: a logistic function of its margin."""
    if canonical == realised:
        return 1.0
    margin = scores[realised] - scores.get(canonical, _UNSCORED)
    return 0.5 + 0.5 * math.tanh((margin - _DOUBT) / _DOUBT / 2)


def _share_senones(general: Aligner, canonical: Phones, realised: Phones) -> bool:
    """Whether the general model cannot tell two pronunciations apart, as with `ah` and `ax`."""
    tying = general.tying
    if len(canonical) != len(realised) or not len(tying.senones):
        return False
    canonical_senones, realised_senones = (
        tying.senones[tying.monophones[[tying.numbers[phone] for phone in phones], 0]]
        for phones in (canonical, realised)
    )
    return bool(np.all(canonical_senones == realised_senones))


def _warnings(setup: Setup, utterances: int) -> list[str]:
    options, spare = setup.options, setup.corpus.database.spare
    warnings = []
    if setup.model.remark:
        warnings.append(setup.model.remark)
    if spare:
        warnings.append(f"Recordings with no text ({len(spare)}), such as {spare[0]}, were left out. See `check`.")
    warnings += setup.corpus.database.warnings
    speakers = len(set(setup.corpus.database.speakers.values()))
    if speakers > 1:
        warnings.append(
            f"The corpus names {speakers} speakers, who were taken as one. `build --by-speaker` parts them."
        )
    if utterances < _FEW_UTTERANCES and not options.speaker:
        warnings.append(f"Only {utterances} of the usual hundreds of utterances: expect few rules, and rough scores.")
    if options.variants and not setup.trusted_forms:
        warnings.append(f"{options.variants}: it gives no word any forms. Write, say: to  t uw | t ax")
    said = {token.word for analysis in setup.corpus.utterances for token in analysis.tokens}
    for word in options.words or ():
        if word not in said:
            warnings.append(f'"{word}" is in no prompt, so nothing was learned about it.')
        elif word not in setup.trusted_forms and not setup.user_rules:
            warnings.append(f'"{word}" has one known form, so it cannot vary. List its forms in a --variants file.')
    return warnings
