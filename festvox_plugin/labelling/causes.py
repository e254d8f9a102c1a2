"""Name the likely cause when a database's texts do not fit its recordings: a shift, a shuffle or another language.

Lengths tell these apart in any language. A long text goes with a long recording if only the pronunciations are wrong,
with a recording some places away if the texts are shifted, and with none if they are shuffled.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from align.analysis.fit import LengthMatch, contrast, length_match
from align.decoding.aligner import Alignment
from festvox_plugin.labelling.preparation import Setup
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.speech import phones_of

Item = TypeVar("Item")

_FARTHEST_SHIFT = 100  # places
_MOST_LENGTHS = 400  # recordings whose lengths are compared
_SHIFTS_HEARD = 4  # the likeliest by length, which are then aligned
_RECORDINGS_HEARD = 8
_SHIFT_GAIN = 1.5  # nats a frame that the right text gains on a wrong one, at the least
_SURE = 3.5  # standard deviations, for lengths alone to show one shift among all that are tried
_RELATED = 0.5  # the least correlation between the lengths of texts and of their own recordings
_RELATED_SIGNIFICANCE = 2.0
_RELATED_CONTRAST = 2.5  # nats a frame; a text has this much even when it is pronounced as another language


class Shift(NamedTuple):
    """A distance between recordings and their texts, with an example."""

    places: int
    recording: str  # the id of the first recording that shows it
    text: str  # the id that its text is listed under


def evenly(items: Sequence[Item], count: int) -> list[Item]:
    """Return at most `count` of `items`, evenly spread and in order."""
    if len(items) <= count:
        return list(items)
    return [items[index * len(items) // count] for index in range(count)]


def likely_cause(setup: Setup, state: LabellingState, poor: Sequence[int]) -> str:
    """Return the likely cause and its remedy, in whole sentences. `poor` numbers the utterances that fit poorly."""
    shift = find_shift(setup, state, poor)
    if shift:
        return shift_message(shift)
    other_languages = "give --espeak LANG, --dictionary FILE or --voice NAME"
    english = setup.corpus.voice.english
    if not _belong_together(state, poor):
        cause = "They seem to be shuffled, or to be those of other recordings. Listen to a few, and check the ids."
        return f"{cause} If the speech is not English, {other_languages}." if english else cause
    if english:
        return f"The speech seems to be in another language than English. If so, {other_languages}."
    advice = "Check that they suit the speech" + (", or try --model none." if setup.model.name != "none" else ".")
    return f"The speech seems to be in another language than the pronunciations or the model are for. {advice}"


def shift_message(shift: Shift) -> str:
    """Return the sentences that explain a shift."""
    return (
        f"The texts seem to be shifted by {abs(shift.places)}: the recording {shift.recording} says the text of "
        f"{shift.text}. Look for a line or a recording that is missing or extra, there or before."
    )


def find_shift(setup: Setup, state: LabellingState, poor: Sequence[int]) -> Shift | None:
    """Return the shift that gives the `poor` recordings their texts, with the ids sorted as numbers or as text."""
    database, utterances = setup.corpus.database, state.variants.utterances
    listed = list(database.texts)
    by_id = sorted(listed, key=_natural_order)
    for order in [by_id] if listed == by_id else [by_id, listed]:
        place_of = {name: place for place, name in enumerate(order)}
        number_at = {place_of[utterance.id]: number for number, utterance in enumerate(utterances)}
        places = sorted(place_of[utterances[number].id] for number in poor)
        for match in _likeliest_shifts(state, number_at, places):
            pairs = [
                (number_at[place], number_at[place + match.shift])
                for place in places
                if place + match.shift in number_at
            ]
            example = _example_of(state, match, pairs)
            if example:
                return Shift(match.shift, utterances[example[0]].id, utterances[example[1]].id)
    return None


def _natural_order(name: str) -> list[str]:
    """Return a sorting key that puts take2 before take10."""
    return [piece.zfill(20) if piece.isdigit() else piece for piece in re.split(r"(\d+)", name)]


def _phone_count(state: LabellingState, number: int) -> int:
    return sum(len(phones_of(token.canonical)) for token in state.variants.utterances[number].tokens)


def _likeliest_shifts(state: LabellingState, number_at: Mapping[int, int], places: Sequence[int]) -> list[LengthMatch]:
    """Return the shifts that best match the lengths of the recordings at `places` with those of the texts."""
    frames = {place: len(state.recordings.features[number_at[place]]) for place in evenly(places, _MOST_LENGTHS)}
    phones = {place: _phone_count(state, number) for place, number in number_at.items()}
    shifts = sorted(range(-_FARTHEST_SHIFT, _FARTHEST_SHIFT + 1), key=abs)[1:]
    matches = [length_match(frames, phones, shift) for shift in shifts]
    best = sorted(matches, key=lambda match: -match.significance)[:_SHIFTS_HEARD]
    return list(dict.fromkeys([*best, *matches[:2]]))  # one place either way is common enough to try anyway


def _example_of(state: LabellingState, match: LengthMatch, pairs: list[tuple[int, int]]) -> tuple[int, int] | None:
    """Return the first of `pairs` of a recording and a text that shows a shift, or None if the shift is not real."""
    recordings = state.recordings
    if not recordings.acoustics.pretrained:  # models that were trained on the wrong texts cannot confirm it
        return pairs[0] if match.significance > _SURE and match.correlation > _RELATED else None
    aligner = recordings.acoustics.unadapted

    def align(recording: int, text: int) -> Alignment | None:
        words = [{phones_of(token.canonical): 0.0} for token in state.variants.utterances[text].tokens]
        return aligner.align(recordings.features[recording], words)

    def is_right(pair: tuple[int, int]) -> bool:
        """Whether the shifted text beats the present one, and does not merely have a likelier length."""
        recording, text = pair
        features, shifted, present = recordings.features[recording], align(recording, text), align(recording, recording)
        if shifted is None or (present and shifted.score - present.score < _SHIFT_GAIN * len(features)):
            return False
        return contrast(aligner, features, shifted) > _RELATED_CONTRAST

    sample = evenly(pairs, _RECORDINGS_HEARD)
    right = [pair for pair, good in zip(sample, recordings.map("", is_right, sample), strict=True) if good]
    if len(right) <= max(len(sample) / 2, 1):
        return None
    earlier = pairs[: pairs.index(right[0])][:_RECORDINGS_HEARD]
    return next((pair for pair in earlier if is_right(pair)), right[0])


def _belong_together(state: LabellingState, poor: Sequence[int]) -> bool:
    """Whether the `poor` recordings have their own texts, judging by lengths or else by a faint likeness of sound."""
    recordings = state.recordings
    frames = {number: len(recordings.features[number]) for number in poor}
    match = length_match(frames, {number: _phone_count(state, number) for number in poor}, 0)
    if match.correlation > _RELATED and match.significance > _RELATED_SIGNIFICANCE:
        return True
    aligned = evenly([number for number in poor if number in recordings.alignments], _RECORDINGS_HEARD)
    if not aligned or not recordings.acoustics.pretrained:
        return False

    def contrast_of(number: int) -> float:
        return contrast(recordings.acoustics.unadapted, recordings.features[number], recordings.alignments[number])

    return bool(np.median(recordings.map("", contrast_of, aligned)) > _RELATED_CONTRAST)
