"""Choose the CRF's features: as asked, or by the greedy elections of Qader et al."""

from collections import Counter
from collections.abc import Callable
from functools import cache

import numpy as np

from align.arrays import Bools
from festvox_plugin.predictors.crf.features import ARTICULATORY, LINGUISTIC, PAPERS_CHOICE
from festvox_plugin.predictors.crf.training import CrfTrainer, Design
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.errors import PostlexError
from festvox_plugin.records.options import Options
from festvox_plugin.records.speech import phones_of
from festvox_plugin.records.syllables import edit_distance
from festvox_plugin.runtime.work import Work

_ALL = (*LINGUISTIC, ARTICULATORY)
_VOTERS = 3
_FEWEST_UTTERANCES = 8  # of a speaker who votes


def crf_trainer(examples: Examples, options: Options, work: Work) -> CrfTrainer:
    asked = options.crf_features
    if strange := sorted(set(asked or ()) - {*_ALL, "all"}):
        raise PostlexError(f"--crf-features: there is no feature {strange[0]}. Choose from: {', '.join(_ALL)}.")
    features = _ALL if (asked and "all" in asked) or (options.crf_select and not asked) else asked or PAPERS_CHOICE
    design = Design(features, options.crf_window, options.crf_bigrams, options.crf_utterances)
    return _elect(examples, design, work) if options.crf_select else CrfTrainer(examples, design)


def _elect(examples: Examples, design: Design, work: Work) -> CrfTrainer:
    """Each voter searches forwards and backwards. A feature needs half of the votes."""
    candidates = frozenset(design.features) - {"phoneme"}
    voters = _voters(examples)
    votes: dict[str, Counter[str]] = {"forward": Counter(), "backward": Counter()}

    def vote(voter: tuple[Bools, Bools]) -> list[frozenset[str]]:
        errors = cache(lambda chosen: _errors(examples, design._replace(features=sorted(chosen)), *voter))
        return [greedy(start, candidates, errors) for start in (frozenset(), candidates)]

    for forward, backward in work.map_apart("Selecting features", vote, voters):
        votes["forward"].update(forward)
        votes["backward"].update(backward)
    table = {name: {way: counts[name] for way, counts in votes.items()} for name in _ALL if name in candidates}
    elected = ["phoneme", *(name for name, counts in table.items() if sum(counts.values()) >= len(voters))]
    return CrfTrainer(examples, design._replace(features=elected), table)


def greedy(
    start: frozenset[str], candidates: frozenset[str], errors: Callable[[frozenset[str]], int]
) -> frozenset[str]:
    """Add or remove one candidate at a time, whichever helps most, while one helps."""
    chosen, left = start, sorted(candidates)
    while left:
        best = min(left, key=lambda name: errors(chosen ^ {name}))
        if (errors(chosen ^ {best}), len(chosen ^ {best})) >= (errors(chosen), len(chosen)):
            break
        chosen ^= {best}
        left.remove(best)
    return chosen


def _voters(examples: Examples) -> list[tuple[Bools, Bools]]:
    """Return training and development tokens for each speaker, as ids like `s01_…` show them, or else for folds."""
    names = [utterance.id.replace("-", "_").partition("_")[0] for utterance in examples.utterances]
    owners = np.repeat(names, [len(utterance.tokens) for utterance in examples.utterances])
    speakers = [name for name, count in Counter(names).items() if count >= _FEWEST_UTTERANCES]
    folds = examples.folds(_VOTERS, "selection")
    if len(speakers) >= _VOTERS:
        return [((owners == name) & (folds > 0), (owners == name) & (folds == 0)) for name in speakers]
    return [(folds == fold, folds == (fold + 1) % _VOTERS) for fold in range(_VOTERS)]


def _errors(examples: Examples, design: Design, training: Bools, testing: Bools) -> int:
    utterances, analyses = examples.chosen(testing)
    predicted = CrfTrainer(examples, design).train(training & examples.determined).predict(analyses)
    realised = (label.realised for utterance in utterances for label in utterance.tokens)
    return sum(map(edit_distance, map(phones_of, predicted), realised))
