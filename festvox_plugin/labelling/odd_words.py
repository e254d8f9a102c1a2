"""Propose a new pronunciation for each word whose tokens mostly fit badly. Validation decides."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import median_low
from typing import NamedTuple

import numpy as np

from align.analysis.respelling import respell
from align.arrays import Floats
from align.decoding.viterbi import NO_TOKEN
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.rules.parser import RuleParser
from festvox_plugin.rules.rule import Rule

_MOST_WORDS = 20
_MOST_TOKENS = 8  # of a word, to respell it from
_ODD = 25.0  # nats by which the median token of a word must fit worse than speech in general


class _Entry(NamedTuple):
    word: str
    canonical: Phones


def propose_word_rules(
    state: LabellingState, heard: Mapping[int, Phones], misfits: Mapping[int, Floats], parser: RuleParser
) -> list[Rule]:
    """Return a word rule for each odd word that can be respelled, the oddest first.

    Args:
        heard: the phone loop's phones, by token.
        misfits: by utterance, (frames,) nats by which its alignment fits worse than the phone loop.
    """
    excess = _excess_misfits(state, misfits)
    typical = {entry: median_low(by_token.values()) for entry, by_token in excess.items() if len(by_token) > 1}
    odd = [entry for entry in typical if typical[entry] > _ODD]
    odd.sort(key=lambda entry: -typical[entry] * len(excess[entry]) ** 0.5)
    odd = odd[:_MOST_WORDS]

    def respelling(entry: _Entry) -> Phones:
        stride = 1 + (len(excess[entry]) - 1) // _MOST_TOKENS
        numbers = list(excess[entry])[::stride]
        spoken = [state.in_context(number) for number in numbers]
        return respell(spoken, entry.canonical, [heard[number] for number in numbers], parser.phone_set.vowels)

    respellings = state.recordings.map("Listening to odd words", respelling, odd)
    return [
        parser.word_rule(entry.word, " ".join(phones))
        for entry, phones in zip(odd, respellings, strict=True)
        if phones != entry.canonical
    ]


def _excess_misfits(state: LabellingState, misfits: Mapping[int, Floats]) -> dict[_Entry, dict[int, float]]:
    """Return the nats by which each token fits worse than usual speech of its length, by word and token number."""
    usual = float(np.median([misfit.mean() for misfit in misfits.values()]))
    excess: dict[_Entry, dict[int, float]] = defaultdict(dict)
    for utterance, misfit in misfits.items():
        positions = state.recordings.alignments[utterance].tokens
        in_a_token = positions != NO_TOKEN
        sums = np.bincount(positions[in_a_token], misfit[in_a_token] - usual)
        for number, nats in zip(state.tokens_of(utterance), sums.tolist(), strict=True):
            if number not in state.pinned:
                token = state.variants.tokens[number]
                excess[_Entry(token.word, phones_of(token.canonical))][number] = nats
    return excess
