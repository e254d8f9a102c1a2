"""Train the model that finds a text in its recording, on a sample of the recordings themselves.

The first pass looks for a few windows in all of their texts. Each later one trains on what the last found.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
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
_FEWEST_PASSES, _MOST_PASSES, _FINAL_PASSES = 4, 16, 2
_DECOYS = 5  # windows that are tried with a wrong text
_JUMP = 4.0
_FORCED = Filler(step=1.0, jump=_JUMP)  # takes nearly all speech for some part of the text
_UNBROKEN = Filler(step=1.0, jump=3 * _JUMP)  # and seldom jumps to a part that fits better
_RIGHT_QUANTILE = 0.25  # of the windows' misfits; the others may hold unwritten speech

# As shares of the misfit of a wrong text:
_APART = 0.75  # once the right text is below this,
_NEARLY_WRONG = 0.85  # a window that is above this is not trained on
_WELL_APART = 0.45  # training may stop
_DEAREST_FILLER = 0.8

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

    def trained(self, findings: Mapping[Window, Finding]) -> "Spotter":
        """Return a spotter that is trained on `findings`, and on nothing else."""
        statistics = sum((finding.statistics for finding in findings.values()), no_statistics(len(self.seed.means)))
        return replace(self, statistics=statistics, findings=findings)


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
    spotter = Spotter(seed, no_statistics(len(seed.means)), {}, _FORCED)
    for done in range(_MOST_PASSES):
        searched, find = (sample, _find_again) if done else (first, _find_anywhere)
        findings = work.map(f"Learning the voice: pass {done + 1}", partial(find, spotter), searched)
        right = float(np.quantile([finding.misfit for finding in findings], _RIGHT_QUANTILE))
        wrong = float(np.median(work.map("", partial(_wrong_misfit, spotter), evenly(searched, _DECOYS))))
        worst = _NEARLY_WRONG * wrong if right < _APART * wrong else math.inf
        pairs = zip(searched, findings, strict=True)
        spotter = spotter.trained({window: finding for window, finding in pairs if finding.misfit < worst})
        if done + 1 >= _FEWEST_PASSES and right <= _WELL_APART * wrong:
            break
    spotter = replace(spotter, filler=Filler(step=min((right + wrong) / 2, _DEAREST_FILLER * wrong), jump=_JUMP))
    for _ in range(_FINAL_PASSES):
        findings = work.map("Learning the voice: last passes", partial(_find_again, spotter), sample)
        spotter = spotter.trained(dict(zip(sample, findings, strict=True)))
    return spotter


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


def _wrong_misfit(spotter: Spotter, window: Window) -> float:
    """Return what a step of a wrong text costs: the phones of the window's own, backwards."""
    scores = spotter.scores(window)
    return spot(scores, backwards(window.index.chain_of(spotter.candidates(window, scores))), _UNBROKEN).misfit
