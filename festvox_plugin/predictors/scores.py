"""Score predictions against labels, on utterances that the predictor never saw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from festvox_plugin.predictors.examples import Examples, Key, Trainer
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.records.syllables import edit_distance
from festvox_plugin.runtime.work import Work

FOLDS = 5
_FLOOR = 1e-3  # the least probability that a token is charged, since most predictors give an unseen form none


@dataclass(frozen=True, slots=True)
class HeldOut:
    """For each token of some examples, what a predictor trained without its utterance made of it."""

    predicted: list[Phones]
    probabilities: list[float]  # of the realised phones; empty unless asked for


def held_out(examples: Examples, trainer: Trainer, work: Work, *, probabilities: bool = False) -> HeldOut:
    """Cross-validate. A trainer that chooses its own settings does so again inside each fold."""
    folds = examples.folds(FOLDS)

    def test(fold: int) -> list[tuple[Phones, float]]:
        utterances, analyses = examples.chosen(folds == fold)
        if not utterances:
            return []
        predictor = trainer.train((folds != fold) & examples.determined)
        predicted = list(map(phones_of, predictor.predict(analyses)))
        chances = predictor.probabilities(utterances, analyses) if probabilities else [0.0] * len(predicted)
        return list(zip(predicted, chances, strict=True))

    results = [iter(result) for result in work.map_apart("Testing on unseen utterances", test, range(FOLDS))]
    pairs = [next(results[fold]) for fold in folds]
    return HeldOut([phones for phones, _ in pairs], [chance for _, chance in pairs if probabilities])


def commonest_held_out(examples: Examples) -> list[Phones]:
    """Bennett and Black's baseline: give each token its word's commonest form in the other folds."""
    folds = examples.folds(FOLDS).tolist()
    counts: dict[Key, dict[Phones, list[int]]] = {key: {key[1]: [0] * FOLDS} for key in examples.keys}
    for key, phones, fold in zip(examples.keys, examples.realised, folds, strict=True):
        counts[key].setdefault(phones, [0] * FOLDS)[fold] += 1
    return [
        max(counts[key].items(), key=lambda form: sum(form[1]) - form[1][fold])[0]
        for key, fold in zip(examples.keys, folds, strict=True)
    ]


def error_rates(predicted: Sequence[Phones], realised: Sequence[Phones]) -> dict[str, float]:
    """Return the phone and word error rates in percent."""
    edits = sum(map(edit_distance, predicted, realised))
    wrong = sum(one != other for one, other in zip(predicted, realised, strict=True))
    return {"phone_error": percent(edits, sum(map(len, realised))), "word_error": percent(wrong, len(realised))}


def perplexity(probabilities: Sequence[float]) -> float:
    """Return the perplexity per token."""
    return round(math.exp(-np.log(np.maximum(probabilities, _FLOOR)).sum() / max(len(probabilities), 1)), 3)


def percent(part: float, whole: float) -> float:
    return round(100 * part / whole, 1) if whole else 0.0
