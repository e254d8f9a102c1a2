"""What the CRF makes of unseen utterances: n-best pronunciations, their oracle error, and confusion networks."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from align.arrays import Bools
from festvox_plugin.formats.spreadsheet import format_table
from festvox_plugin.predictors.crf.chain import Posterior, labels_of, outputs_of
from festvox_plugin.predictors.crf.model import Crf
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.predictors.scores import FOLDS, percent, perplexity
from festvox_plugin.records.labels import Label
from festvox_plugin.records.output import File
from festvox_plugin.records.syllables import edit_distance

_ORACLES = (1, 2, 5, 10)  # lengths of n-best list
_RAREST_ARC = 0.01  # probability, in a confusion network

_N_BEST_COLUMNS = ("utterance", "position", "rank", "word", "phones", "probability")
_ARC_COLUMNS = ("utterance", "position", "slot", "canonical", "phones", "probability")


class Analysis(NamedTuple):
    """The CRF's tables, and the held-out measures of Qader et al. (2015, section 5, Tables 6 and 7)."""

    files: list[File]
    perplexity_per_token: float
    perplexity_per_phone: float
    oracle_phone_error: dict[str, float]  # percent, by the length of the n-best list


def analyse(examples: Examples, train: Callable[[Bools], Crf]) -> Analysis:
    """Cross-validate the posteriors of the CRFs that `train` makes from the tokens that it is shown."""
    vowels = examples.variants.phone_set.vowels
    n_best_rows, arc_rows, probabilities = [], [], []
    oracle_edits = dict.fromkeys(_ORACLES, 0)
    phone_count = 0
    for utterance_id, position, label, posterior in _held_out_posteriors(examples, train):
        best = posterior.best(max(_ORACLES)) or [(label.canonical, 1.0)]
        for rank, (form, probability) in enumerate(best, 1):
            n_best_rows.append((utterance_id, position, rank, label.word, " ".join(form), round(probability, 4)))
        arc_rows += [(utterance_id, position, *arc) for arc in _arcs(posterior)]
        if label.status != "undetermined":
            probabilities.append(posterior.probability(labels_of(label.canonical, label.realised, vowels)))
            phone_count += len(label.realised)
            for length in _ORACLES:
                oracle_edits[length] += min(edit_distance(form, label.realised) for form, _ in best[:length])
    per_token = perplexity(probabilities)
    return Analysis(
        files=[
            ("crf/n-best.tsv", format_table(_N_BEST_COLUMNS, sorted(n_best_rows))),
            ("crf/confusion-networks.tsv", format_table(_ARC_COLUMNS, sorted(arc_rows))),
        ],
        perplexity_per_token=per_token,
        perplexity_per_phone=round(math.pow(per_token, len(probabilities) / max(phone_count, 1)), 3),
        oracle_phone_error={str(length): percent(edits, phone_count) for length, edits in oracle_edits.items()},
    )


def _held_out_posteriors(
    examples: Examples, train: Callable[[Bools], Crf]
) -> Iterator[tuple[str, int, Label, Posterior]]:
    """Yield each token's utterance id, position from 1, label, and posterior under a CRF that never saw it."""
    folds = examples.folds(FOLDS)
    for fold in sorted(set(folds.tolist())):
        utterances, analyses = examples.chosen(folds == fold)
        posteriors = train((folds != fold) & examples.determined).posteriors(analyses)
        for utterance in utterances:
            for position, label in enumerate(utterance.tokens, 1):
                yield utterance.id, position, label, next(posteriors)


def _arcs(posterior: Posterior) -> Iterator[tuple[int, str, str, float]]:
    """Yield a token's confusion network: slot from 1, canonical phone, what it becomes, and the probability."""
    for slot, (phone, marginals) in enumerate(zip(posterior.canonical, posterior.marginals, strict=True), 1):
        for label, probability in marginals.items():
            if probability >= _RAREST_ARC:
                (output,) = outputs_of((phone,), [label])
                yield slot, phone, " ".join(output) or "0", round(probability, 4)
