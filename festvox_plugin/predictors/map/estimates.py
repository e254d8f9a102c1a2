"""MAP estimates of variant probabilities, by context and speaking rate (Jouvet et al., 2010, section 2.5).

Each estimate is the prior of a finer one: a change anywhere, then by what follows, by the word's length, and by the
word. So a word that was never heard gets its rules' probabilities. Each of these is also estimated at each rate.

A *change* is a phone rule, or a difference between whole-word forms as `Choices.changes` names it. Counts and
probabilities have the shape (contexts, rate bins, outcomes); the outcomes of a change are "not made" and "made".
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from align.arrays import Bools, Floats
from festvox_plugin.predictors.choices import Choice, Choices, seconds_per_phone
from festvox_plugin.predictors.examples import Examples, Key, key_of
from festvox_plugin.predictors.map.model import BINS, MOST_SYLLABLES, USUAL_BIN, before_vowel, length_of

PENALTY = 1e-3  # on a change before a sound that it never comes before (equation 9)
MADE = 1  # the index of that outcome

_NOT_MADE = 0
_CANONICAL = 0  # the index of that form
_CONTEXTS = 2  # before a consonant or pause, and before a vowel
_CHANGE_PRIOR = (0.8, 0.2)  # of the two outcomes, before any token is seen
_RULE_WEIGHT, _WORD_WEIGHT, _RATE_WEIGHT = 10.0, 2.0, 100.0  # tokens' worth of trust in each prior
_TILT_SCALE = 1.5  # from the slope of a log frequency to that of the log odds
_NEVER, _ENOUGH = 0.02, 30  # a change is impossible if it has a smaller share of at least so many tokens

# What a tally covers: a change anywhere, in words of so many syllables, or in one word.
_Level = str | tuple[str, int] | tuple[str, str]


class _ChangeEstimate(NamedTuple):
    """The probabilities of a change's two outcomes."""

    at_any_rate: Floats  # (contexts, 1, outcomes)
    by_rate: Floats  # (contexts, bins, outcomes)


def map_estimate(counts: Floats, prior: Floats, weight: float) -> Floats:
    """Return probabilities along the last axis, trusting `prior` as much as `weight` observed tokens."""
    estimate: Floats = (counts + weight * prior) / (counts.sum(axis=-1, keepdims=True) + weight)
    return estimate


class Observations:
    """What every estimate is counted from: the choice that each token made, and how fast it was spoken."""

    def __init__(self, examples: Examples) -> None:
        self.examples = examples
        self.choices = Choices(examples)
        self.stretches = duration_stretches(examples)


def duration_stretches(examples: Examples) -> Floats:
    """Return (tokens,) the mean phone duration in each token's utterance, over that in the median utterance."""
    durations = np.array([seconds_per_phone(utterance) for utterance in examples.utterances])
    return np.repeat(durations / np.median(durations), [len(utterance.tokens) for utterance in examples.utterances])


def rate_bin_edges(stretches: Floats) -> list[float]:
    """Return the stretches that part `BINS` equally full bins: the quantised speaking rate of section 2.4."""
    quantiles = np.quantile(stretches if len(stretches) else [1.0], np.arange(1, BINS) / BINS)
    edges: list[float] = (quantiles.round(3) + 0.0005).round(4).tolist()  # no one types these, so none ties
    return edges


