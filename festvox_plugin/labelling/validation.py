"""Validate rules one at a time, in order, as in Brill's learning (Agüero et al., 2009, section 2).

The paper keeps any rule with a positive gain (`gain.py`). Here a rule needs enough evidence: a log-likelihood ratio
from its tokens' margins, which `align.analysis.evidence` explains.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from align.analysis.evidence import evidence_by_context, evidence_needed, rule_evidence
from align.arrays import Floats, Ints
from festvox_plugin.labelling.gain import Place, RuleTrials, find_places, sampled_gain
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.labels import Verdict
from festvox_plugin.rules.contexts import Contexts
from festvox_plugin.rules.rule import Rule
from festvox_plugin.runtime.work import Work

_ROUNDS = (16, 40, 100, 240)  # places tested before asking again whether to go on
_FEW_RULES = 20  # in a stage, which can then afford to begin with the third round
_HOPELESS = 0.08  # a share of wins too small to be narrowed into a rule
_HOPELESS_IF_STRICT = 0.5
_AGAINST = -3.0  # evidence that shows a rule absent from a context
_MOST_CONDITIONS = 2
_FEWEST_UTTERANCES = 2
_FEWEST_TO_NARROW = 5  # wins; with fewer, some context always holds them by chance
_WIDESPREAD = 0.4  # a share of wins at which a phone rule that holds is left as general as it is
_COMMON_WORD = 20  # tokens
_NEARLY_ALWAYS = 0.75  # the share of wins in a plain habit
_PLAIN_PHONE_MARGIN, _PLAIN_WORD_MARGIN = 10.0, 16.0  # nats that the median token must gain in a plain habit
_SMALL_SAMPLE_MARGIN = 60.0  # nats more, shared among the tokens tested


class _Case(NamedTuple):
    """The evidence for a rule, from the places where it was tested."""

    rule: Rule  # as narrowed, if it was
    margins: Floats  # (places,) nats
    utterances: Ints  # (places,)
    needed: float  # the evidence that it must reach
    general: bool  # whether the general model alone gave the margins
    strict: bool  # whether only a plain habit will do

    @property
    def wins(self) -> int:
        """The number of places where the variant fits better."""
        return int(np.count_nonzero(self.margins > 0))

    @property
    def evidence(self) -> float:
        """The log-likelihood ratio of "sometimes applies" to "never does"."""
        return rule_evidence(self.margins, self.utterances)

    @property
    def is_plain_habit(self) -> bool:
        """Whether the variant nearly always wins, and by a wide margin."""
        if self.wins < max(_NEARLY_ALWAYS * len(self.margins), 1):
            return False
        least = _PLAIN_WORD_MARGIN if self.rule.word else _PLAIN_PHONE_MARGIN
        return bool(np.median(self.margins) >= least + _SMALL_SAMPLE_MARGIN / len(self.margins))

    @property
    def holds(self) -> bool:
        """Whether the rule is to be kept."""
        witnesses = len(set(self.utterances[self.margins > 0]))
        enough = self.evidence >= self.needed and witnesses >= _FEWEST_UTTERANCES
        return enough and (not self.strict or self.is_plain_habit)


class _Stage(NamedTuple):
    """What the rules of one stage share."""

    name: str
    rounds: Sequence[int]
    discovered: bool
    frames: int  # in all the trusted utterances


class Validator:
    """Judges rules, adds those that hold to the state, and gathers the `verdicts`."""

    def __init__(self, state: LabellingState, contexts: Contexts, work: Work) -> None:
        self._state, self._contexts, self._work = state, contexts, work
        self.verdicts: list[Verdict] = []

    def stage(self, name: str, rules: Sequence[Rule], *, discovered_among: int = 0) -> None:
        """Judge `rules` in order, then retrain.

        Discovered rules answer for all the `discovered_among` that were examined, and must be plain habits:
        a small gain in half of the tokens is just as likely to be a fault of the models.
        """
        variants, recordings = self._state.variants, self._state.recordings
        likelihood = self.verdicts[-1].likelihood if self.verdicts else recordings.likelihood()
        frames = sum(len(recordings.features[number]) for number in recordings.trusted())
        tried = max(discovered_among, sum(len(variants.sites(rule).find(rule)) > 0 for rule in rules))
        rounds = _ROUNDS[2:] if tried <= _FEW_RULES and not discovered_among else _ROUNDS
        stage = _Stage(name, rounds, discovered_among > 0, frames)

        judged: dict[Rule, Verdict] = {}
        pending, kept = list(rules), 0
        while pending:
            for done, rule in enumerate(pending, 1):
                verdict = self._judge(rule, stage, evidence_needed(tried, kept), likelihood)
                judged.pop(rule, None)  # so that the verdicts stay in the order in which they were reached
                judged[rule] = verdict
                likelihood = verdict.likelihood
                if verdict.kept:
                    kept += 1
                self._work.report(f"Validating: {name}", done, len(pending))
            # Each rule kept lowers the bar, so an earlier near miss may deserve another look.
            pending = [
                rule
                for rule, verdict in judged.items()
                if not verdict.kept and verdict.needed > verdict.evidence >= evidence_needed(tried, kept)
            ]
        self.verdicts += judged.values()
        if kept:
            recordings.retrain()

    def _judge(self, rule: Rule, stage: _Stage, needed: float, likelihood: float) -> Verdict:
        """Test one rule, and apply it if it holds. `likelihood` is the mean log-likelihood of a frame before it."""
        state, trials = self._state, RuleTrials(self._state, self._work)
        places = find_places(state, rule)
        if stage.discovered and not rule.word:  # a phone that one discovery accounts for is no evidence for another
            places = [place for place in places if not self._is_rewritten(place)]

        case = self._test(trials, rule, places, stage, needed, general=False)
        if not case.holds and self._could_be_absorbed(rule, places, stage):
            second_opinion = self._test(trials, rule, places, stage, needed, general=True)
            if second_opinion.holds:
                case = second_opinion

        if case.holds:
            if case.rule is not rule:
                places = find_places(state, case.rule)
            # The speaker model has heard a plain habit most often in common words, and takes it for their usual sound.
            either = case.strict and state.recordings.acoustics.pretrained
            gain = trials.apply_and_sum_gain(case.rule, places, general=case.general, either=either)
            likelihood += gain / stage.frames
        else:
            gain = sampled_gain(case.margins)
        return Verdict(
            rule=str(case.rule),
            stage=stage.name,
            tokens=len({place.token for place in places}),
            tested=len(case.margins),
            better=case.wins,
            gain=round(gain, 1),
            evidence=round(case.evidence, 2),
            needed=round(case.needed, 2),
            kept=case.holds,
            reason=_how_kept(case, rule) if case.holds else _why_rejected(case, places),
            likelihood=round(likelihood, 6),
        )

    def _test(
        self, trials: RuleTrials, rule: Rule, places: Sequence[Place], stage: _Stage, needed: float, *, general: bool
    ) -> _Case:
        """Try a rule at more and more of its places, and stop early if it seldom wins."""
        strict = stage.discovered or general
        hopeless = _HOPELESS_IF_STRICT if strict else _HOPELESS
        margins = np.zeros(0)
        for size in stage.rounds:
            margins = np.append(margins, trials.margins(rule, places[len(margins) : size], general=general))
            if np.count_nonzero(margins > 0) <= hopeless * len(margins):
                break
        tested = places[: len(margins)]
        utterances = np.array([self._state.utterance_of[place.token] for place in tested], int)
        case = _Case(rule, margins, utterances, needed, general, strict)
        return case if general else self._narrow(case, np.array([place.row for place in tested], int))

    def _is_rewritten(self, place: Place) -> bool:
        return any(edit.start == place.start for edit in self._state.chosen[place.token].edits)

    def _could_be_absorbed(self, rule: Rule, places: Sequence[Place], stage: _Stage) -> bool:
        """Whether a speaker model may have learned the new sound under the old name.

        It does so if a phone is replaced in most of its places, or if a word is so common that it supplies
        much of a phone's data.
        """
        if not rule.phones or not self._state.recordings.acoustics.pretrained:
            return False
        if rule.word:
            return stage.discovered and len(places) >= _COMMON_WORD
        sites = self._state.variants.sites(rule)
        occurrences = int(sites.passes(rule.tests[0], sites.phone_rows, whole_word=False).sum())
        return 2 * len(places) > occurrences

    def _narrow(self, case: _Case, rows: Ints) -> _Case:
        """Cut away contexts where the rule is shown absent. Each search for one raises the evidence needed."""
        sites = self._state.variants.sites(case.rule)
        for _ in range(_MOST_CONDITIONS):
            if not _FEWEST_TO_NARROW <= case.wins < len(rows):
                break
            if case.holds and not case.rule.word and case.wins >= _WIDESPREAD * len(rows):
                break
            masks = self._contexts.split(case.rule, sites, rows)
            table = np.array(list(masks.values()), bool).reshape(-1, len(rows))  # (conditions, places)
            within = evidence_by_context(case.margins, case.utterances, table)
            without = evidence_by_context(case.margins, case.utterances, ~table)
            scores = np.where(without < _AGAINST, within, -np.inf)
            price = float(np.log(max(len(masks), 1)))
            if scores.max(initial=-np.inf) - price < max(case.needed, case.evidence):
                break
            condition, inside = list(masks.items())[scores.argmax()]
            case = case._replace(
                rule=self._contexts.parser.narrowed(case.rule, condition),
                margins=case.margins[inside],
                utterances=case.utterances[inside],
                needed=case.needed + price,
            )
            rows = rows[inside]
        return case


def _how_kept(case: _Case, proposed: Rule) -> str:
    remarks = []
    if case.rule is not proposed:
        remarks.append("narrowed")
    if case.general:
        remarks.append("by the general model")
    return ", ".join(remarks)


def _why_rejected(case: _Case, places: Sequence[Place]) -> str:
    if not places:
        return "gives no token a new variant"
    if 2 * case.wins < len(case.margins):
        return "fits better too seldom"
    if case.strict and not case.is_plain_habit:
        return "too faint for a rule that nobody listed"
    return "too few utterances bear it out"
