"""Find two phones of the front end that are one sound for this speaker, such as θ and s in Mexican Spanish.

After a flat start no validation can show such a habit, since the model of θ has learned the sound of s.
What shows it is that the two do not differ. A general model shows most such habits, but not one whose sound it hears
as either phone.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from align.analysis.contrast import (
    AlignedUtterance,
    Contrast,
    contrast,
    nearest_contrasts,
    phone_examples,
    pooled_covariance,
)
from align.arrays import Floats
from align.decoding.aligner import Aligner
from align.decoding.window import LARGEST_MARGIN, scores_in_place
from align.training.recordings import AlignedRecordings
from festvox_plugin.formats.ipa_features import TONES, decomposed
from festvox_plugin.labelling.causes import evenly
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.labels import Verdict
from festvox_plugin.rules.parser import RuleError, RuleParser
from festvox_plugin.rules.rule import MERGER, Rule

Pair = tuple[str, str]

# Distances are d'. docs/benchmarks.md shows where true mergers and faint contrasts lie.
_WORTH_TESTING = 3.0  # as each phone's own model aligns it
_CLEAR = 2.0  # a third phone that is nearer to either shows that the recordings are too poor to tell
_FARTHEST = 1.2  # as one model aligns both
_LIMIT = 1.5  # the true distance must be shown to be below this
_EVIDENCE_NEEDED = -math.log(0.05)
_LEAST_WEIGHT = 10  # of the examples in shared contexts
_MOST_UTTERANCES = 1000
_MOST_HEARD = 60  # tokens, for the general model to say which phone a merged sound is
_CLEARLY_HEARD = 0.8  # the share of them that overrules the phones' frequencies
_TOLD_APART = 0.8  # a `separation` that shows a contrast; a phone's neighbours alone give up to about 0.7
_PLAIN_LETTER_WEIGHT = 2  # how many times the examples of an unmarked phone count
_PITCH_MARKS = re.compile(f"[0-9{TONES}ˈˌ\u0300-\u0302\u0304\u030b\u030c\u030f]")


class _Merger(NamedTuple):
    lost: str
    kept: str
    contrast: Contrast


def merge_phones(state: LabellingState, parser: RuleParser, earlier: Sequence[Verdict]) -> list[Verdict]:
    """Add a rule for each merger to `state`, relabel its tokens and retrain.

    Return a verdict for each. A merger gains no likelihood, so they carry on that of the `earlier` verdicts.
    """
    likelihood = earlier[-1].likelihood if earlier else state.recordings.likelihood()
    verdicts = []
    for merger in _find_mergers(state):
        name = re.sub(r"[^\w\u0300-\u036f-]", "_", f"{MERGER}{merger.lost}-{merger.kept}")
        try:
            rule = parser.parse(f"{name}: {merger.lost} -> {merger.kept}")
        except RuleError:  # a phone whose name is a mark of the rule language
            continue
        tokens = _apply(state, rule)
        verdicts.append(_verdict(rule, merger.contrast, tokens, likelihood))
    return verdicts


def without_lost_phones(rules: Sequence[Rule], state: LabellingState) -> list[Rule]:
    """Return those of `rules` that bring back no phone that a merger has done away with. Its model is untrained."""
    return [rule for rule in rules if state.variants.mergers.keys().isdisjoint(rule.phones)]


def close_pairs(contrasts: Mapping[Pair, Contrast], vowels: frozenset[str]) -> Iterator[Pair]:
    """Yield each two vowels, or consonants, that are near each other and clear of all the rest."""
    distances = {
        (first, second): measured.distance
        for (first, second), measured in contrasts.items()
        if measured.weight >= _LEAST_WEIGHT
        and (first in vowels) == (second in vowels)
        and _pitch_marks(first) == _pitch_marks(second)
    }
    for pair, distance in distances.items():
        others = [distances[other] for other in distances if len({*pair, *other}) == 3]
        if distance < _WORTH_TESTING and min(others, default=math.inf) > max(distance, _CLEAR):
            yield pair


def is_one_sound(measured: Contrast) -> bool:
    """Whether two phones are shown to be alike. Too few examples show nothing."""
    return measured.distance < _FARTHEST and measured.evidence_below(_LIMIT) >= _EVIDENCE_NEEDED


def separation(phone: str, other: str, state: LabellingState) -> float:
    """Return how often the unadapted general model hears more of `phone` in a word with it than in one with `other`.

    This is the area under the ROC curve: 1 if the model tells the two apart, and 0.5 if it cannot.
    """
    by_word: dict[str, dict[str, int]] = {phone: {}, other: {}}  # one token of each word that has only that phone
    for token in _trusted_tokens(state):
        present = by_word.keys() & state.chosen[token].phones()
        if len(present) == 1:
            by_word[present.pop()].setdefault(state.variants.tokens[token].word, token)
    if not all(by_word.values()):
        return 0.5
    aligner = state.recordings.acoustics.unadapted
    own, others = (_margins(phone, other, list(tokens.values()), aligner, state) for tokens in by_word.values())
    return float(np.mean(own[:, None] > others))


def directed(pair: Pair, counts: Mapping[str, int]) -> Pair:
    """Return the rarer or marked phone, and then the other. The IPA gives plain Latin letters to unmarked sounds."""

    def standing(phone: str) -> int:
        return counts[phone] * (_PLAIN_LETTER_WEIGHT if re.fullmatch("[a-zɡ]", phone) else 1)

    lost, kept = sorted(pair, key=standing)
    return lost, kept


def _find_mergers(state: LabellingState) -> list[_Merger]:
    sample = aligned_utterances(state)
    examples = phone_examples(sample.values())
    pooled = pooled_covariance(examples.values())
    counts = {phone: len(vectors) for phone, (vectors, _) in examples.items()}
    mergers = []
    for pair in close_pairs(nearest_contrasts(examples, pooled), state.variants.phone_set.vowels):
        lost, kept = directed(pair, counts)
        if state.recordings.acoustics.pretrained:
            if _is_accounted_for(pair, state):
                continue
            if _share_heard_as(lost, kept, state) >= _CLEARLY_HEARD:
                lost, kept = kept, lost
        realigned = phone_examples(_aligned_as_one(state.recordings, sample, lost, kept), only=pair)
        measured = contrast(realigned[lost], realigned[kept], pooled)
        if not is_one_sound(measured):
            continue
        # A hundred sentences can hide a faint contrast, such as "bad" and "bed", which the general model knows well.
        if state.recordings.acoustics.pretrained and separation(lost, kept, state) >= _TOLD_APART:
            continue
        mergers.append(_Merger(lost, kept, measured))
    return mergers


def _is_accounted_for(pair: Pair, state: LabellingState) -> bool:
    """Whether two phones are alike for a known reason: one is a reduced vowel, or a kept rule makes one the other."""
    if not state.variants.phone_set.reduced.isdisjoint(pair):
        return True
    changes = {(old, rule.phones) for rule in state.variants.rules if not rule.word for old in rule.tests[0].values}
    return any((old, (new,)) in changes for old, new in (pair, pair[::-1]))


def _share_heard_as(phone: str, other: str, state: LabellingState) -> float:
    """Return the share of some tokens with either phone that the general model prefers with `phone` for both."""
    having = [token for token in _trusted_tokens(state) if not {phone, other}.isdisjoint(state.chosen[token].phones())]
    margins = _margins(phone, other, having, state.recordings.general, state)
    return np.count_nonzero(margins > 0) / max(len(margins), 1)


def _margins(phone: str, other: str, tokens: list[int], aligner: Aligner, state: LabellingState) -> Floats:
    """Return, for a sample of `tokens`, the nats by which `phone` in place of both phones fits better than `other`."""

    def margin(token: int) -> float:
        _, features, alignment, position = state.in_context(token)
        said = alignment.choices[position]
        first, second = (tuple(new if old in (phone, other) else old for old in said) for new in (phone, other))
        scores = scores_in_place(aligner, features, alignment, position, [first, second])
        return scores[first] - scores[second]

    margins: Floats = np.array(state.recordings.map("", margin, evenly(tokens, _MOST_HEARD)))
    return margins.clip(-LARGEST_MARGIN, LARGEST_MARGIN)


def _trusted_tokens(state: LabellingState) -> Iterator[int]:
    for number in state.recordings.trusted():
        yield from state.tokens_of(number)


def _pitch_marks(phone: str) -> list[str]:
    """Return a phone's marks of tone or stress. MFCCs hold no pitch, so they cannot show that two tones are one."""
    return _PITCH_MARKS.findall(decomposed(phone))


