"""Choose the CRF's features: as asked, or by the greedy election of Qader et al. (2015, section 4.1)."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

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


class _Voter(NamedTuple):
    """The (tokens,) masks of one speaker's, or one fold's, part in the election."""

    training: Bools
    development: Bools


def crf_trainer(examples: Examples, options: Options, work: Work) -> CrfTrainer:
    """Return a trainer with the design that the --crf flags ask for, after the election if they ask for one."""
    design = Design(
        _features_asked(options),
        options.crf_window,
        bigrams=options.crf_bigrams or options.crf_bigrams_only,
        across=options.crf_utterances,
        unigrams=not options.crf_bigrams_only,
    )
    return _elect(examples, design, work) if options.crf_select else CrfTrainer(examples, design)


def _features_asked(options: Options) -> Sequence[str]:
    """Return the features to use, or to elect from."""
    asked = options.crf_features
    if not asked:
        return _ALL if options.crf_select else PAPERS_CHOICE
    unknown = sorted(set(asked) - {*_ALL, "all"})
    if unknown:
        raise PostlexError(f"--crf-features: there is no feature {unknown[0]}. Choose from: {', '.join(_ALL)}.")
    return _ALL if "all" in asked else asked


def _elect(examples: Examples, design: Design, work: Work) -> CrfTrainer:
    """Return a trainer with the features that get half of the votes: the paper's "50% strategy".

    Each voter votes twice, by forward selection and by backward elimination.
    """
    candidates = frozenset(design.features) - {"phoneme"}
    voters = _voters(examples)
    votes: dict[str, Counter[str]] = {"forward": Counter(), "backward": Counter()}

    def vote(voter: _Voter) -> list[frozenset[str]]:
        errors = cache(lambda chosen: _phone_errors(examples, design._replace(features=sorted(chosen)), voter))
        return [greedy(start, candidates, errors) for start in (frozenset(), candidates)]

    for forward, backward in work.map_forked("Selecting features", vote, voters):
        votes["forward"].update(forward)
        votes["backward"].update(backward)
    table = {name: {way: counts[name] for way, counts in votes.items()} for name in _ALL if name in candidates}
    elected = ["phoneme", *(name for name, counts in table.items() if sum(counts.values()) >= len(voters))]
    return CrfTrainer(examples, design._replace(features=elected), table)


def greedy(
    start: frozenset[str], candidates: frozenset[str], errors: Callable[[frozenset[str]], int]
) -> frozenset[str]:
    """Return the features reached from `start` by adding or removing one at a time, whichever helps most.

    A step helps if it lowers `errors`, or leaves them the same with fewer features.
    """
    chosen, untried = start, sorted(candidates)
    while untried:
        best = min(untried, key=lambda name: errors(chosen ^ {name}))
        toggled = chosen ^ {best}
        if (errors(toggled), len(toggled)) >= (errors(chosen), len(chosen)):
            break
        chosen = toggled
        untried.remove(best)
    return chosen


def _voters(examples: Examples) -> list[_Voter]:
    """Return training and development tokens for each speaker, as ids like `s01_…` show them, or else for folds."""
    names = [utterance.id.replace("-", "_").partition("_")[0] for utterance in examples.utterances]
    speaker_of = np.repeat(names, [len(utterance.tokens) for utterance in examples.utterances])
    speakers = [name for name, count in Counter(names).items() if count >= _FEWEST_UTTERANCES]
    folds = examples.folds(_VOTERS, "selection")
    if len(speakers) >= _VOTERS:
        return [_Voter((speaker_of == name) & (folds > 0), (speaker_of == name) & (folds == 0)) for name in speakers]
    return [_Voter(folds == fold, folds == (fold + 1) % _VOTERS) for fold in range(_VOTERS)]


def _phone_errors(examples: Examples, design: Design, voter: _Voter) -> int:
    """Return the number of phone errors that a design makes on a voter's development set."""
    utterances, analyses = examples.chosen(voter.development)
    predicted = CrfTrainer(examples, design).train(voter.training & examples.determined).predict(analyses)
    realised = (label.realised for utterance in utterances for label in utterance.tokens)
    return sum(map(edit_distance, map(phones_of, predicted), realised))
