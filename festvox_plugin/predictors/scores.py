"""Score predictions against labels, on utterances that the predictor never saw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from align.arrays import Bools
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.records.syllables import edit_distance
from festvox_plugin.runtime.work import Work

FOLDS = 5
_PROBABILITY_FLOOR = 1e-3  # in a perplexity, since most predictors give an unseen form none


class Learner(Protocol):
    """What can be cross-validated: a predictor's trainer, or that of a whole rule set."""

    def train(self, seen: Bools) -> Any:
        """Return something that can `predict`, having learned from the tokens marked in `seen`."""


@dataclass(frozen=True, slots=True)
class HeldOut:
    """For each token of some examples, what a predictor trained without its utterance made of it."""

    predicted: list[Phones]
    probabilities: list[float]  # of the realised phones; empty unless asked for


def held_out(examples: Examples, trainer: Learner, work: Work, *, probabilities: bool = False) -> HeldOut:
    """Cross-validate. Whatever `trainer.train` chooses, it chooses again in each fold; the rules stay the same."""
    folds = examples.folds(FOLDS)

    def test(fold: int) -> list[tuple[Phones, float]]:
        utterances, analyses = examples.chosen(folds == fold)
        if not utterances:
            return []
        predictor = trainer.train((folds != fold) & examples.determined)
        predicted = list(map(phones_of, predictor.predict(analyses)))
        likelihoods = predictor.probabilities(utterances, analyses) if probabilities else [0.0] * len(predicted)
        return list(zip(predicted, likelihoods, strict=True))

    results = [iter(result) for result in work.map_forked("Testing on unseen utterances", test, range(FOLDS))]
    pairs = [next(results[fold]) for fold in folds]  # back in the order of the tokens
    likelihoods = [likelihood for _, likelihood in pairs] if probabilities else []
    return HeldOut([phones for phones, _ in pairs], likelihoods)


def commonest_held_out(examples: Examples) -> list[Phones]:
    """Return each token's commonest form in the other folds: the baseline of Bennett and Black (2005, section 6).

    A tie goes to the canonical form.
    """
    folds = examples.folds(FOLDS).tolist()
    counts: dict[Key, dict[Phones, list[int]]] = {  # word -> form -> tokens in each fold
        (word, canonical): {canonical: [0] * FOLDS} for word, canonical in examples.keys
    }
    for key, phones, fold in zip(examples.keys, examples.realised, folds, strict=True):
        counts[key].setdefault(phones, [0] * FOLDS)[fold] += 1
    commonest = []
    for key, fold in zip(examples.keys, folds, strict=True):
        elsewhere = {phones: sum(by_fold) - by_fold[fold] for phones, by_fold in counts[key].items()}
        commonest.append(max(elsewhere, key=elsewhere.__getitem__))
    return commonest


def error_rates(predicted: Sequence[Phones], realised: Sequence[Phones]) -> dict[str, float]:
    """Return the phone and word error rates in percent."""
    edits = sum(map(edit_distance, predicted, realised))
    wrong = sum(guess != said for guess, said in zip(predicted, realised, strict=True))
    return {"phone_error": percent(edits, sum(map(len, realised))), "word_error": percent(wrong, len(realised))}


def perplexity(probabilities: Sequence[float]) -> float:
    """Return the perplexity per token."""
    log_likelihood = np.log(np.maximum(probabilities, _PROBABILITY_FLOOR)).sum()
    return round(math.exp(-log_likelihood / max(len(probabilities), 1)), 3)


def percent(part: float, whole: float) -> float:
    """Return a percentage to one decimal place, or 0 if `whole` is 0."""
    return round(100 * part / whole, 1) if whole else 0.0
