"""Train the model that finds a text in its recording, on a sample of the recordings themselves.

The first pass looks for a few windows in all of their texts. Each later one trains on what the last found.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from align.arrays import Floats
from align.decoding.spotting import UNWRITTEN, Filler, backwards, hear_phones, misfit_scores, spot
from align.decoding.text_index import Span
from align.training.acoustic_models import AcousticModels
from align.training.phone_halves import (
    HalfStatistics,
    Manner,
    Seed,
    half_statistics,
    log_likelihoods,
    manner_seed,
    no_statistics,
    sphinx_seed,
)
from festvox_plugin.labelling.causes import evenly
from festvox_plugin.records.speech import PhoneSet
from festvox_plugin.runtime.work import Work
from festvox_plugin.splitting.script import Script
from festvox_plugin.splitting.windows import Window

_MOST_WINDOWS = 40  # to train on: about twenty minutes
_FEWEST_FIRST_WINDOWS = 12
_FIRST_PASS_PHONES = 300_000  # of text, summed over the first pass, unless that would leave it too few windows
_SHORT_TEXT = 1500  # phones; such a text is always searched whole
_PART = 6000  # phones of a long text that the first pass searches at once
_OVERLAP = 600  # phones: more than a window holds
_ROUND_PASSES, _MOST_ROUNDS, _FINAL_PASSES = 3, 5, 2
_JUMP = 4.0
_FORCED = Filler(step=1.0, jump=_JUMP)  # takes nearly all speech for some part of the text
_UNBROKEN = Filler(step=1.0, jump=3 * _JUMP)  # and seldom jumps to a part that fits better
_WELL_APART = 0.45  # the misfit of the right text over that of a wrong one, when training may stop
_RIGHT_QUANTILE = 0.25  # of the windows' misfits; the others may hold unwritten speech
_DEAREST_FILLER = 0.8  # of the misfit of a wrong text

# By a phone's first letter, which means much the same in the IPA and in the phone sets that are spelled in ASCII.
_MANNERS = {
    **dict.fromkeys("mnŋɲɳɴlɫɭʎrɹɻɾjywɥʋ", Manner.SONORANT),
    **dict.fromkeys("sʃʂɕfθçx", Manner.VOICELESS_FRICATIVE),
    **dict.fromkeys("ptkcqʈʔ", Manner.VOICELESS_STOP),
}


class Finding(NamedTuple):
    """What one pass found in one window."""

    statistics: HalfStatistics
    spans: list[Span]  # of the text, around what was found
    misfit: float  # the mean for a step of speech
    gain: float  # over the filler


@dataclass(frozen=True, slots=True)
class Spotter:
    """A model of one speaker's phones, and what unwritten speech costs under it."""

    seed: Seed
    statistics: HalfStatistics
    findings: Mapping[Window, Finding]  # what it was trained on
    filler: Filler

    def scores(self, window: Window) -> Floats:
        """Return (steps, columns) `misfit_scores`. The window's own statistics are left out, or errors would stick."""
        own = self.findings.get(window)
        statistics = self.statistics - own.statistics if own else self.statistics
        return misfit_scores(log_likelihoods(window.features(), self.seed, statistics))

    def candidates(self, window: Window, scores: Floats) -> list[Span]:
        """Return the spans of its text that a window may be from."""
        if window.index.length <= _SHORT_TEXT:
            return [(0, window.index.length)]
        earlier = self.findings[window].spans if window in self.findings else []
        return [*earlier, *window.index.shortlist(hear_phones(scores))] or [(0, _SHORT_TEXT)]

    def trained(self, windows: Sequence[Window], findings: Sequence[Finding]) -> "Spotter":
        """Return a spotter that is trained on the finding in each of `windows`, and on nothing else."""
        statistics = sum((finding.statistics for finding in findings), no_statistics(len(self.seed.means)))
        return replace(self, statistics=statistics, findings=dict(zip(windows, findings, strict=True)))


