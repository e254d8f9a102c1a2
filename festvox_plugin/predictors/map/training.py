"""Train the MAP predictor: round the estimates to percentages, and keep those that change what is said."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from align.arrays import Bools, Floats
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.predictors.map.analysis import baseline_perplexities, format_lexicon, rate_figure, weighted_lexicon
from festvox_plugin.predictors.map.estimates import MADE, Estimates, Observations
from festvox_plugin.predictors.map.model import EVEN_ODDS, MOST_SYLLABLES, Cells, Map, WeightedForm
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.output import File
from festvox_plugin.records.summary import Summary


class MapTrainer(Observations):
    """Makes a MAP predictor from any subset of the observations."""

    def train(self, seen: Bools) -> Map:
        """Return the predictor. What it says goes by the clear changes alone; its probabilities, by all the labels."""
        votes = Estimates(self, seen, cautious=True)
        by_length = {name: _cells_by_length(votes, name) for name in self.choices.rules}
        by_word: dict[str, dict[str, Cells]] = {name: {} for name in self.choices.rules}
        for (name, word), length in votes.rule_words.items():
            cells = _percentages(votes.of_rule(name, length, word)[..., MADE])
            if _decisions(cells) != _decisions(by_length[name][length - 1]):
                by_word[name][word] = cells
        rules = {
            name: rule
            for name, rule in self.choices.rules.items()
            if by_word[name] or np.max(by_length[name]) > EVEN_ODDS
        }
        phone_set, score_labels = self.examples.variants.phone_set, partial(self._score_labels, seen)
        return Map(phone_set, votes.edges, _varying_words(votes), rules, by_length, by_word, score_labels)

    def with_examples(self, examples: Examples) -> "MapTrainer":
        """Return a trainer for other labels of the same tokens."""
        return MapTrainer(examples)

    def extra_outputs(self, predictor: Map, summary: Summary) -> list[File]:
        """Return the weighted lexicons and the figure, and add the perplexities to `summary`."""
        summary["map"] = {"perplexity_per_token": baseline_perplexities(self)}
        estimates = Estimates(self, self.examples.determined)
        lexicon = weighted_lexicon(self, estimates)
        return [
            ("map/lexiconp.txt", format_lexicon(lexicon, " ")),
            ("map/mfa.dict", format_lexicon(lexicon, "\t")),
            ("map/rate.svg", rate_figure(self, estimates)),
        ]

    def _score_labels(self, seen: Bools, utterances: Sequence[LabelledUtterance]) -> list[float]:
        """Return the probability of each label of some of the examples' utterances, given the tokens `seen`."""
        estimates = Estimates(self, seen)
        numbers_of, first = {}, 0
        for utterance in self.examples.utterances:
            numbers_of[utterance.id] = range(first, first + len(utterance.tokens))
            first += len(utterance.tokens)
        numbers = (number for utterance in utterances for number in numbers_of[utterance.id])
        return [estimates.probability(number, self.choices.made[number]) for number in numbers]


def _varying_words(estimates: Estimates) -> dict[Key, list[WeightedForm]]:
    """Return the forms of each word whose canonical form loses in some context or at some rate."""
    words = {}
    for key in estimates.form_counts:
        shares = estimates.of_forms(key)
        if shares.argmax(axis=-1).any():
            forms = estimates.forms[key].values()
            words[key] = [WeightedForm(form, _percentages(shares[..., index])) for index, form in enumerate(forms)]
    return words


def _cells_by_length(estimates: Estimates, rule: str) -> list[Cells]:
    """Return how often a rule applies in an unseen word of each length, from one syllable up."""
    return [_percentages(estimates.of_rule(rule, length, "")[..., MADE]) for length in range(1, MOST_SYLLABLES + 1)]


def _percentages(shares: Floats) -> Cells:
    """Flatten (contexts, bins) probabilities to whole percentages."""
    return tuple(np.rint(100 * shares).astype(int).ravel().tolist())


def _decisions(cells: Cells) -> list[bool]:
    return [percentage > EVEN_ODDS for percentage in cells]
