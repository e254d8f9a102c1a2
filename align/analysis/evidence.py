"""Weigh the evidence that a speaker uses a rule.

Agüero et al. (2009, section 2) keep a rule if its gain in log-likelihood is positive. But an optional
variant can never lower the best path's likelihood, so here a positive gain proves nothing. Instead
"the rule applies to some share of its tokens" is tested against "it never applies": a token counts
for the rule where its variant fits better, and against it where it fits worse.

The likelihood ratio is treated as an e-value: a false rule reaches a ratio of N at most once in N
tries. So the threshold rises with the number of rules tried, and falls with the number kept.
"""

import math

import numpy as np

from align.arrays import Bools, Floats, Ints

TEMPERATURE = 3.0  # overlapping frames repeat their evidence, so margins overstate it about this many times
_MAX_LOG_RATIO = 4.0  # nats; the most that one token can add, so that no rule rests on one or two
_APPLICATION_RATES = np.array([0.25, 0.5, 0.9])[:, None]  # how often a true rule might apply; all equally likely
_FALSE_DISCOVERY_RATE = 0.25


def rule_evidence(margins: Floats, utterances: Ints) -> float:
    """Return the log-likelihood ratio of "the rule sometimes applies" to "it never does", in nats.

    The tokens of one utterance are averaged, so that a misread prompt counts once.

    Args:
        margins: (tokens,) log-likelihood with the rule's variant, less that without it.
        utterances: (tokens,) the utterance of each token.
    """
    if not len(margins):
        return 0.0
    token_counts = np.bincount(utterances)
    present = np.flatnonzero(token_counts)
    ratios = np.bincount(utterances, _likelihood_ratios(margins))[present] / token_counts[present]
    log_ratios = np.log(1 - _APPLICATION_RATES + _APPLICATION_RATES * ratios).sum(axis=1)
    return float(np.logaddexp.reduce(log_ratios) - math.log(len(log_ratios)))


def evidence_by_context(margins: Floats, utterances: Ints, masks: Bools) -> Floats:
    """Return (contexts,) an approximation to `evidence` for many subsets of the tokens at once.

    It averages the log ratios of an utterance's tokens, not the ratios, so one matrix product serves all.

    Args:
        margins: (tokens,) as for `evidence`.
        utterances: (tokens,) the utterance of each token.
        masks: (contexts, tokens) which tokens each context holds.
    """
    _, utterance_indices, token_counts = np.unique(utterances, return_inverse=True, return_counts=True)
    log_ratios = (
        np.log(1 - _APPLICATION_RATES + _APPLICATION_RATES * _likelihood_ratios(margins))
        / token_counts[utterance_indices]
    )
    by_context: Floats = np.logaddexp.reduce(masks @ log_ratios.T, axis=1) - math.log(len(log_ratios))
    return by_context


def evidence_needed(tried: int, kept: int) -> float:
    """Return the evidence that the next rule needs, in nats, by Benjamini and Hochberg's procedure for e-values."""
    return math.log(max(tried / (kept + 1), 1) / _FALSE_DISCOVERY_RATE)


def _likelihood_ratios(margins: Floats) -> Floats:
    """Return each token's likelihood ratio for the rule's variant, tempered and capped."""
    ratios: Floats = np.exp(np.minimum(margins / TEMPERATURE, _MAX_LOG_RATIO))
    return ratios
