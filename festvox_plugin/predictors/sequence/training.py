"""Train the sequence predictor: a language model, durations, and bigrams of variants."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from align.arrays import Bools
from festvox_plugin.predictors.choices import Choices
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.predictors.sequence.model import (
    SOUNDS,
    Form,
    Grams,
    Numbers,
    RuleRates,
    SequencePredictor,
    contexts,
    name_of,
)
from festvox_plugin.records.output import File
from festvox_plugin.records.speech import Phones, Pronunciation, phones_of
from festvox_plugin.records.summary import Summary
from festvox_plugin.records.syllables import align_phones
from festvox_plugin.rules.rule import Rule

_CONTEXT_WEIGHTS = (0.25, 0.1, 0.25, 0.1)  # interpolation weights of `contexts`; the unigram has the rest
_PRIOR = 4.0  # tokens' worth of trust in each fallback
_FEWEST = 2  # times that an n-gram must be heard
_UNLISTED_COUNT = 0.3  # what a word that was heard less often counts for
_LEAST_PROBABILITY = 1e-7  # that seven decimals can hold
_VOTE_BOOST = 1.4  # not in the paper (docs/papers.md); durations hold changes back, so it needs less caution

_RAREST_FORM = 0.08  # share of its word
_CANONICAL_COUNT, _VARIANT_COUNT = 0.5, 0.05  # added to the votes for a form
_RAREST_DELETION, _RAREST_CHANGE = 0.25, 0.55  # shares of a rule's places
_LEAST_DIFFERENCE = 0.1  # from a rule's usual rate, for a word to have its own

_SHORTEST = 0.01  # seconds, of a phone or a token
_USUAL_PHONE = 0.08  # seconds
_USUAL_SPREAD, _LEAST_SPREAD = 0.25, 0.05  # of a duration, over its mean
_ADDED_DEVIATION = 1e-4  # seconds, so that none rounds to 0


class SequenceTrainer:
    """Trains the three models of Werner et al. (2006, section 2.1), all on the one database."""

    def __init__(self, examples: Examples) -> None:
        self._examples = examples
        self._choices = Choices(examples)

    @cached_property
    def _seconds(self) -> list[float]:
        """The duration of each token."""
        return [end - start for utterance in self._examples.utterances for start, end in utterance.spans()]

    @cached_property
    def _positions(self) -> list[tuple[list[str], int]]:
        """For each token, the words of its utterance and its index among them."""
        texts = [[label.word for label in utterance.tokens] for utterance in self._examples.utterances]
        return [(words, index) for words in texts for index in range(len(words))]

    def train(self, seen: Bools) -> SequencePredictor:
        """Return the predictor for the tokens marked `seen`. The later stages use the model so far."""
        numbers = seen.nonzero()[0].tolist()
        rates = self._rule_rates(numbers)
        rarest = round(max(_UNLISTED_COUNT / (len(numbers) + 1), _LEAST_PROBABILITY), 7)
        model = SequencePredictor(
            phone_set=self._examples.variants.phone_set,
            numbers=Numbers(rarest, slope=0.0, centre=0.0, spread=_USUAL_SPREAD, phone=_USUAL_PHONE),
            grams=self._language_model(numbers),
            durations=self._phone_durations(seen),
            words={},
            rules={name: rule for name, rule in self._choices.rules.items() if rule in rates},
            rates=rates,
        )
        if len(numbers) > _PRIOR:
            model = replace(model, numbers=self._fit_durations(model, numbers))
        return replace(model, words=self._words(model, numbers))

    def with_examples(self, examples: Examples) -> "SequenceTrainer":
        """Return a trainer for other labels of the same tokens."""
        return SequenceTrainer(examples)

    def extra_outputs(self, predictor: SequencePredictor, summary: Summary) -> list[File]:
        """Return no files: this predictor has only postlex.scm."""
        return []

    def _vote(self, number: int) -> float:
        """Return the weight, from 0 to 1, of a token's changes."""
        return min(_VOTE_BOOST * self._choices.vote(number), 1.0)

    def _phone_durations(self, seen: Bools) -> dict[str, float]:
        """Return the mean duration of each phone, in seconds."""
        utterances, _ = self._examples.chosen(seen)
        durations = defaultdict(list)
        for utterance in utterances:
            for segment in utterance.segments:
                durations[segment.phone].append(segment.end - segment.start)
        return {
            phone: round(max(float(np.mean(seconds)), _SHORTEST), 4)
            for phone, seconds in sorted(durations.items())
            if phone != self._examples.variants.phone_set.pause
        }

    def _language_model(self, numbers: Sequence[int]) -> dict[str, Grams]:
        """Interpolate forward and reverse n-grams of the database's own text. The commonest words come first."""
        word_counts: Counter[str] = Counter()
        context_counts: Counter[str] = Counter()
        gram_counts: Counter[tuple[str, str, float]] = Counter()
        for number in numbers:
            words, index = self._positions[number]
            word_counts[words[index]] += 1
            for context, weight in zip(contexts(words, index), _CONTEXT_WEIGHTS, strict=True):
                context_counts[context] += 1
                gram_counts[words[index], context, weight] += 1
        by_context: dict[str, dict[str, float]] = defaultdict(dict)
        for (word, context, weight), count in sorted(gram_counts.items()):
            if count >= _FEWEST:
                by_context[word][context] = round(weight * (count - 1) / (context_counts[context] + 1), 7)
        return {
            word: Grams(round((1 - sum(_CONTEXT_WEIGHTS)) * count / len(numbers), 7), by_context[word])
            for word, count in word_counts.most_common()
            if count >= _FEWEST
        }

    def _fit_durations(self, model: SequencePredictor, numbers: Sequence[int]) -> Numbers:
        """Regress a token's log duration, relative to its canonical phones', on its log probability."""
        tokens = self._examples.variants.tokens
        log_probabilities = np.array([model.log_probability(*self._positions[number]) for number in numbers])
        log_ratios = np.log([max(self._seconds[n], _SHORTEST) / model.seconds(tokens[n].canonical) for n in numbers])
        centre = log_probabilities.mean()
        centred = log_probabilities - centre
        slope = min(float(centred @ log_ratios / (centred @ centred + 1)), 0.0)
        spread = max(float(np.std(log_ratios - slope * centred)), _LEAST_SPREAD)
        return model.numbers._replace(slope=round(slope, 4), centre=round(float(centre), 4), spread=round(spread, 4))

    def _rule_rates(self, numbers: Sequence[int]) -> dict[Rule, RuleRates]:
        """Return the rates of the phone rules that are worth offering in some word."""
        votes: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for number in numbers:
            word = self._examples.labels[number].word
            for name, applied in self._choices.made[number].places:
                votes[name][word].append(self._vote(number) if applied else 0.0)
        rates = {}
        for name, votes_by_word in votes.items():
            rule = self._choices.rules[name]
            smoothed = _smoothed_rates(rule, votes_by_word)
            if smoothed.usual or smoothed.by_word:
                rates[rule] = smoothed
        return rates

    def _words(self, model: SequencePredictor, numbers: Sequence[int]) -> dict[Key, list[Form]]:
        """Return the variant lexicon: the forms of each word that has a common one besides the canonical."""
        known = self._choices.known_forms(list(numbers))
        tokens: dict[Key, list[int]] = defaultdict(list)
        for number in numbers:
            key = self._examples.keys[number]
            if len(known[key]) > 1:
                tokens[key].append(number)
        words = {}
        for key, word_tokens in tokens.items():
            canonical, *others = (self._form(model, phones, known[key], word_tokens) for phones in known[key])
            common = [form for form in others if form.share >= _RAREST_FORM]
            if common:
                words[key] = [canonical, *common]
        return words

    def _form(
        self, model: SequencePredictor, phones: Phones, forms: Mapping[Phones, Pronunciation], numbers: list[int]
    ) -> Form:
        """Return the statistics of `phones`, one of the `forms` of a word whose tokens are `numbers`."""
        canonical = self._examples.labels[numbers[0]].canonical
        votes = {}
        for number in numbers:
            vote = self._vote(number)
            votes[number] = vote if self._choices.made[number].form == phones else 0.0
            if phones == canonical:
                votes[number] += 1 - vote
        added = _CANONICAL_COUNT if phones == canonical else _VARIANT_COUNT
        total = len(numbers) + (_CANONICAL_COUNT - _VARIANT_COUNT) + _VARIANT_COUNT * len(forms)
        share = (sum(votes.values()) + added) / total
        lifts, pairs = self._lifts(votes, share)
        mean, deviation = self._duration(model, forms[phones], numbers)
        shortens = _shortened_syllables(forms[canonical], phones, model.phone_set.vowels)
        return Form(forms[phones], round(share, 4), mean, deviation, lifts, pairs, shortens)

    def _lifts(self, votes: Mapping[int, float], share: float) -> tuple[tuple[float, ...], dict[str, float]]:
        """Return a form's bigrams, `Form.lifts` and `Form.pairs`, from each token's vote for it and its share."""
        tokens = self._examples.variants.tokens

        def lift(numbers: list[int], prior: float) -> float:
            """By Bayes, how much likelier a context is after this form is how much likelier the form is before it."""
            return round((sum(votes[n] for n in numbers) / share + _PRIOR * prior) / (len(numbers) + _PRIOR), 3)

        next_sound = {number: tokens[number].features["lisp_postlex_next_sound"] for number in votes}
        by_sound = {sound: lift([number for number in votes if next_sound[number] == sound], 1.0) for sound in SOUNDS}
        before_variant = defaultdict(list)
        for number in votes:
            if next_sound[number] != "pause" and number + 1 < len(tokens):
                following = name_of(tokens[number + 1].word, self._examples.pronunciation(number + 1))
                before_variant[following].append(number)
        pairs = {
            name: lift(numbers, by_sound[next_sound[numbers[0]]])
            for name, numbers in sorted(before_variant.items())
            if len(numbers) >= _FEWEST
        }
        return tuple(by_sound.values()), pairs

    def _duration(self, model: SequencePredictor, form: Pronunciation, numbers: list[int]) -> tuple[float, float]:
        """Return the mean and standard deviation of a form's duration in seconds, from its word's tokens.

        The prior is the duration of its phones, at the pace at which the word is usually said.
        """
        pace = np.mean([self._seconds[n] / model.seconds(self._examples.pronunciation(n)) for n in numbers])
        expected = max(float(pace) * model.seconds(form), _SHORTEST)
        phones = phones_of(form)
        heard = np.array([self._seconds[n] for n in numbers if self._choices.made[n].form == phones])
        mean = (heard.sum() + _PRIOR * expected) / (len(heard) + _PRIOR)
        variance = (((heard - mean) ** 2).sum() + _PRIOR * (mean * model.numbers.spread) ** 2) / (len(heard) + _PRIOR)
        return round(float(mean), 4), round(math.sqrt(variance) + _ADDED_DEVIATION, 4)


