"""Train the CRF predictor with CRFsuite."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import pycrfsuite

from align.arrays import Bools
from festvox_plugin.predictors.crf.analysis import analyse
from festvox_plugin.predictors.crf.bigrams import fit_bigrams
from festvox_plugin.predictors.crf.chain import KEEP, labels_of
from festvox_plugin.predictors.crf.features import Bands, Row, columns, frequency_bands, phone_rows
from festvox_plugin.predictors.crf.model import UNIT, Crf, Weights
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.output import File
from festvox_plugin.records.summary import Summary

_SETTINGS = {"c1": 0.3, "max_iterations": 40}  # the L1 penalty keeps postlex.scm small
_L2, _USUAL_COLUMNS = 0.3, 14  # the L2 penalty, and the number of columns that it suits
_CAUTION = 1600  # against changes in an aligner's labels, which are noisier than a transcriber's
_FAINTEST = 300  # a feature of a phone with no weight this large is not worth its time at synthesis
_MISSED, _SLACK = 20, 100  # a gate is set just below all but a twentieth of the changes in training
_FEWEST = 2  # times that a phone must have taken a label
_RARE_WIN = 200  # a label is not spoken if it makes fewer than one in so many of the changes

_Chain = list[tuple[Row, str]]  # the features and the label of each phone


class Design(NamedTuple):
    """The settings that Qader et al. (2015) compare in their Table 4."""

    features: Sequence[str]
    window: int  # phones seen on either side (section 4.2)
    bigrams: bool  # whether a label depends on the one before (section 3.2)
    across: bool  # whether a chain is an utterance, or a word
    unigrams: bool = True  # without them, every feature is paired with the label before


class _State(NamedTuple):
    """A unigram feature function: a canonical phone with one value in one column takes a label."""

    phone: str
    column: str
    value: str
    label: str


@dataclass
class CrfTrainer:
    """Trains CRFs of one design, and keeps each, since the scores and the analysis need the same folds.

    Every feature is paired with the canonical phone, since the labels are edits and not phones.
    """

    examples: Examples
    design: Design
    votes: dict[str, dict[str, int]] = field(default_factory=dict)  # if the features were selected
    _trained: dict[bytes, Crf] = field(default_factory=dict)

    @cached_property
    def _columns(self) -> list[str]:
        names = list(dict.fromkeys(["phoneme", *self.design.features]))
        return columns(names, self.design.window, self.design.across, self.examples.variants.phone_set)

    @cached_property
    def _labels(self) -> list[list[str]]:
        """For each token, the label of each canonical phone."""
        vowels = self.examples.variants.phone_set.vowels
        return [labels_of(label.canonical, label.realised, vowels) for label in self.examples.labels]

    @cached_property
    def _caution(self) -> int:
        is_aligned = any(utterance.audio for utterance in self.examples.utterances)
        return _CAUTION if is_aligned else 0

    @cached_property
    def _shrinkage(self) -> float:
        """The factor on the L2 penalty. More columns need a heavier one, unless caution holds changes back."""
        return 1 if self._caution else max(len(self._columns) / _USUAL_COLUMNS, 1) ** 2

    def train(self, seen: Bools) -> Crf:
        """Return the CRF for the tokens marked `seen`."""
        if seen.tobytes() not in self._trained:
            self._trained[seen.tobytes()] = self._train(seen)
        return self._trained[seen.tobytes()]

    def with_examples(self, examples: Examples) -> "CrfTrainer":
        """Return a trainer of the same design, for other labels of the same tokens."""
        return CrfTrainer(examples, self.design, self.votes)

    def extra_outputs(self, predictor: Crf, summary: Summary) -> list[File]:
        """Return the n-best lists and confusion networks, and add the design and its scores to `summary`."""
        analysis = analyse(self.examples, self.train)
        summary["crf"] = {
            "features": list(self.design.features),
            "window": self.design.window,
            "bigrams": self.design.bigrams,
            "unigrams": self.design.unigrams,
            "across": self.design.across,
            "votes": self.votes,
            "perplexity_per_token": analysis.perplexity_per_token,
            "perplexity_per_phone": analysis.perplexity_per_phone,
            "oracle_phone_error": analysis.oracle_phone_error,
        }
        if self.votes:
            summary["warnings"].append("--crf-select chose features on all the utterances, so the scores flatter them.")
        return analysis.files

    def _train(self, seen: Bools) -> Crf:
        variants, numbers = self.examples.variants, seen.nonzero()[0].tolist()
        words = [variants.tokens[number].features["lisp_postlex_word"] for number in numbers]
        english = {"ax", "dh", "er"} <= variants.phone_set.features.keys()
        bands = frequency_bands(words, self._columns, english=english)
        allowed = self._allowed_labels(numbers)
        chains = self._chains(seen, bands, allowed)
        states, transitions = self._fit(chains) if allowed and self.design.unigrams else ({}, {})
        model = Crf(
            phone_set=variants.phone_set,
            columns=self._columns,
            bands=bands,
            labels=allowed,
            spoken=allowed,
            weights=self._pruned_weights(states, allowed),
            transitions=transitions,
            across=self.design.across,
            caution=self._caution,
            gates={},
        )
        if allowed and not self.design.unigrams:
            open_gates = dict.fromkeys(allowed, -self._caution)
            return replace(model, pair_weights=fit_bigrams(chains, allowed, _L2 * self._shrinkage), gates=open_gates)
        return _quickened(model, chains)

    def _allowed_labels(self, numbers: Sequence[int]) -> dict[str, list[str]]:
        """Return the labels, KEEP first, of each phone that changes often enough in some tokens."""
        counts: Counter[tuple[str, str]] = Counter()
        for number in numbers:
            counts.update(zip(self.examples.labels[number].canonical, self._labels[number], strict=True))
        allowed: dict[str, list[str]] = {}
        for (phone, label), count in sorted(counts.items()):
            if label != KEEP and count >= _FEWEST:
                allowed.setdefault(phone, [KEEP]).append(label)
        return allowed

    def _chains(self, seen: Bools, bands: Bands, allowed: Mapping[str, list[str]]) -> list[_Chain]:
        """Return the training sequences, in which a label that is not allowed becomes KEEP.

        Without bigrams each phone is a sequence of its own, and one that never changes need not be learned.
        """
        variants = self.examples.variants
        chains: list[_Chain] = []
        firsts = [0, *accumulate(len(utterance.tokens) for utterance in variants.utterances)]
        for utterance, (first, end) in zip(variants.utterances, pairwise(firsts), strict=True):
            if not seen[first:end].any():
                continue
            for number, rows in enumerate(phone_rows(utterance, self._columns, bands, variants.phone_set), first):
                if not seen[number]:
                    continue
                word = [
                    (row, label if label in allowed.get(row["phoneme"], ()) else KEEP)
                    for row, label in zip(rows, self._labels[number], strict=True)
                ]
                if not self.design.bigrams:
                    chains += [[(row, label)] for row, label in word if row["phoneme"] in allowed]
                elif self.design.across and number > first and seen[number - 1]:
                    chains[-1] += word
                else:
                    chains.append(word)
        return [chain for chain in chains if chain]

    def _fit(self, chains: list[_Chain]) -> tuple[dict[_State, int], dict[tuple[str, str], int]]:
        """Return the weights of the state features that have any, and of the transitions, in units of 1 / UNIT."""
        groups: dict[str, list[_Chain]] = defaultdict(list)
        for chain in chains:  # phones that share no weight train faster apart
            first_row, _ = chain[0]
            groups["" if self.design.bigrams else first_row["phoneme"]].append(chain)
        settings = _SETTINGS | {"c2": _L2 * self._shrinkage, "feature.possible_states": not self.design.bigrams}

        attribute_ids: dict[tuple[str, str, str], str] = {}  # CRFsuite sees only numbers for names
        label_ids: dict[str, str] = {}

        def encode(row: Row) -> list[str]:
            phone = row["phoneme"]
            return [
                attribute_ids.setdefault((phone, column, value), str(len(attribute_ids)))
                for column, value in row.items()
            ]

        state_weights: dict[tuple[str, str], float] = {}
        transition_weights: dict[tuple[str, str], float] = {}
        for group in groups.values():
            trainer = pycrfsuite.Trainer("lbfgs", settings, verbose=False)
            for chain in group:
                targets = [label_ids.setdefault(label, str(len(label_ids))) for _, label in chain]
                trainer.append([encode(row) for row, _ in chain], targets)
            fitted = _run_crfsuite(trainer)
            state_weights |= fitted.state_features
            transition_weights |= fitted.transitions

        attributes, labels = list(attribute_ids), list(label_ids)
        states = {
            _State(*attributes[int(attribute)], labels[int(label)]): round(weight * UNIT)
            for (attribute, label), weight in state_weights.items()
            if round(weight * UNIT) != 0
        }
        transitions = {
            (labels[int(first)], labels[int(second)]): round(weight * UNIT)
            for (first, second), weight in transition_weights.items()
        }
        return states, transitions

    def _pruned_weights(self, states: Mapping[_State, int], allowed: Mapping[str, list[str]]) -> Weights:
        """Return the weights of the allowed labels, without the columns that say little about a phone."""
        faintest = _FAINTEST / self._shrinkage**2
        telling = {(state.phone, state.column) for state, weight in states.items() if abs(weight) >= faintest}
        weights: dict[str, dict[str, dict[str, dict[str, int]]]] = defaultdict(
            lambda: defaultdict(lambda: defaultdict(dict))
        )
        for (phone, column, value, label), weight in sorted(states.items()):
            if label in allowed.get(phone, ()) and ((phone, column) in telling or column == "phoneme"):
                weights[phone][column][value][label] = weight
        return weights


def _run_crfsuite(trainer: pycrfsuite.Trainer) -> Any:
    """Train, and return CRFsuite's dump of the model, which it will give only by way of a file."""
    with tempfile.TemporaryDirectory(prefix="festvox-postlex-") as scratch:
        model_file = str(Path(scratch, "model"))
        trainer.train(model_file)
        tagger = pycrfsuite.Tagger()
        with tagger.open(model_file):
            return tagger.info()


def _quickened(model: Crf, chains: list[_Chain]) -> Crf:
    """Return a model that is quicker in Festival: it speaks no label that hardly ever wins, and has its gates."""
    changes = list(model.changes(row for chain in chains for row, _ in chain))
    wins = Counter((row["phoneme"], label) for row, label in changes)
    fewest_wins = max(_FEWEST, len(changes) // _RARE_WIN)
    spoken = {}
    for phone, labels in model.labels.items():
        winners = [label for label in labels if label != KEEP and wins[phone, label] >= fewest_wins]
        if winners:
            spoken[phone] = [KEEP, *winners]
    model = replace(model, spoken=spoken)
    gates = {}
    for phone in spoken:
        promises = sorted(model.promise(row) for row, _ in changes if row["phoneme"] == phone)
        gates[phone] = int(promises[len(promises) // _MISSED]) - _SLACK
    return replace(model, gates=gates)