def aligned_utterances(state: LabellingState) -> dict[int, AlignedUtterance]:
    """Return an even sample of the trusted utterances, by number."""
    recordings, sample = state.recordings, {}
    for number in evenly(recordings.trusted(), _MOST_UTTERANCES):
        words = [token.word for token in state.variants.utterances[number].tokens]
        alignment = recordings.alignments[number]
        sample[number] = AlignedUtterance(recordings.features[number], alignment, words, alignment.choices)
    return sample


def _aligned_as_one(
    recordings: AlignedRecordings, sample: Mapping[int, AlignedUtterance], lost: str, kept: str
) -> list[AlignedUtterance]:
    """Return `sample`, aligned with the model of `kept` in place of that of `lost`.

    Two models of one sound put its boundaries in different places, and that alone would set them apart.
    """

    def realigned(number: int) -> AlignedUtterance:
        utterance = sample[number]
        if not any(lost in phones for phones in utterance.pronunciations):
            return utterance
        merged = (tuple(kept if phone == lost else phone for phone in phones) for phones in utterance.pronunciations)
        alignment = recordings.own_aligner(number).align(utterance.features, [{phones: 0.0} for phones in merged])
        return utterance._replace(alignment=alignment or utterance.alignment)

    return recordings.map("Comparing phones", realigned, list(sample))


def _apply(state: LabellingState, rule: Rule) -> int:
    """Keep a merger, apply it to every token that is not pinned, and retrain. Return how many tokens changed."""
    state.variants.add(rule)
    changed = []
    for number, chosen in enumerate(state.chosen):
        merged = state.variants.merged(chosen)
        if merged != chosen and number not in state.pinned:
            state.chosen[number] = merged
            state.scores.pop(number, None)
            changed.append(number)
    utterances = {state.utterance_of[number] for number in changed} & state.recordings.alignments.keys()
    state.realign("Merging phones", sorted(utterances))
    state.recordings.retrain()
    return len(changed)


def _verdict(rule: Rule, measured: Contrast, tokens: int, likelihood: float) -> Verdict:
    return Verdict(
        rule=str(rule),
        stage="mergers",
        tokens=tokens,
        tested=0,  # no token is tried on its own
        better=0,
        gain=0.0,
        evidence=round(measured.evidence_below(_LIMIT), 2),
        needed=round(_EVIDENCE_NEEDED, 2),
        kept=True,
        reason=f"one sound for this speaker: {measured.distance:.1f} standard deviations apart",
        likelihood=round(likelihood, 6),
    )