def _smoothed_rates(rule: Rule, votes_by_word: Mapping[str, list[float]]) -> RuleRates:
    """Return a rule's rates from the vote at each of its places. A word's rate is smoothed towards the usual one.

    A low rate becomes 0: a rare change could never win, and each place that is offered slows synthesis down.
    """
    rarest = _RAREST_DELETION if len(rule.phones) < len(rule.result) else _RAREST_CHANGE
    places = sum(map(len, votes_by_word.values()))
    overall = sum(map(sum, votes_by_word.values())) / (places + 2)  # with two more places where it did not apply
    usual = round(overall, 3) if overall >= rarest else 0.0
    by_word = {}
    for word, votes in sorted(votes_by_word.items()):
        rate = round((sum(votes) + _PRIOR * overall) / (len(votes) + _PRIOR), 3)
        if rate < rarest:
            rate = 0.0
        if abs(rate - usual) > _LEAST_DIFFERENCE:
            by_word[word] = rate
    return RuleRates(usual, by_word)


def _shortened_syllables(canonical: Pronunciation, phones: Phones, vowels: frozenset[str]) -> str:
    """Return `Form.shortens` for a whole-word form: empty unless it has fewer phones than the canonical one."""
    if len(phones) >= len(phones_of(canonical)):
        return ""
    outputs = iter(align_phones(phones_of(canonical), phones, vowels))
    flags = ""
    for syllable in canonical:
        syllable_outputs = [next(outputs) for _ in syllable.phones]
        flags += "0" if all(syllable_outputs) else "1"
    return flags
