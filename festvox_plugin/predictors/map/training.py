"""Estimate variant probabilities by context and speaking rate (Jouvet, Fohr and Illina, 2010).

Each estimate is the prior of a finer one: a change anywhere, then by what follows, by the word's
length, by the word, and by the rate. So a word that was never heard gets its rules' probabilities.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from align.arrays import Bools, Floats
from festvox_plugin.predictors.choices import Choice, Choices, seconds_per_phone
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.predictors.map.model import BINS, MOST_SYLLABLES, Cells, Map, before_vowel, length_of
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.speech import Phones, Token, phones_of

PENALTY = 1e-3  # on a change before a sound that it never comes before

_RULE_WEIGHT, _WORD_WEIGHT, _RATE_WEIGHT = 10.0, 2.0, 100.0  # tokens' worth of trust in each prior
_LEAST_TILT = 0.1  # read speech varies too little in rate to show what a really fast voice would do
_NEVER, _ENOUGH = 0.02, 30  # a change is impossible if it has a smaller share of at least so many tokens


def map_estimate(counts: Floats, prior: Floats, weight: float) -> Floats:
    """Return probabilities along the last axis, trusting `prior` as much as `weight` observed tokens."""
    estimate: Floats = (counts + weight * prior) / (counts.sum(axis=-1, keepdims=True) + weight)
    return estimate


def _normalised(odds: Floats) -> Floats:
    shares: Floats = odds / odds.sum(axis=-1, keepdims=True)
    return shares


class MapTrainer:
    def __init__(self, examples: Examples) -> None:
        self.examples, self.choices = examples, Choices(examples)
        lengths = [len(utterance.tokens) for utterance in examples.utterances]
        self.firsts = dict(
            zip((utterance.id for utterance in examples.utterances), accumulate([0, *lengths]), strict=False)
        )
        rates = np.array([seconds_per_phone(utterance) for utterance in examples.utterances])
        self.stretches = np.repeat(rates / np.median(rates), lengths)

    def train(self, seen: Bools) -> Map:
        """What is said goes by the clear changes alone; the probabilities, by all the labels."""
        votes = Estimates(self, seen, cautious=True)
        words = {}
        for key, forms in votes.forms.items():
            if len(forms) > 1 and (shares := votes.of_forms(key)).argmax(axis=-1).any():
                words[key] = [(form, _cells(shares[..., index])) for index, form in enumerate(forms.values())]
        by_length = {
            name: [_cells(votes.of_rule(name, n + 1, "")[..., 1]) for n in range(MOST_SYLLABLES)]
            for name in self.choices.rules
        }
        by_word: dict[str, dict[str, Cells]] = {name: {} for name in self.choices.rules}
        for (name, word), length in votes.rule_words.items():
            cells = _cells(votes.of_rule(name, length, word)[..., 1])
            if [cell > 50 for cell in cells] != [cell > 50 for cell in by_length[name][length - 1]]:
                by_word[name][word] = cells
        rules = {
            name: rule for name, rule in self.choices.rules.items() if by_word[name] or np.max(by_length[name]) > 50
        }

        def chances(utterances: Sequence[LabelledUtterance]) -> list[float]:
            estimates = Estimates(self, seen)
            numbers = (self.firsts[each.id] + index for each in utterances for index in range(len(each.tokens)))
            return [estimates.probability(number, self.choices.made[number]) for number in numbers]

        return Map(self.examples.variants.phone_set, votes.edges, words, rules, by_length, by_word, chances)


def _cells(shares: Floats) -> Cells:
    return tuple(np.rint(100 * shares).astype(int).ravel().tolist())


class Estimates:
    """Counts and probabilities are arrays of [before a vowel, rate bin, outcome]."""

    def __init__(self, trainer: MapTrainer, seen: Bools, *, cautious: bool = False) -> None:
        self._trainer, choices = trainer, trainer.choices
        numbers, tokens = seen.nonzero()[0].tolist(), trainer.examples.variants.tokens
        quantiles = np.quantile(trainer.stretches[seen] if numbers else [1.0], np.arange(1, BINS) / BINS)
        self.edges: list[float] = (quantiles.round(3) + 0.0005).round(4).tolist()  # no one types these, so none ties
        self.bins = np.searchsorted(self.edges, trainer.stretches)
        self.forms = choices.known_forms(numbers)
        self.rule_words: dict[tuple[str, str], int] = {}  # with the word's length
        self._lengths = {key: min(len(next(iter(forms.values()))), MOST_SYLLABLES) for key, forms in self.forms.items()}
        self._changes = cache(lambda key: [frozenset(choices.changes(key[1], form)) for form in self.forms[key]])
        self._tallies: dict[Hashable, Floats] = defaultdict(lambda: np.zeros((2, BINS, 2)))
        self.form_counts = {key: np.zeros((2, BINS, len(forms))) for key, forms in self.forms.items() if len(forms) > 1}
        for number in numbers:
            self._count(number, tokens[number], choices.made[number], choices.vote(number) if cautious else 1.0)
        self._tilt = self._fit_tilt()
        self.of_forms, self.of_rule = cache(self._of_forms), cache(self._of_rule)

    def _count(self, number: int, token: Token, choice: Choice, vote: float) -> None:
        key, cell, length = (
            self._trainer.examples.keys[number],
            (before_vowel(token), self.bins[number]),
            length_of(token),
        )
        outcomes = list(choice.places)
        if key in self.form_counts:
            index = list(self.forms[key]).index(choice.form)
            self.form_counts[key][(*cell, index)] += vote
            self.form_counts[key][(*cell, 0)] += 1 - vote
            outcomes += [
                (name, name in self._changes(key)[index]) for name in sorted(frozenset().union(*self._changes(key)))
            ]
        for name, made in outcomes:
            self.rule_words.update({(name, token.word): length} if name in self._trainer.choices.rules else {})
            for level in (name, (name, length), (name, token.word)):
                self._tallies[level][cell] += (1 - vote * made, vote * made)

    def _fit_tilt(self) -> Floats:
        """Return how much each bin favours a reduction, from all of them at once. A faster one always does more."""
        found, expected = np.full(BINS, _RATE_WEIGHT), np.full(BINS, _RATE_WEIGHT)
        for level, counts in self._tallies.items():
            if isinstance(level, str) and self._reduction(level) > 0:
                found += counts[..., 1].sum(axis=0)
                expected += counts.sum(axis=(0, 2)) * counts[..., 1].sum() / counts.sum()
        steps = np.arange(BINS) - BINS // 2
        tilt: Floats = np.exp(min(float(np.polyfit(steps, np.log(found / expected), 1)[0]), -_LEAST_TILT) * 1.5 * steps)
        return tilt

    def _reduction(self, name: str) -> int:
        """Return 1 for a change that drops a phone or makes a vowel a schwa, -1 for the opposite, and else 0."""
        rule = self._trainer.choices.rules.get(name)
        old, new = ("", " ".join(rule.phones) or "0") if rule else name.partition(" ")[2].rpartition(">")[::2]
        lost = len(rule.result) - len(rule.phones) if rule else (new == "0") - (old == "0")
        weak = self._trainer.examples.variants.phone_set.reduced
        return int(np.sign(lost or (new in weak) - (old in weak)))

    def _of_rule(self, name: str, length: int, word: str) -> Floats:
        def tally(level: Hashable) -> Floats:
            return self._tallies.get(level, np.zeros((2, BINS, 2)))

        by_context = tally(name).sum(axis=1, keepdims=True)
        estimate = map_estimate(by_context.sum(axis=0), np.array([0.8, 0.2]), _WORD_WEIGHT)
        estimate = map_estimate(by_context, estimate, _RULE_WEIGHT)
        estimate = map_estimate(tally((name, length)).sum(axis=1, keepdims=True), estimate, _RULE_WEIGHT)
        estimate = map_estimate(tally((name, word)).sum(axis=1, keepdims=True), estimate, _WORD_WEIGHT)
        return _normalised(estimate * np.stack([np.ones(BINS), self._tilt ** self._reduction(name)], axis=-1))

    def _of_forms(self, key: Key) -> Floats:
        counts, odds, tilts = self.form_counts[key], [], []
        for changes in self._changes(key):
            odds.append(np.ones((2, 1)))
            for name in sorted(changes):
                shares = self._of_rule(name, self._lengths[key], "")[:, BINS // 2, None]
                odds[-1] = odds[-1] * shares[..., 1] / shares[..., 0] * self._penalty(name)
            tilts.append(self._tilt ** sum(map(self._reduction, changes)))
        estimate = map_estimate(counts.sum(axis=1, keepdims=True), _normalised(np.stack(odds, axis=-1)), _WORD_WEIGHT)
        return map_estimate(counts, _normalised(estimate * np.stack(tilts, axis=-1)), _RATE_WEIGHT)

    def _penalty(self, name: str) -> Floats:
        """Penalise a sequence that this speaker's tokens show to be impossible, such as liaison before a consonant."""
        counts = self._tallies.get(name, np.zeros((2, BINS, 2))).sum(axis=1)
        never = (counts.sum(axis=1) >= _ENOUGH) & (counts[:, 1] < _NEVER * counts.sum(axis=1))
        return np.where(never & ~never.all(), PENALTY, 1.0)[:, None]

    def probability(self, number: int, choice: Choice, *, at_usual_rate: bool = False) -> float:
        """Return the probability that a token makes `choice`."""
        token = self._trainer.examples.variants.tokens[number]
        cell = (before_vowel(token), BINS // 2 if at_usual_rate else self.bins[number])
        key: tuple[str, Phones] = (token.word, phones_of(token.canonical))
        if choice.form not in self.forms[key]:
            return 0.0
        chance = self.of_forms(key)[cell][list(self.forms[key]).index(choice.form)] if key in self.form_counts else 1.0
        return float(
            chance
            * math.prod(
                self.of_rule(name, length_of(token), token.word)[cell][int(made)] for name, made in choice.places
            )
        )