def choose_seed(
    windows: Sequence[Window],
    scripts: Sequence[Script],
    phones: Sequence[str],
    phone_set: PhoneSet,
    acoustics: AcousticModels | None,
) -> Seed:
    """Return the model to start from: the general model's means or, with none, the manners of `phones`."""
    features = np.vstack([window.features() for window in evenly(windows, _MOST_WINDOWS)])
    if acoustics:
        return sphinx_seed(acoustics, features)
    counts = Counter(phone for script in scripts for token in script.tokens for phone in token.variants[0])
    manners = [
        Manner.VOWEL if phone in phone_set.vowels else _MANNERS.get(phone[0].lower(), Manner.OTHER)
        for phone in phones[1:]
    ]
    return manner_seed(manners, [counts[phone] for phone in phones[1:]], features)


def train_spotter(windows: Sequence[Window], seed: Seed, work: Work) -> Spotter:
    """Return a spotter for the speaker of `windows`, by Viterbi training.

    It is made to match all speech until it can tell the right text from a wrong one. The filler's cost is then set
    halfway between the two, and the last passes leave unwritten speech out.
    """
    sample = evenly(windows, _MOST_WINDOWS)
    affordable = _FIRST_PASS_PHONES * len(sample) // sum(window.index.length for window in sample)
    first = evenly(sample, max(affordable, _FEWEST_FIRST_WINDOWS))
    steps = (f"Learning the voice: pass {number}" for number in count(1))

    def retrained(spotter: Spotter, passes: int) -> Spotter:
        for _ in range(passes):
            spotter = spotter.trained(sample, work.map(next(steps), partial(_find_again, spotter), sample))
        return spotter

    spotter = Spotter(seed, no_statistics(len(seed.means)), {}, _FORCED)
    spotter = spotter.trained(first, work.map(next(steps), partial(_find_anywhere, spotter), first))
    for _ in range(_MOST_ROUNDS):
        spotter = retrained(spotter, _ROUND_PASSES)
        right, wrong = _misfits(spotter, work)
        if right <= _WELL_APART * wrong:
            break
    filler = Filler(step=min((right + wrong) / 2, _DEAREST_FILLER * wrong), jump=_JUMP)
    return retrained(replace(spotter, filler=filler), _FINAL_PASSES)


def _find_anywhere(spotter: Spotter, window: Window) -> Finding:
    """Search all of a window's text, a part at a time."""
    scores = spotter.scores(window)
    starts = range(0, max(window.index.length - _OVERLAP, 1), _PART - _OVERLAP)
    findings = (_find(spotter, window, scores, [(start, start + _PART)]) for start in starts)
    return max(findings, key=lambda finding: finding.gain)


def _find_again(spotter: Spotter, window: Window) -> Finding:
    scores = spotter.scores(window)
    return _find(spotter, window, scores, spotter.candidates(window, scores))


def _find(spotter: Spotter, window: Window, scores: Floats, spans: Sequence[Span]) -> Finding:
    spotted = spot(scores, window.index.chain_of(spans), spotter.filler)
    known = spotted.tokens != UNWRITTEN
    statistics = half_statistics(window.features()[known], spotted.columns[known], scores.shape[1])
    return Finding(statistics, window.index.around(spotted.tokens), spotted.misfit, spotted.gain)


def _misfits(spotter: Spotter, work: Work) -> tuple[float, float]:
    """Return what a step of the right text costs, and one of a wrong text: the same phones, backwards."""

    def wrong_misfit(window: Window) -> float:
        scores = spotter.scores(window)
        return spot(scores, backwards(window.index.chain_of(spotter.candidates(window, scores))), _UNBROKEN).misfit

    wrong = float(np.median(work.map("", wrong_misfit, evenly(list(spotter.findings), _FEWEST_FIRST_WINDOWS))))
    right = float(np.quantile([finding.misfit for finding in spotter.findings.values()], _RIGHT_QUANTILE))
    return right, wrong
