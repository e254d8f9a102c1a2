"""What the CRF makes of unseen utterances: n-best pronunciations, their oracle error, and confusion networks."""

import math

from festvox_plugin.formats.spreadsheet import format_table
from festvox_plugin.predictors.crf.model import labels_of, outputs_of
from festvox_plugin.predictors.crf.training import CrfTrainer
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.predictors.scores import FOLDS, percent, perplexity
from festvox_plugin.records.output import File
from festvox_plugin.records.summary import Summary
from festvox_plugin.records.syllables import edit_distance

_ORACLES = (1, 2, 5, 10)
_RAREST = 0.01  # probability of an arc in a confusion network


def crf_files(examples: Examples, trainer: CrfTrainer, summary: Summary) -> list[File]:
    """Return the tables, and add their figures to `summary`."""
    folds, vowels = examples.folds(FOLDS), examples.variants.phone_set.vowels
    lists, arcs, chances = [], [], []
    edits, phones = dict.fromkeys(_ORACLES, 0), 0
    for fold in sorted(set(folds.tolist())):
        utterances, analyses = examples.chosen(folds == fold)
        posteriors = trainer.train((folds != fold) & examples.determined).posteriors(analyses)
        places = ((each.id, position, label) for each in utterances for position, label in enumerate(each.tokens, 1))
        for (name, position, label), posterior in zip(places, posteriors, strict=True):
            best = posterior.best(max(_ORACLES)) or [(label.canonical, 1.0)]
            lists += [
                (name, position, rank, label.word, " ".join(form), round(p, 4))
                for rank, (form, p) in enumerate(best, 1)
            ]
            for slot, (phone, shares) in enumerate(zip(label.canonical, posterior.marginals, strict=True), 1):
                outputs = (" ".join(outputs_of((phone,), [each])[0]) or "0" for each in shares)
                arcs += [
                    (name, position, slot, phone, o, round(p, 4))
                    for o, p in zip(outputs, shares.values(), strict=True)
                    if p >= _RAREST
                ]
            if label.status != "undetermined":
                chances.append(posterior.probability(labels_of(label.canonical, label.realised, vowels)))
                phones += len(label.realised)
                for count in _ORACLES:
                    edits[count] += min(edit_distance(form, label.realised) for form, _ in best[:count])
    summary["crf"] = {
        "features": list(trainer.design.features),
        "window": trainer.design.window,
        "bigrams": trainer.design.bigrams,
        "across": trainer.design.across,
        "votes": trainer.votes,
        "perplexity_per_token": perplexity(chances),
        "perplexity_per_phone": round(math.pow(perplexity(chances), len(chances) / max(phones, 1)), 3),
        "oracle_phone_error": {str(count): percent(edits[count], phones) for count in _ORACLES},
    }
    return [
        (
            "crf/n-best.tsv",
            format_table(("utterance", "position", "rank", "word", "phones", "probability"), sorted(lists)),
        ),
        (
            "crf/confusion-networks.tsv",
            format_table(("utterance", "position", "slot", "canonical", "phones", "probability"), sorted(arcs)),
        ),
    ]