class Estimates:
    """The probabilities of forms and of phone rules, from the tokens marked `seen`.

    With `cautious`, a doubtful change counts in part as a vote for changing nothing.

    Attributes:
        edges: The stretches between rate bins.
        bins: (tokens,) the rate bin of every token, seen or not.
        forms: The known forms of each word, the canonical one first.
        form_counts: For each word with several forms, their counts.
        rule_words: The length in syllables of each word in which a rule could apply, by (rule, word).
    """

    def __init__(self, observations: Observations, seen: Bools, *, cautious: bool = False) -> None:
        self._examples, self._choices = observations.examples, observations.choices
        numbers = seen.nonzero()[0].tolist()
        self.edges = rate_bin_edges(observations.stretches[seen])
        self.bins = np.searchsorted(self.edges, observations.stretches)
        self.forms = self._choices.known_forms(numbers)
        self.form_counts = {key: _no_counts(len(forms)) for key, forms in self.forms.items() if len(forms) > 1}
        self.rule_words: dict[tuple[str, str], int] = {}
        self._tallies: dict[_Level, Floats] = defaultdict(_no_counts)
        self._changes = cache(self._changes_of_forms)
        self._of_change = cache(self._estimate_change)
        self.of_forms = cache(self._of_forms)
        self._count(numbers, cautious=cautious)
        self._tilt = self._fit_tilt()

    def probability(self, number: int, choice: Choice, *, at_usual_rate: bool = False) -> float:
        """Return the probability that token `number` makes `choice`: its form's, times each rule outcome's."""
        token = self._examples.variants.tokens[number]
        key = key_of(token)
        if choice.form not in self.forms[key]:
            return 0.0
        cell = (before_vowel(token), USUAL_BIN if at_usual_rate else self.bins[number])
        of_form = 1.0
        if key in self.form_counts:
            of_form = self.of_forms(key)[cell][list(self.forms[key]).index(choice.form)]
        of_rules = math.prod(
            self.of_rule(name, length_of(token), token.word)[cell][MADE if applied else _NOT_MADE]
            for name, applied in choice.places
        )
        return float(of_form * of_rules)

    def of_rule(self, name: str, length: int, word: str) -> Floats:
        """Return the probabilities of a change's outcomes in a word of `length` syllables; "" is any such word."""
        return self._of_change(name, length, word).by_rate

    def _changes_of_forms(self, key: Key) -> list[frozenset[str]]:
        """Return the changes that make each form of a word."""
        _, canonical = key
        return [frozenset(self._choices.changes(canonical, form)) for form in self.forms[key]]

    def _count(self, numbers: Iterable[int], *, cautious: bool) -> None:
        """Add the choices of some tokens to the counts of forms and the tallies of changes."""
        for number in numbers:
            token, key = self._examples.variants.tokens[number], self._examples.keys[number]
            choice = self._choices.made[number]
            vote = self._choices.vote(number) if cautious else 1.0
            cell, length = (before_vowel(token), self.bins[number]), length_of(token)
            outcomes: list[tuple[str, bool]] = list(choice.places)
            if key in self.form_counts:
                form = list(self.forms[key]).index(choice.form)
                self.form_counts[key][(*cell, form)] += vote
                self.form_counts[key][(*cell, _CANONICAL)] += 1 - vote
                changes = self._changes(key)
                outcomes += [(name, name in changes[form]) for name in sorted(frozenset().union(*changes))]
            for name, made in outcomes:
                if name in self._choices.rules:
                    self.rule_words[name, token.word] = length
                in_favour = vote if made else 0.0
                for level in (name, (name, length), (name, token.word)):
                    self._tallies[level][cell] += (1 - in_favour, in_favour)

    def _tally(self, level: _Level) -> Floats:
        """Return the counts at a level whatever the rate, of shape (contexts, 1, outcomes)."""
        counts: Floats = self._tallies.get(level, _no_counts()).sum(axis=1, keepdims=True)
        return counts

    def _fit_tilt(self) -> Floats:
        """Return (bins,) the factor on a reduction's odds at each rate, before its own tokens are counted.

        One log-linear slope is fitted to all of the speaker's reductions at once.
        """
        observed, expected = np.full(BINS, _RATE_WEIGHT), np.full(BINS, _RATE_WEIGHT)
        for level, counts in self._tallies.items():
            if isinstance(level, str) and self._reduction(level) > 0:
                observed += counts[..., MADE].sum(axis=0)
                expected += counts.sum(axis=(0, 2)) * counts[..., MADE].sum() / counts.sum()
        steps = np.arange(BINS) - USUAL_BIN
        slope, _ = np.polyfit(steps, np.log(observed / expected), 1)
        tilt: Floats = np.exp(slope * _TILT_SCALE * steps)
        return tilt

    def _reduction(self, name: str) -> int:
        """Return 1 for a change that drops a phone or makes a vowel a schwa, -1 for the opposite, and else 0."""
        rule = self._choices.rules.get(name)
        if rule:
            old, new = "", " ".join(rule.phones) or "0"
            phones_lost = len(rule.result) - len(rule.phones)
        else:
            _, _, rewrite = name.partition(" ")  # as in "final t>0"
            old, _, new = rewrite.rpartition(">")
            phones_lost = int(new == "0") - int(old == "0")
        if phones_lost:
            return 1 if phones_lost > 0 else -1
        reduced = self._examples.variants.phone_set.reduced
        return int(new in reduced) - int(old in reduced)

    def _estimate_change(self, name: str, length: int, word: str) -> _ChangeEstimate:
        """Estimate a change in general, then in words of `length` syllables, then in `word`.

        At each level, the prior for a rate is the level's estimate for any rate, lifted as that rate lifted the
        level above. The first lift is the tilt that all reductions share.
        """
        at_any_rate = map_estimate(self._tally(name).sum(axis=0), np.array(_CHANGE_PRIOR), _WORD_WEIGHT)
        lift = np.stack([np.ones(BINS), self._tilt ** self._reduction(name)], axis=-1)
        for level, weight in ((name, _RULE_WEIGHT), ((name, length), _RULE_WEIGHT), ((name, word), _WORD_WEIGHT)):
            at_any_rate = map_estimate(self._tally(level), at_any_rate, weight)
            counts = self._tallies.get(level, _no_counts())
            by_rate = map_estimate(counts, _normalised(at_any_rate * lift), _RATE_WEIGHT)
            lift = by_rate / at_any_rate
        return _ChangeEstimate(at_any_rate, by_rate)

    def _of_forms(self, key: Key) -> Floats:
        """Return the probabilities of a word's forms. The prior odds of each are the product of its changes' odds."""
        _, canonical = key
        length = min(len(self.forms[key][canonical]), MOST_SYLLABLES)
        counts = self.form_counts[key]
        odds, lifts = np.ones((_CONTEXTS, 1, counts.shape[-1])), np.ones(counts.shape)
        for form, changes in enumerate(self._changes(key)):
            for name in sorted(changes):
                change = self._of_change(name, length, "")
                odds[..., form] *= _odds(change.at_any_rate) * self._penalty(name)
                lifts[..., form] *= _odds(change.by_rate) / _odds(change.at_any_rate)
        at_any_rate = map_estimate(counts.sum(axis=1, keepdims=True), _normalised(odds), _WORD_WEIGHT)
        return map_estimate(counts, _normalised(at_any_rate * lifts), _RATE_WEIGHT)

    def _penalty(self, name: str) -> Floats:
        """Return (contexts, 1) the factor of equation 9 for a change: `PENALTY` where it is impossible, else 1.

        The speaker's own tokens show what is impossible, such as liaison before a consonant.
        """
        counts = self._tally(name)[:, 0]
        totals = counts.sum(axis=1)
        never = (totals >= _ENOUGH) & (counts[:, MADE] < _NEVER * totals)
        return np.where(never & ~never.all(), PENALTY, 1.0)[:, None]


def _no_counts(outcomes: int = 2) -> Floats:
    return np.zeros((_CONTEXTS, BINS, outcomes))


def _odds(outcomes: Floats) -> Floats:
    return outcomes[..., MADE] / outcomes[..., _NOT_MADE]


def _normalised(odds: Floats) -> Floats:
    shares: Floats = odds / odds.sum(axis=-1, keepdims=True)
    return shares
