"""Train the sequence predictor: a language model, durations, and bigrams of variants."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from align.arrays import Bools
from festvox_plugin.predictors.choices import Choices
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.predictors.sequence.model import SOUNDS, Form, Numbers, SequencePredictor, contexts, name_of
from festvox_plugin.records.output import File
from festvox_plugin.records.speech import Phones, Pronunciation, phones_of
from festvox_plugin.records.summary import Summary
from festvox_plugin.records.syllables import pair_phones
from festvox_plugin.rules.rule import Rule

_ORDERS = (0.25, 0.1, 0.25, 0.1)  # weights of the contexts; the unigram has the rest
_PRIOR = 4.0  # tokens' worth of trust in each fallback
_FEWEST = 2  # times that an n-gram must be heard
_RAREST_FORM = 0.08  # share of its word
_RAREST_DELETION, _RAREST_CHANGE = 0.25, 0.55  # shares of a rule's places


class SequenceTrainer:
    def __init__(self, examples: Examples) -> None:
        self._examples, self._choices = examples, Choices(examples)
        self._seconds = [end - start for utterance in examples.utterances for start, end in utterance.spans()]
        texts = [[label.word for label in utterance.tokens] for utterance in examples.utterances]
        self._places = [(words, index) for words in texts for index in range(len(words))]

    def train(self, seen: Bools) -> SequencePredictor:
        examples, numbers = self._examples, seen.nonzero()[0].tolist()
        lengths = defaultdict(list)
        for utterance in examples.chosen(seen)[0]:
            for segment in utterance.segments:
                lengths[segment.phone].append(segment.end - segment.start)
        durations = {
            p: round(max(float(np.mean(each)), 0.01), 4)
            for p, each in sorted(lengths.items())
            if p != examples.variants.phone_set.pause
        }
        odds = self._odds(numbers)
        rules = {name: rule for name, rule in self._choices.rules.items() if rule in odds}
        rarest = round(max(0.3 / (len(numbers) + 1), 1e-7), 7)
        model = SequencePredictor(
            examples.variants.phone_set,
            Numbers(rarest, 0.0, 0.0, 0.25, 0.08),
            self._grams(numbers),
            durations,
            {},
            rules,
            odds,
        )
        if len(numbers) > _PRIOR:
            model = replace(model, numbers=self._fit_durations(model, numbers))
        return replace(model, words=self._words(model, numbers))

    def extra_outputs(self, predictor: SequencePredictor, summary: Summary) -> list[File]:
        """Return no files: this predictor has only postlex.scm."""
        return []

    def _vote(self, number: int) -> float:
        """Durations already hold this predictor back, so it needs less caution than the others."""
        return min(1.4 * self._choices.vote(number), 1.0)

    def _grams(self, numbers: Sequence[int]) -> dict[str, tuple[float, dict[str, float]]]:
        """Interpolate forward and reverse n-grams of the database's own text."""
        keys = [(words[index], contexts(words, index)) for words, index in map(self._places.__getitem__, numbers)]
        unigrams, histories = (Counter(word for word, _ in keys), Counter(key for _, own in keys for key in own))
        counts = Counter((word, key, weight) for word, own in keys for key, weight in zip(own, _ORDERS, strict=True))
        grams: dict[str, tuple[float, dict[str, float]]] = {
            word: (round((1 - sum(_ORDERS)) * count / len(numbers), 7), {})
            for word, count in unigrams.most_common()
            if count >= _FEWEST
        }
        for (word, key, weight), count in sorted(counts.items()):
            if count >= _FEWEST:
                grams[word][1][key] = round(weight * (count - 1) / (histories[key] + 1), 7)
        return grams

    def _fit_durations(self, model: SequencePredictor, numbers: Sequence[int]) -> Numbers:
        """Regress how much shorter than its canonical phones a token is on how probable it is."""
        tokens = self._examples.variants.tokens
        chances = np.array([model.log_probability(*self._places[number]) for number in numbers])
        ratios = np.log([max(self._seconds[n], 0.01) / model.seconds(tokens[n].canonical) for n in numbers])
        centred = chances - chances.mean()
        slope = min(float(centred @ ratios / (centred @ centred + 1)), 0.0)
        spread = max(float(np.std(ratios - slope * centred)), 0.05)
        return model.numbers._replace(
            slope=round(slope, 4), centre=round(float(chances.mean()), 4), spread=round(spread, 4)
        )

    def _odds(self, numbers: Sequence[int]) -> dict[Rule, tuple[float, dict[str, float]]]:
        votes: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for number in numbers:
            for name, made in self._choices.made[number].places:
                votes[name][self._examples.keys[number][0]].append(made * self._vote(number))
        odds = {}
        for name, words in votes.items():
            usual = sum(map(sum, words.values())) / (sum(map(len, words.values())) + 2)
            own = {
                word: round((sum(each) + _PRIOR * usual) / (len(each) + _PRIOR), 3)
                for word, each in sorted(words.items())
            }
            # A rare change could never win, and each place that is offered slows synthesis down.
            rule = self._choices.rules[name]
            rarest = _RAREST_DELETION if len(rule.phones) < len(rule.result) else _RAREST_CHANGE
            usual = round(usual, 3) * (usual >= rarest)
            own = {word: chance * (chance >= rarest) for word, chance in own.items()}
            own = {word: chance for word, chance in own.items() if abs(chance - usual) > 0.1}
            if usual or own:
                odds[rule] = (usual, own)
        return odds

    def _words(self, model: SequencePredictor, numbers: Sequence[int]) -> dict[Key, list[Form]]:
        known = self._choices.known_forms(list(numbers))
        tokens: dict[Key, list[int]] = defaultdict(list)
        for number in numbers:
            if len(known[self._examples.keys[number]]) > 1:
                tokens[self._examples.keys[number]].append(number)
        words = {}
        for key, own in tokens.items():
            canonical, *others = (self._form(model, key, form, known[key], own) for form in known[key])
            if others := [form for form in others if form.share >= _RAREST_FORM]:
                words[key] = [canonical, *others]
        return words

    def _form(
        self, model: SequencePredictor, key: Key, phones: Phones, forms: dict[Phones, Pronunciation], own: list[int]
    ) -> Form:
        choices, tokens = self._choices, self._examples.variants.tokens
        votes = {
            n: self._vote(n) * (choices.made[n].form == phones) + (1 - self._vote(n)) * (phones == key[1]) for n in own
        }
        share = (sum(votes.values()) + (0.5 if phones == key[1] else 0.05)) / (len(own) + 0.45 + 0.05 * len(forms))

        def lift(numbers: list[int], prior: float) -> float:
            """By Bayes, how much likelier a context is after this form is how much likelier the form is before it."""
            return round((sum(votes[n] for n in numbers) / share + _PRIOR * prior) / (len(numbers) + _PRIOR), 3)

        sounds = {n: SOUNDS.index(tokens[n].features["lisp_postlex_next_sound"]) for n in own}
        lifts = tuple(lift([n for n in own if sounds[n] == sound], 1.0) for sound in range(len(SOUNDS)))
        followers = defaultdict(list)
        for number in own:
            if SOUNDS[sounds[number]] != "pause" and number + 1 < len(tokens):
                followers[name_of(tokens[number + 1].word, self._examples.pronunciation(number + 1))].append(number)
        pairs = {
            name: lift(each, lifts[sounds[each[0]]]) for name, each in sorted(followers.items()) if len(each) >= _FEWEST
        }

        usual = np.mean([self._seconds[n] / model.seconds(self._examples.pronunciation(n)) for n in own])
        expected = max(float(usual) * model.seconds(forms[phones]), 0.01)
        heard = np.array([self._seconds[n] for n in own if choices.made[n].form == phones])
        mean = (heard.sum() + _PRIOR * expected) / (len(heard) + _PRIOR)
        variance = (((heard - mean) ** 2).sum() + _PRIOR * (mean * model.numbers.spread) ** 2) / (len(heard) + _PRIOR)
        outputs = iter(pair_phones(key[1], phones, model.phone_set.vowels))
        shortens = "".join("01"[() in [next(outputs) for _ in syllable.phones]] for syllable in forms[key[1]])
        shortens *= len(phones) < len(phones_of(forms[key[1]]))
        return Form(
            forms[phones],
            round(share, 4),
            round(float(mean), 4),
            round(math.sqrt(variance) + 1e-4, 4),
            lifts,
            pairs,
            shortens,
        )
