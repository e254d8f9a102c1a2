"""Train the CRF predictor with CRFsuite."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import pycrfsuite

from align.arrays import Bools
from festvox_plugin.predictors.crf.analysis import analyse
from festvox_plugin.predictors.crf.features import Bands, Row, columns, frequency_bands, phone_rows
from festvox_plugin.predictors.crf.model import KEEP, UNIT, Crf, labels_of
from festvox_plugin.predictors.examples import Examples
from festvox_plugin.records.output import File
from festvox_plugin.records.summary import Summary

_SETTINGS = {"c1": 0.3, "max_iterations": 40}  # the L1 penalty keeps postlex.scm small
_L2, _USUAL_COLUMNS = 0.3, 14
_CAUTION = 1600  # against changes in an aligner's labels, which are noisier than a transcriber's
_FAINTEST = 300  # a feature of a phone with no weight this large is not worth its time at synthesis
_MISSED, _SLACK = 20, 100  # a gate is set just below all but a twentieth of the changes in training
_FEWEST = 2  # times that a phone must have taken a label


class Design(NamedTuple):
    features: Sequence[str]
    window: int
    bigrams: bool
    across: bool


@dataclass
class CrfTrainer:
    """Every feature is paired with the canonical phone, since the labels are edits and not phones."""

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
        vowels = self.examples.variants.phone_set.vowels
        return [labels_of(label.canonical, label.realised, vowels) for label in self.examples.labels]

    @cached_property
    def _caution(self) -> int:
        return _CAUTION * any(utterance.audio for utterance in self.examples.utterances)

    @cached_property
    def _shrinkage(self) -> float:
        """More columns need a heavier penalty, unless caution holds changes back."""
        return 1 if self._caution else max(len(self._columns) / _USUAL_COLUMNS, 1) ** 2

    def train(self, seen: Bools) -> Crf:
        if seen.tobytes() not in self._trained:
            self._trained[seen.tobytes()] = self._train(seen)
        return self._trained[seen.tobytes()]

    def extra_outputs(self, predictor: Crf, summary: Summary) -> list[File]:
        """Return the n-best lists and confusion networks, and add the design and its scores to `summary`."""
        analysis = analyse(self.examples, self.train)
        summary["crf"] = {
            "features": list(self.design.features),
            "window": self.design.window,
            "bigrams": self.design.bigrams,
            "across": self.design.across,
            "votes": self.votes,
            "perplexity_per_token": analysis.perplexity_per_token,
            "perplexity_per_phone": analysis.perplexity_per_phone,
            "oracle_phone_error": analysis.oracle_phone_error,
        }
        return analysis.files

    def _train(self, seen: Bools) -> Crf:
        variants, numbers = self.examples.variants, seen.nonzero()[0].tolist()
        words = [variants.tokens[number].features["lisp_postlex_word"] for number in numbers]
        english = {"ax", "dh", "er"} <= variants.phone_set.features.keys()
        bands = frequency_bands(words, self._columns, english=english)
        counts = Counter(pair for n in numbers for pair in zip(self.examples.keys[n][1], self._labels[n], strict=True))
        allowed: dict[str, list[str]] = {}
        for (phone, label), count in sorted(counts.items()):
            if label != KEEP and count >= _FEWEST:
                allowed.setdefault(phone, [KEEP]).append(label)
        sequences = self._sequences(seen, bands, allowed)
        states, links = self._fit(sequences) if allowed else ({}, {})

        weights: dict[str, dict[str, dict[str, dict[str, int]]]] = defaultdict(
            lambda: defaultdict(lambda: defaultdict(dict))
        )
        faintest = _FAINTEST / self._shrinkage**2
        telling = {attribute[:2] for (attribute, _), weight in states.items() if abs(weight) >= faintest}
        for ((phone, name, value), label), weight in sorted(states.items()):
            if label in allowed.get(phone, ()) and ((phone, name) in telling or name == "phoneme"):
                weights[phone][name][value][label] = weight
        caution = self._caution
        model = Crf(
            variants.phone_set, self._columns, bands, allowed, allowed, weights, links, self.design.across, caution, {}
        )
        # A label that hardly ever wins would only slow synthesis down.
        changes = list(model.changes(row for sequence in sequences for row, _ in sequence))
        wins, fewest = Counter((row["phoneme"], label) for row, label in changes), max(_FEWEST, len(changes) // 200)
        spoken = {p: [x for x in labels if x == KEEP or wins[p, x] >= fewest] for p, labels in allowed.items()}
        model = replace(model, spoken={phone: labels for phone, labels in spoken.items() if len(labels) > 1})
        promises = {p: sorted(model.promise(row) for row, _ in changes if row["phoneme"] == p) for p in model.spoken}
        return replace(
            model, gates={phone: int(each[len(each) // _MISSED]) - _SLACK for phone, each in promises.items()}
        )

    def _sequences(self, seen: Bools, bands: Bands, allowed: dict[str, list[str]]) -> list[list[tuple[Row, str]]]:
        """Without bigrams each phone is a sequence of its own, and one that never changes need not be learned."""
        variants = self.examples.variants
        sequences: list[list[tuple[Row, str]]] = []
        firsts = [0, *accumulate(len(utterance.tokens) for utterance in variants.utterances)]
        for utterance, (first, end) in zip(variants.utterances, pairwise(firsts), strict=True):
            token_rows = (
                phone_rows(utterance, self._columns, bands, variants.phone_set) if seen[first:end].any() else ()
            )
            for number, rows in enumerate(token_rows, first):
                pairs = zip(rows, self._labels[number], strict=True) if seen[number] else ()
                items = [(row, label if label in allowed.get(row["phoneme"], ()) else KEEP) for row, label in pairs]
                if not self.design.bigrams:
                    sequences += [[item] for item in items if item[0]["phoneme"] in allowed]
                elif self.design.across and number > first and seen[number - 1]:
                    sequences[-1] += items
                else:
                    sequences.append(items)
        return list(filter(None, sequences))

    def _fit(
        self, sequences: list[list[tuple[Row, str]]]
    ) -> tuple[dict[tuple[tuple[str, str, str], str], int], dict[tuple[str, str], int]]:
        """Return the weights of (attribute, label) and of (label, label). CRFsuite sees only numbers for names."""
        attributes: dict[tuple[str, str, str], str] = {}
        labels: dict[str, str] = {}
        groups: dict[str, list[list[tuple[Row, str]]]] = defaultdict(list)
        for sequence in sequences:  # phones that share no weight train faster apart
            groups["" if self.design.bigrams else sequence[0][0]["phoneme"]].append(sequence)
        states: dict[tuple[str, str], float] = {}
        links: dict[tuple[str, str], float] = {}
        settings = _SETTINGS | {"c2": _L2 * self._shrinkage, "feature.possible_states": not self.design.bigrams}
        for group in groups.values():
            trainer = pycrfsuite.Trainer("lbfgs", settings, verbose=False)
            for sequence in group:
                trainer.append(
                    [
                        [attributes.setdefault((row["phoneme"], *pair), str(len(attributes))) for pair in row.items()]
                        for row, _ in sequence
                    ],
                    [labels.setdefault(label, str(len(labels))) for _, label in sequence],
                )
            with tempfile.TemporaryDirectory(prefix="festvox-postlex-") as scratch:
                trainer.train(str(Path(scratch, "model")))
                tagger = pycrfsuite.Tagger()
                with tagger.open(str(Path(scratch, "model"))):
                    model = tagger.info()
            states |= model.state_features
            links |= model.transitions
        attribute, label = list(attributes), list(labels)
        return (
            {
                (attribute[int(a)], label[int(b)]): whole
                for (a, b), weight in states.items()
                if (whole := round(weight * UNIT))
            },
            {(label[int(a)], label[int(b)]): round(weight * UNIT) for (a, b), weight in links.items()},
        )
