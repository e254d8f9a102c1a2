"""Validate rules one at a time, in order, as in Brill's learning (Agüero et al., 2009)."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from align.analysis.evidence import bar, evidence, evidence_by_context
from align.arrays import Floats, Ints
from align.decoding.aligner import Alignment
from align.decoding.window import Trial, try_variant
from align.training.recordings import FOLDS
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.labels import Verdict
from festvox_plugin.records.speech import Pronunciation
from festvox_plugin.rules.contexts import Contexts
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Variant
from festvox_plugin.runtime.work import Work

_ROUNDS = (16, 40, 100, 240)  # places tested before asking again whether to go on
_FEW_RULES = 20  # in a stage, which can then afford to begin with the third round
_HOPELESS = 0.08  # a share of wins too small to be narrowed into a rule
_AGAINST = -3.0  # evidence that shows a rule absent from a context
_MOST_CONDITIONS = 2
_FEWEST_UTTERANCES = 2
_FEWEST_TO_NARROW = 5  # wins; with fewer, some context always holds them by chance
_NEARLY_ALWAYS = 0.75
_PLAIN, _PLAIN_WORD = 10.0, 16.0  # nats that the typical token must gain from a discovered rule
_FEW = 60.0  # and as many more again, shared among its tokens


class _Place(NamedTuple):
    row: int
    token: int
    form: Pronunciation
    start: int


class _Case(NamedTuple):
    """The evidence for a rule, from the places where it was tested."""

    rule: Rule  # as narrowed, if it was
    margins: Floats
    utterances: Ints
    needed: float
    general: bool  # whether the general model alone gave the margins
    strict: bool  # whether only a plain habit will do

    @property
    def better(self) -> int:
        return int(np.count_nonzero(self.margins > 0))

    @property
    def evidence(self) -> float:
        return evidence(self.margins, self.utterances)

    @property
    def plain(self) -> bool:
        if self.better < max(_NEARLY_ALWAYS * len(self.margins), 1):
            return False
        return bool(np.median(self.margins) >= (_PLAIN_WORD if self.rule.word else _PLAIN) + _FEW / len(self.margins))

    @property
    def holds(self) -> bool:
        witnesses = len(set(self.utterances[self.margins > 0]))
        return self.evidence >= self.needed and witnesses >= _FEWEST_UTTERANCES and (self.plain or not self.strict)


class Validator:
    def __init__(self, state: LabellingState, contexts: Contexts, work: Work) -> None:
        self._state, self._contexts, self._work = state, contexts, work
        self.verdicts: list[Verdict] = []
        self._rounds: Sequence[int] = _ROUNDS
        self._trials: dict[tuple[_Place, bool], tuple[Alignment, Trial]] = {}  # of one rule, each with what it was in

    def stage(self, name: str, rules: Sequence[Rule], *, discovered_among: int = 0) -> None:
        """Judge `rules` in order, then retrain.

        Rules that were discovered answer for all that were looked into, and must be plain habits:
        a small gain in half of the tokens is just as likely to be a fault of the models.
        """
        state, recordings = self._state, self._state.recordings
        likelihood = self.verdicts[-1].likelihood if self.verdicts else recordings.likelihood()
        frames = sum(len(recordings.features[number]) for number in recordings.trusted())
        tried = max(discovered_among, sum(len(state.variants.sites(rule).find(rule)) > 0 for rule in rules))
        self._rounds = _ROUNDS[2:] if tried <= _FEW_RULES and not discovered_among else _ROUNDS
        judged: dict[Rule, Verdict] = {}
        pending, kept = list(rules), 0
        while pending:
            for done, rule in enumerate(pending, 1):
                judged.pop(rule, None)
                judged[rule] = verdict = self._judge(
                    rule, name, bar(tried, kept), likelihood, frames, discovered_among > 0
                )
                likelihood, kept = verdict.likelihood, kept + verdict.kept
                self._work.report(f"Validating: {name}", done, len(pending))
            # Each rule kept lowers the bar, so an earlier near miss may deserve another look.
            pending = [rule for rule, v in judged.items() if not v.kept and v.needed > v.evidence >= bar(tried, kept)]
        self.verdicts += judged.values()
        if kept:
            recordings.retrain()

    def _judge(self, rule: Rule, stage: str, needed: float, likelihood: float, frames: int, strict: bool) -> Verdict:
        self._trials.clear()
        places = self._places(rule)
        if strict:  # a phone that one discovery accounts for is no evidence for another
            places = [
                place
                for place in places
                if all(e.start != place.start for e in self._state.chosen[place.token].edits) or rule.word
            ]
        case = self._test(rule, places, needed, general=False, strict=strict)
        if not case.holds and self._could_be_absorbed(rule, places):
            second = self._test(rule, places, needed, general=True, strict=True)
            case = second if second.holds else case
        gain = float(case.margins.clip(min=0).sum())
        if case.holds:
            places = self._places(case.rule) if case.rule is not rule else places
            gain = self._apply(case, places)
            reason = ", ".join(["narrowed"] * (case.rule is not rule) + ["by the general model"] * case.general)
        elif not places:
            reason = "gives no token a new variant"
        elif 2 * case.better < len(case.margins):
            reason = "fits better too seldom"
        else:
            reason = (
                "too faint for a rule that nobody listed"
                if strict and not case.plain
                else "too few utterances bear it out"
            )
        return Verdict(
            rule=str(case.rule),
            stage=stage,
            tokens=len({place.token for place in places}),
            tested=len(case.margins),
            better=case.better,
            gain=round(gain, 1),
            evidence=round(case.evidence, 2),
            needed=round(case.needed, 2),
            kept=case.holds,
            reason=reason,
            likelihood=round(likelihood + case.holds * gain / frames, 6),
        )

    def _test(self, rule: Rule, places: Sequence[_Place], needed: float, *, general: bool, strict: bool) -> _Case:
        margins = np.zeros(0)
        for size in self._rounds:
            fresh = places[len(margins) : size]
            margins = np.append(
                margins, self._work.map("", lambda place: self._try(rule, place, general)[1].margin, fresh)
            )
            if np.count_nonzero(margins > 0) <= (0.5 if strict else _HOPELESS) * len(margins):
                break
        tested = places[: len(margins)]
        utterances = np.array([self._state.owners[place.token] for place in tested], int)
        case = _Case(rule, margins, utterances, needed, general, strict)
        return case if general else self._narrow(case, np.array([place.row for place in tested], int))

    def _could_be_absorbed(self, rule: Rule, places: Sequence[_Place]) -> bool:
        """Whether `rule` replaces a phone in most of its places, so that a speaker model has learned the new one."""
        if rule.word or not rule.phones or not self._state.recordings.acoustics.pretrained:
            return False
        sites = self._state.variants.sites(rule)
        return 2 * len(places) > int(sites.passes(rule.tests[0], sites.phone_rows, whole_word=False).sum())

    def _places(self, rule: Rule) -> list[_Place]:
        """Return where `rule` offers something new, shuffled so that the first few come from many words."""
        state, variants = self._state, self._state.variants
        alignments, untrusted = state.recordings.alignments, state.recordings.untrusted
        by_token: dict[int, dict[Pronunciation, list[_Place]]] = defaultdict(lambda: defaultdict(list))
        for place in map(_Place._make, variants.places(rule, variants.sites(rule).find(rule))):
            utterance = state.owners[place.token]
            if utterance in alignments and utterance not in untrusted and place.token not in state.pinned:
                by_token[place.token][place.form].append(place)
        ranked = []
        seen: Counter[str] = Counter()
        for token in sorted(by_token, key=lambda token: token * 2654435761 % 2**32):
            forms, word = by_token[token], variants.tokens[token].word
            known = {variant.phones() for variant in (state.chosen[token], *variants.forms[token])}
            for place in forms.get(state.chosen[token].form) or next(iter(forms.values())):
                phones = self._variant(rule, place).phones()
                if phones and phones not in known:
                    seen[word] += 1
                    ranked.append((seen[word], place))
        return [place for _, place in sorted(ranked, key=lambda pair: pair[0])]

    def _variant(self, rule: Rule, place: _Place) -> Variant:
        state = self._state
        return state.variants.applied(rule, place.token, place.form, place.start, state.chosen[place.token])

    def _try(self, rule: Rule, place: _Place, general: bool) -> tuple[Variant, Trial]:
        state, recordings = self._state, self._state.recordings
        utterance, variant = state.owners[place.token], self._variant(rule, place)
        aligner = recordings.general if general else recordings.aligner(utterance)
        position = place.token - state.firsts[utterance]
        features, alignment = recordings.features[utterance], recordings.alignments[utterance]
        key = (place, general)
        if key not in self._trials or self._trials[key][0] is not alignment:
            self._trials[key] = (alignment, try_variant(aligner, features, alignment, position, variant.phones()))
        return variant, self._trials[key][1]

    def _narrow(self, case: _Case, rows: Ints) -> _Case:
        """Cut away contexts where the rule is shown absent. Each search for one raises the evidence needed."""
        sites = self._state.variants.sites(case.rule)
        for _ in range(_MOST_CONDITIONS):
            if not _FEWEST_TO_NARROW <= case.better < len(rows):
                break
            masks = self._contexts.split(case.rule, sites, rows)
            table = np.array(list(masks.values()), bool).reshape(-1, len(rows))
            within, without = (evidence_by_context(case.margins, case.utterances, each) for each in (table, ~table))
            scores = np.where(without < _AGAINST, within, -np.inf)
            price = float(np.log(max(len(masks), 1)))
            if scores.max(initial=-np.inf) - price < max(case.needed, case.evidence):
                break
            best, inside = list(masks.items())[scores.argmax()]
            rule = self._contexts.parser.narrowed(case.rule, best)
            case, rows = (
                _Case(rule, case.margins[inside], case.utterances[inside], case.needed + price, False, case.strict),
                rows[inside],
            )
        return case

    def _apply(self, case: _Case, places: Sequence[_Place]) -> float:
        """Keep a rule, give its variant to each token that it fits better, and return the gain."""
        state, alignments = self._state, self._state.recordings.alignments

        def apply(own: list[_Place]) -> float:
            gain = 0.0
            for place in own:
                if not self._variant(case.rule, place).phones():
                    continue
                variant, trial = self._try(case.rule, place, case.general)
                if trial.margin > 0:
                    utterance = state.owners[place.token]
                    alignments[utterance] = trial.spliced(alignments[utterance])
                    state.chosen[place.token] = variant
                    gain += trial.margin
            return gain

        # A fold at a time keeps one speaker model in the cache.
        in_order = sorted(places, key=lambda place: (state.owners[place.token] % FOLDS, place.token, place.row))
        gain = sum(
            self._work.map("", apply, [list(own) for _, own in groupby(in_order, lambda p: state.owners[p.token])])
        )
        state.variants.add(case.rule)
        return gain
