"""Bennett and Black's two ways to relabel: train on the labels, choose again, and repeat."""

import math

from align.models.tying import tie_by_neighbour
from align.training.acoustic_models import AcousticModels
from align.training.flat_start import flat_start
from align.training.recordings import AlignedRecordings
from festvox_plugin.labelling.features import RecordingFeatures
from festvox_plugin.labelling.models import ModelChoice
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.speech import Utterance, phones_of
from festvox_plugin.runtime.work import Work

_MOST_ITERATIONS = 8
_SETTLED = 0.002  # the share of the varying tokens that may still change
_INERTIA = 2.0  # nats; without it, tokens on the fence flip with every retraining
_STEADY, _REACH = 0.1, 5.0  # a share of the varying tokens; nats
_FLAT_PASSES = 3


def new_recordings(
    choice: ModelChoice,
    acoustics: AcousticModels | None,
    utterances: list[Utterance],
    sounds: list[RecordingFeatures],
    work: Work,
) -> AlignedRecordings:
    """With no `acoustics`, train some from a flat start."""
    features = [sound.features for sound in sounds]
    if acoustics is None:
        words = [[phones_of(token.canonical) for token in utterance.tokens] for utterance in utterances]
        tying = tie_by_neighbour(list(choice.stand_ins))
        acoustics = flat_start(tying, list(zip(features, words, strict=True)), work.map)
    if acoustics is None:
        raise PostlexError(
            "A flat start needs recordings of under a minute that are long enough for their texts, and there "
            "are none. Cut some into sentences, or give a Sphinx model with --model."
        )
    return AlignedRecordings(acoustics, features, work.map)


def first_pass(state: LabellingState, method: int) -> None:
    """Align with the general model, and train the first speaker model. Method 1 starts from canonical labels."""
    recordings = state.recordings
    everything = range(len(recordings.features))
    for done in range(0 if recordings.acoustics.pretrained else _FLAT_PASSES):
        state.realign(f"Training from a flat start: alignment {done + 1}", everything)
        recordings.retrain()
    if method == 1:
        state.realign("First alignment", everything)
    else:
        state.relabel("First alignment", everything)
    recordings.adapt()
    recordings.retrain()


def iterate(state: LabellingState, method: int, *, retrain: bool = True) -> list[int]:
    """Relabel until the labels settle, and return how many changed in each iteration."""
    recordings, tokens = state.recordings, state.variants.tokens
    varying = sum(len(state.offers(number)) > 1 for number in range(len(tokens)))
    corrected = set(state.pinned)
    changes: list[int] = []
    moved: set[int] = set()
    while len(changes) < _MOST_ITERATIONS:
        if method == 1:  # a chosen variant is never taken back
            state.pinned |= {
                n for n, token in enumerate(tokens) if state.chosen[n].form != token.canonical or state.chosen[n].edits
            }
        step = f"Relabelling: iteration {len(changes) + 1}"
        # Once the models have all but stopped moving, only a close call can still change.
        reach = _REACH / len(changes) if changes and changes[-1] < _STEADY * varying else math.inf
        doubtful = [n for n in sorted(recordings.alignments) if n in moved or state.closest_call(n) <= reach]
        changed = state.relabel(step, doubtful, _INERTIA * bool(changes))
        changes.append(len(changed))
        moved = {state.owners[number] for number in changed}
        if changes[-1] <= _SETTLED * varying:
            break
        if retrain:
            recordings.retrain()
    state.pinned = corrected
    return changes
