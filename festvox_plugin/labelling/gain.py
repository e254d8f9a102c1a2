"""Measure a rule's gain: the log-likelihood that its variants add (Agüero et al., 2009, section 2).

The paper realigns the whole database for each rule. Here only a window round each token is realigned. A token's
*margin* is the log-likelihood with the rule's variant, less that without it, and the gain is the sum of the positive
margins. `RuleTrials.apply_and_sum_gain` gives it for a rule that is kept, and `sampled_gain` for one that is not.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from align.arrays import Floats
from align.decoding.aligner import Alignment
from align.decoding.window import Trial, try_variant
from align.training.recordings import FOLDS
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.speech import Pronunciation
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Variant
from festvox_plugin.runtime.work import Work

_HASH_MULTIPLIER = 2654435761  # Knuth's multiplicative hash: a shuffle that is the same in every run


class Place(NamedTuple):
    """One point in one token where a rule matches."""

    row: int  # in the table of sites
    token: int
    form: Pronunciation
    start: int  # the first phone of `form` that the rule rewrites


def sampled_gain(margins: Floats) -> float:
    """Return the gain, in nats, over just the places that were tested. `margins` is (places,)."""
    return float(margins.clip(min=0).sum())


def find_places(state: LabellingState, rule: Rule) -> list[Place]:
    """Return where `rule` offers a new variant, shuffled so that the first few come from many words."""
    variants, recordings = state.variants, state.recordings
    by_token: dict[int, dict[Pronunciation, list[Place]]] = defaultdict(lambda: defaultdict(list))
    for place in map(Place._make, variants.places(rule, variants.sites(rule).find(rule))):
        utterance = state.utterance_of[place.token]
        trusted = utterance in recordings.alignments and utterance not in recordings.untrusted
        is_evidence = trusted or (rule.word and place.token in state.odd_tokens)
        if is_evidence and place.token not in state.pinned:
            by_token[place.token][place.form].append(place)

    places = []
    ranks: dict[Place, int] = {}  # 1 for a word's first place, 2 for its second, and so on
    seen: Counter[str] = Counter()
    for token in sorted(by_token, key=lambda token: token * _HASH_MULTIPLIER % 2**32):
        by_form, word = by_token[token], variants.tokens[token].word
        known = {variant.phones() for variant in (state.chosen[token], *variants.forms[token])}
        for place in by_form.get(state.chosen[token].form) or next(iter(by_form.values())):
            phones = _variant_at(state, rule, place).phones()
            if phones and phones not in known:
                seen[word] += 1
                ranks[place] = seen[word]
                places.append(place)
    return sorted(places, key=ranks.__getitem__)


class RuleTrials:
    """Tries the variants of one rule, narrowed or not. A trial is remembered until its utterance is realigned.

    In each method, `general` scores with the general model in place of the speaker model.
    """

    def __init__(self, state: LabellingState, work: Work) -> None:
        self._state, self._work = state, work
        self._trials: dict[tuple[Place, bool], tuple[Alignment, Trial]] = {}

    def margins(self, rule: Rule, places: Sequence[Place], *, general: bool) -> list[float]:
        """Return the margin of the rule's variant at each place, in nats. No label changes."""

        def margin(place: Place) -> float:
            return self._trial(place, _variant_at(self._state, rule, place), general).margin

        return self._work.map("", margin, places)

    def apply_and_sum_gain(self, rule: Rule, places: Sequence[Place], *, general: bool, either: bool = False) -> float:
        """Keep a rule, give its variant to each token that it fits better, and return its gain in nats.

        With `either`, a token also takes the variant if only the other model prefers it.
        """
        state, alignments = self._state, self._state.recordings.alignments

        def utterance_of(place: Place) -> int:
            return state.utterance_of[place.token]

        def gain_in_utterance(its_places: list[Place]) -> float:
            gain = 0.0
            for place in its_places:
                variant = _variant_at(state, rule, place)
                if not variant.phones():
                    continue
                trial = self._trial(place, variant, general)
                if either and trial.margin <= 0:
                    trial = self._trial(place, variant, not general)
                if trial.margin > 0:
                    utterance = utterance_of(place)
                    alignments[utterance] = trial.spliced(alignments[utterance])
                    state.chosen[place.token] = variant
                    gain += trial.margin
            return gain

        # A fold at a time keeps one speaker model in the cache.
        in_order = sorted(places, key=lambda place: (utterance_of(place) % FOLDS, place.token, place.row))
        by_utterance = [list(group) for _, group in groupby(in_order, utterance_of)]
        gain = sum(self._work.map("", gain_in_utterance, by_utterance))
        state.variants.add(rule)
        return gain

    def _trial(self, place: Place, variant: Variant, general: bool) -> Trial:
        aligner, features, alignment, position = self._state.in_context(place.token)
        if (place, general) in self._trials:
            tried_in, trial = self._trials[place, general]
            if tried_in is alignment:
                return trial
        if general:
            aligner = self._state.recordings.own_aligner(self._state.utterance_of[place.token], general=True)
        trial = try_variant(aligner, features, alignment, position, variant.phones())
        self._trials[place, general] = (alignment, trial)
        return trial


def _variant_at(state: LabellingState, rule: Rule, place: Place) -> Variant:
    """Return what the token becomes, from its present label, if `rule` applies at `place`."""
    return state.variants.applied(rule, place.token, place.form, place.start, state.chosen[place.token])
