"""Relabel by Bennett and Black's (2005, section 4.2) Method 1 or 2: train on the labels, choose again, and repeat.

Method 1 never takes back a variant once it is chosen. Method 2 lets every token choose in every iteration.
"""

import math

from festvox_plugin.labelling.state import LabellingState

_MOST_ITERATIONS = 8
_SETTLED = 0.002  # the share of the varying tokens that may still change
_INERTIA = 2.0  # nats; without it, tokens on the fence flip with every retraining
_STEADY = 0.1  # once a smaller share of the varying tokens changes, only close calls are realigned
_CLOSE_CALL = 5.0  # nats, divided by the number of iterations done


def relabel_until_settled(state: LabellingState, method: int, *, retrain: bool = True) -> list[int]:
    """Relabel and retrain in turn, and return how many tokens changed in each iteration."""
    recordings = state.recordings
    varying = sum(len(state.offers(number)) > 1 for number in range(len(state.chosen)))
    corrected = set(state.pinned)
    changes: list[int] = []
    moved: set[int] = set()  # the utterances that changed in the last iteration
    while len(changes) < _MOST_ITERATIONS:
        if method == 1:
            state.pinned |= _tokens_with_a_variant(state)
        # Once the models have all but stopped moving, only a close call can still change.
        reach = _CLOSE_CALL / len(changes) if changes and changes[-1] < _STEADY * varying else math.inf
        if changes and not retrain:
            reach = -math.inf
        doubtful = [
            utterance
            for utterance in sorted(recordings.alignments)
            if utterance in moved or state.closest_call(utterance) <= reach
        ]
        inertia = _INERTIA if changes else 0.0
        changed = state.relabel(f"Relabelling: iteration {len(changes) + 1}", doubtful, inertia)
        changes.append(len(changed))
        moved = {state.utterance_of[number] for number in changed}
        if len(changed) <= _SETTLED * varying:
            break
        if retrain:
            recordings.retrain()
    state.pinned = corrected
    return changes


def _tokens_with_a_variant(state: LabellingState) -> set[int]:
    pairs = zip(state.variants.tokens, state.chosen, strict=True)
    return {number for number, (token, chosen) in enumerate(pairs) if chosen.form != token.canonical or chosen.edits}
