"""Read labels, times and confidences off the final alignments."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from align.decoding.aligner import Aligner, Alignment, VariantScores
from align.decoding.boundaries import refine
from align.features.frames import boundary_seconds
from align.models.mdef import STATES
from festvox_plugin.labelling.features import RecordingFeatures
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.labels import SHORTEST_PAUSE, Label, LabelledUtterance, Segment, even_segments, padded
from festvox_plugin.records.speech import Phones, phones_of

_TEMPERATURE = 24.0  # nats of margin that make odds of e to 1
_DOUBT = 4.0  # nats: the margin at which a second listener agrees half the time, and the scale of its odds
_MOST_RIVALS = 5


def labelled(
    state: LabellingState,
    number: int,
    sound: RecordingFeatures,
    text: str,
    audio: Path,
    trusted: Mapping[str, Sequence[Phones]],
) -> LabelledUtterance:
    recordings, variants = state.recordings, state.variants
    alignment, tokens = recordings.alignments[number], state.tokens_of(number)
    canonicals = [phones_of(variants.tokens[token].canonical) for token in tokens]
    scores = [state.scores.get(token, {choice: 0.0}) for token, choice in zip(tokens, alignment.choices, strict=True)]
    scores = [each if choice in each else {choice: 0.0} for each, choice in zip(scores, alignment.choices, strict=True)]
    # A model that has never heard the speaker gives a second opinion on each change.
    pairs = [
        {choice: 0.0} if choice in trusted.get(variants.tokens[token].word, ()) else {choice: 0.0, canonical: 0.0}
        for token, choice, canonical in zip(tokens, alignment.choices, canonicals, strict=True)
    ]
    second = _rescored(recordings.acoustics.unadapted, sound, pairs)

    labels = []
    for position, token in enumerate(tokens):
        canonical, realised = canonicals[position], alignment.choices[position]
        ranked = sorted(scores[position], key=scores[position].__getitem__, reverse=True)
        blind = _sounds_alike(recordings.general, canonical, realised)
        labels.append(
            Label(
                word=variants.tokens[token].word,
                canonical=canonical,
                realised=realised,
                confidence=round(_share(scores[position], realised), 4),
                support=round(_support(scores[position] if blind else second[position], canonical, realised), 3),
                rivals=tuple(phones for phones in ranked if phones != realised)[:_MOST_RIVALS],
                rules=tuple(rule.name or rule.text for rule in state.chosen[token].rules),
            )
        )
    segments = padded(list(_segments(recordings.general, sound, alignment)), variants.phone_set.pause)
    return LabelledUtterance(
        id=variants.utterances[number].id, text=text, audio=audio, tokens=tuple(labels), segments=segments
    )


def _rescored(aligner: Aligner, sound: RecordingFeatures, options: list[dict[Phones, float]]) -> list[VariantScores]:
    if any(len(each) > 1 for each in options) and (found := aligner.align(sound.features, options)):
        return list(found.rivals)
    return list(options)


def _share(scores: VariantScores, phones: Phones) -> float:
    odds = {variant: math.exp(score / _TEMPERATURE) for variant, score in scores.items()}
    return odds[phones] / sum(odds.values())


def _support(scores: VariantScores, canonical: Phones, realised: Phones) -> float:
    if canonical == realised:
        return 1.0
    return 0.5 + 0.5 * math.tanh((scores[realised] - scores.get(canonical, -1e3) - _DOUBT) / _DOUBT / 2)


def _sounds_alike(general: Aligner, one: Phones, other: Phones) -> bool:
    """Whether the general model cannot tell two variants apart, as with `ah` and `ax`."""
    tying = general.tying
    if len(one) != len(other) or not len(tying.senones):
        return False
    first, second = (tying.senones[tying.monophones[[tying.numbers[p] for p in phones], 0]] for phones in (one, other))
    return bool(np.all(first == second))


def _segments(aligner: Aligner, sound: RecordingFeatures, alignment: Alignment) -> Iterator[Segment]:
    edges = np.append(np.flatnonzero(alignment.onsets), len(alignment.onsets))
    times = np.array([sound.offset + boundary_seconds(frame) for frame in refine(sound.features, edges).tolist()])
    times[0], times[-1] = sound.offset, min(times[-1], sound.duration)
    phones, steps = np.divmod(aligner.tying.phone_states[alignment.states], STATES)
    if alignment.tokens[0] < 0:
        times[0] = 0.0
    if alignment.tokens[-1] < 0:
        times[-1] = sound.duration
    shares = np.add.reduceat(steps[:, None] < np.arange(1, STATES), edges[:-1]) / np.diff(edges)[:, None]
    inner = (times[:-1, None] + shares * np.diff(times)[:, None]).round(4).tolist()
    ends = times.round(4).tolist()
    if times[0] > 0:
        yield from even_segments((aligner.tying.phones[0],), 0.0, ends[0], 0)
    for index, frame in enumerate(edges[:-1].tolist()):
        phone = aligner.tying.phones[phones[frame]]
        yield Segment(phone, ends[index], ends[index + 1], int(alignment.tokens[frame]) + 1, tuple(inner[index]))
    if sound.duration - times[-1] >= SHORTEST_PAUSE:
        yield from even_segments((aligner.tying.phones[0],), ends[-1], round(sound.duration, 4), 0)
