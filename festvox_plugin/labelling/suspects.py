"""Flag utterances whose audio does not match their prompt.

They are found before any rule is validated, and take no part in that. An accent can make a sound utterance look
suspect, so those that the kept rules explain are cleared afterwards. None is added then.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from align.analysis.fit import mean_misfit
from align.analysis.mismatch import rewording_gain, worst_stretch, worst_token
from align.arrays import Floats
from festvox_plugin.labelling.free_listening import Paths, misfits_of
from festvox_plugin.labelling.guard import WRONG_MISFIT
from festvox_plugin.labelling.state import LabellingState

_COMMON_WORDS = 40
_ALLOWANCE = 2.0  # nats of misfit that a frame may have for free
_USUAL = 12.0  # nats: the worst stretch of a clean sentence. Where the median is higher, the next three rise with it.
_GATE = 15.0  # below this, no word is worth dropping
_WIDE_GATE = 25.0  # and below this, none is worth adding or swapping, which is slower
_BAR = 207.0  # for the worst stretch and the gain of rewording
_BEFORE_RULES = 1.55  # how many times worse the typical stretch is before the speaker's rules are found than after
_GAIN_WEIGHT = 1.33  # of the gain of rewording, against the worst stretch
_ODD_SHARE = 0.5  # of a word's tokens, that must fit badly for the lexicon to be at fault
_WRONG_TEXT = "the audio says other words than the prompt. Listen, and mend the prompt."


class Suspects(NamedTuple):
    """The flagged utterances, by number."""

    reasons: dict[int, str]
    scale: float  # how much worse than clean speech the database's typical utterance fits; at least 1
    final_scale: float  # the same, as it is expected to be once all rules are in


def find_suspects(
    state: LabellingState, misfits: Mapping[int, Floats], wrong: Collection[int], *, before_rules: bool = False
) -> Suspects:
    """Flag the utterances that stand out from the rest, and those that are `wrong` by the guard's absolute bar.

    Args:
        misfits: by utterance, (frames,) nats by which its alignment fits worse than the phone loop.
        before_rules: whether the speaker's rules are still to be found. They will explain much of the typical
            misfit, so that must not raise the bar.
    """
    reasons = {number: _WRONG_TEXT for number in wrong if not _is_vouched_for(state, number)}
    others = {number: misfit for number, misfit in misfits.items() if number not in reasons}
    stretches = [worst_stretch(misfit, _ALLOWANCE) for misfit in others.values()]
    scale = max(float(np.median([*stretches, _USUAL, _USUAL])) / _USUAL, 1.0)
    final_scale = max(scale / _BEFORE_RULES, 1.0) if before_rules else scale
    return Suspects(reasons | _examine(state, others, scale, _BAR * final_scale), scale, final_scale)


def clear_suspects(state: LabellingState, paths: Paths, suspects: Suspects) -> Suspects:
    """Let the suspects use the rules that were kept, and return those that still do not match."""
    numbers = sorted(suspects.reasons)
    state.relabel("", numbers)
    misfits = misfits_of(state, paths, numbers)
    wrong = {
        number: _WRONG_TEXT
        for number in numbers
        if mean_misfit(paths[number], state.recordings.alignments[number], misfits[number]) > WRONG_MISFIT
    }
    others = {number: misfit for number, misfit in misfits.items() if number not in wrong}
    scale = suspects.final_scale
    remaining = suspects._replace(reasons=wrong | _examine(state, others, scale, _BAR * scale))
    retrain_without(state, remaining.reasons)
    return remaining


def odd_tokens(state: LabellingState, misfits: Mapping[int, Floats], suspects: Suspects) -> set[int]:
    """Return the tokens of suspects where the lexicon, and not the prompt, is likely to be wrong.

    Such a word is where an utterance fits worst in at least half of its occurrences, and at least twice.
    Without these tokens, no rule could mend a name that the lexicon gets badly wrong.
    """
    alignments, tokens = state.recordings.alignments, state.variants.tokens
    worst_in_suspect: dict[str, list[int]] = defaultdict(list)
    times_worst: Counter[str] = Counter()
    for number, misfit in misfits.items():
        if worst_stretch(misfit, _ALLOWANCE) > _GATE * suspects.scale and suspects.reasons.get(number) != _WRONG_TEXT:
            token = state.first_token[number] + worst_token(alignments[number], misfit)
            times_worst[tokens[token].word] += 1
            if number in suspects.reasons:
                worst_in_suspect[tokens[token].word].append(token)
    counts = Counter(token.word for token in tokens)
    return {
        token
        for word, its_tokens in worst_in_suspect.items()
        if times_worst[word] >= max(_ODD_SHARE * counts[word], 2)
        for token in its_tokens
    }


def retrain_without(state: LabellingState, suspects: Collection[int]) -> None:
    """Keep suspect utterances out of the speaker model and of validation, unless that would leave none."""
    recordings = state.recordings
    if set(suspects) != recordings.untrusted and len(suspects) < len(recordings.alignments):
        recordings.untrusted = set(suspects)
        recordings.retrain()


def _is_vouched_for(state: LabellingState, number: int) -> bool:
    """Whether a person has corrected or confirmed every token of an utterance."""
    return state.pinned.issuperset(state.tokens_of(number))


def _examine(state: LabellingState, misfits: Mapping[int, Floats], scale: float, bar: float) -> dict[int, str]:
    """Return the reason for each utterance of `misfits` that scores `bar` nats or more.

    An utterance scores its worst stretch of misfit, plus the log-likelihood that rewording the prompt there gains.
    """
    recordings = state.recordings
    counts = Counter(variant.phones() for variant in state.chosen)
    common = [phones for phones, _ in counts.most_common(_COMMON_WORDS)]
    stretches = {number: worst_stretch(misfit, _ALLOWANCE) for number, misfit in misfits.items()}

    def examine(number: int) -> str:
        alignment = recordings.alignments[number]
        worst = worst_token(alignment, misfits[number])
        score = stretches[number]
        if score < bar:
            spoken = recordings.aligner(number), recordings.features[number], alignment
            score += _GAIN_WEIGHT * rewording_gain(*spoken, worst, common if score > _WIDE_GATE * scale else [])
        word = state.variants.tokens[state.first_token[number] + worst].word
        reason = f'the audio does not match the prompt near word {worst + 1}, "{word}". Listen, and mend the prompt.'
        return reason if score >= bar else ""

    doubtful = [number for number, stretch in stretches.items() if stretch > _GATE * scale]
    doubtful = [number for number in doubtful if not _is_vouched_for(state, number)]
    reasons = recordings.map("Checking prompts against audio", examine, doubtful)
    return {number: reason for number, reason in zip(doubtful, reasons, strict=True) if reason}
