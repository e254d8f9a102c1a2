"""Weigh the evidence that a speaker uses a rule.

An optional variant can never lower the best path's likelihood, so a positive gain proves nothing.
Here a rule must instead bet that it applies to some share of its tokens: it is paid where its variant
fits better and pays where it does not. The result is a log-likelihood ratio against "never applies".
A false rule reaches a ratio of N at most once in N tries, so the bar rises with the number of rules
tried, and falls with the number kept.
"""

import math

import numpy as np

from align.arrays import Bools, Floats, Ints

TEMPERATURE = 3.0  # overlapping frames repeat their evidence, so margins overstate it about this many times
_LOUDEST = 4.0  # the most that one token can say, so that no rule rests on one or two
_SHARES = np.array([0.25, 0.5, 0.9])[:, None]
_FALSE_SHARE = 0.5


def evidence(margins: Floats, utterances: Ints) -> float:
    """Return the log-likelihood ratio for a rule. The tokens of one utterance share one voice."""
    if not len(margins):
        return 0.0
    _, groups, sizes = np.unique(utterances, return_inverse=True, return_counts=True)
    ratios = np.bincount(groups, np.exp(np.minimum(margins / TEMPERATURE, _LOUDEST))) / sizes
    bets = np.log(1 - _SHARES + _SHARES * ratios).sum(axis=1)
    return float(np.logaddexp.reduce(bets) - math.log(len(bets)))


def evidence_by_context(margins: Floats, utterances: Ints, masks: Bools) -> Floats:
    """Return about the evidence of each row of `masks`, which picks some of the tokens."""
    _, groups, sizes = np.unique(utterances, return_inverse=True, return_counts=True)
    bets = np.log(1 - _SHARES + _SHARES * np.exp(np.minimum(margins / TEMPERATURE, _LOUDEST))) / sizes[groups]
    found: Floats = np.logaddexp.reduce(masks @ bets.T, axis=1) - math.log(len(bets))
    return found


def bar(tried: int, kept: int) -> float:
    """Return the evidence that the next rule needs, by Benjamini and Hochberg's procedure for e-values."""
    return math.log(max(tried / (kept + 1), 1) / _FALSE_SHARE)
