"""Propose phone rules that nobody listed, from what a phone loop hears in the recordings.

A phone loop gets about half of the phones wrong, but its errors scatter. Where one other phone
is heard much more often than the expected one, there may be a habit. Validation decides.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from align.analysis.phone_loop import PhoneLoopPath
from align.arrays import Bools, Floats, Ints
from align.decoding.window import LARGEST_MARGIN, scores_in_place
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.columns import column
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.records.syllables import align_phones
from festvox_plugin.rules.contexts import Contexts
from festvox_plugin.rules.parser import RuleError, RuleParser
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.sites import Sites

_FEWEST_HEARD = 6  # times, for a change of one phone
_FEWEST_FLAT_VOTES = 12  # after a flat start, where a phone in a rare context loses to any that is trained there
_VOTE_AGAINST = 1.0  # what each time that the expected phone was heard takes away
_VOTE_OTHER = 0.25  # and each time that a third thing was
_CONDITION_PRICE = 1.15  # how many times the votes each condition must bring
_PRICE_IN_VOTES = 10  # and the votes that each unit of price costs besides
_FEWEST_WORDS = 3  # that a phone rule must be heard in; else it is the words that are odd
_MOST_RULES = 20
_MOST_INSERTION_TRIALS = 16  # tokens in which to try each inserted phone


class _Outcome(NamedTuple):
    """What the phone loop heard in place of one canonical phone."""

    row: int  # in the table of sites
    heard: Phones


class _Proposal(NamedTuple):
    votes: float
    rule: Rule


def heard_tokens(state: LabellingState, paths: Mapping[int, PhoneLoopPath]) -> dict[int, Phones]:
    """Return the phone loop's phones during each token, by token number. `paths` is by utterance."""
    heard: dict[int, Phones] = {}
    for utterance, path in paths.items():
        by_token = path.by_token(state.recordings.alignments[utterance])
        heard.update(zip(state.tokens_of(utterance), by_token, strict=True))
    return heard


def propose_phone_rules(
    state: LabellingState, heard: Mapping[int, Phones], contexts: Contexts
) -> tuple[list[Rule], int]:
    """Return rules for the likeliest habits, best first, and how many changes were examined."""
    parser, sites = contexts.parser, Sites(state.variants.utterances, state.variants.phone_set)
    proposals: list[_Proposal] = []
    examined = 0
    for phone, outcomes in sorted(_outcomes_by_phone(state, heard, sites).items()):
        changes = _frequent_changes(phone, outcomes)
        examined += len(changes)
        proposals += _proposals(phone, changes, outcomes, sites, contexts)
    if not state.recordings.acoustics.pretrained:
        proposals = [proposal for proposal in proposals if proposal.votes >= _FEWEST_FLAT_VOTES]
    proposals.sort(key=lambda proposal: -proposal.votes)
    texts = dict.fromkeys(_best_insertion(rule, state, sites, parser).text for _, rule in proposals[:_MOST_RULES])
    return [parser.parse(f"found-{rank}: {text}") for rank, text in enumerate(texts, 1)], examined


def _outcomes_by_phone(state: LabellingState, heard: Mapping[int, Phones], sites: Sites) -> dict[str, list[_Outcome]]:
    """Pair each phone of the tokens that have their canonical form with what was heard in its place."""
    variants, merged = state.variants, _merged_phones(state)
    outcomes: dict[str, list[_Outcome]] = defaultdict(list)
    spilled: Phones = ()  # heard after the last phone of the token before, so perhaps the start of this one
    for number, phones in heard.items():
        if state.chosen[number].form != variants.tokens[number].canonical:
            spilled = ()
            continue
        expected = phones_of(state.chosen[number].form)
        merged_expected = tuple(merged[phone] for phone in expected)
        merged_heard = tuple(merged[phone] for phone in phones)
        outputs = list(align_phones(merged_expected, merged_heard, variants.phone_set.vowels))
        last = outputs[-1]
        if len(outputs[0]) == 1 and number != state.first_token[state.utterance_of[number]]:
            outputs[0] = spilled + outputs[0]
        spilled = last[-1:] if len(last) > 1 and last[-1] != merged_expected[-1] else ()
        for row, (phone, output) in enumerate(zip(expected, outputs, strict=True), int(sites.starts[number])):
            outcomes[phone].append(_Outcome(row, tuple(phone if new == merged[phone] else new for new in output)))
    return outcomes


def _frequent_changes(phone: str, outcomes: list[_Outcome]) -> list[Phones]:
    """Return the deletion, substitutions and insertions that were heard often enough for `phone`."""
    counts = Counter(outcome.heard for outcome in outcomes)
    return [
        heard
        for heard, count in sorted(counts.items())
        if count >= _FEWEST_HEARD and heard != (phone,) and (len(heard) < 2 or phone in heard)
    ]


def _proposals(
    phone: str, changes: list[Phones], outcomes: list[_Outcome], sites: Sites, contexts: Contexts
) -> list[_Proposal]:
    """Let each occurrence of `phone` vote on each change, and return those that win in some context."""
    rows = np.array([outcome.row for outcome in outcomes])
    heard_as = column(" ".join(outcome.heard) for outcome in outcomes)
    lengths = np.array([len(outcome.heard) for outcome in outcomes])
    unchanged = heard_as.where(phone.__eq__)
    masks: dict[str, Bools] = {}  # the same for every change of this phone
    proposals = []
    for change in changes:
        changed = heard_as.where(" ".join(change).__eq__)
        akin = (lengths == len(change)) & (lengths > 1)  # one inserted phone is easily heard as another
        votes = np.select([changed, unchanged, akin], [1.0, -_VOTE_AGAINST, _VOTE_OTHER], -_VOTE_OTHER)
        with suppress(RuleError):  # a phone whose name is a mark of the rule language
            rule = contexts.parser.parse(f"{phone} -> {' '.join(change) or '0'}")
            if not masks:
                masks = {"": np.ones(len(rows), bool), **contexts.split(rule, sites, rows)}
            proposal = _best_context(rule, rows, votes, masks, sites, contexts.parser)
            if proposal:
                proposals.append(proposal)
    return proposals


def _best_context(
    rule: Rule, rows: Ints, votes: Floats, masks: dict[str, Bools], sites: Sites, parser: RuleParser
) -> _Proposal | None:
    """Narrow `rule` by up to two conditions, to where its votes add up highest. Return None if they are too few.

    Args:
        rows: (occurrences,) the phone's rows in `sites`.
        votes: (occurrences,) for the rule if positive, against it if negative.
        masks: (occurrences,) where each condition holds. The first is the empty condition.
    """
    conditions = list(masks)
    table = np.array(list(masks.values()), np.float32)
    sums = (table * votes.astype(np.float32)) @ table.T  # for each pair of conditions
    prices = np.where(np.arange(len(masks)) > 0, _CONDITION_PRICE, 1.0)
    merits = sums / prices / prices[:, None] - _PRICE_IN_VOTES * (prices + prices[:, None])
    first, second = np.unravel_index(np.argmax(merits), sums.shape)
    for condition in (conditions[first], conditions[second]):
        if condition:
            rule = parser.narrowed(rule, condition)
    inside = np.logical_and(table[first], table[second])
    rows, votes = rows[inside], votes[inside]
    words = set(sites.look("word", rows[votes > 0]).texts())
    if votes.sum() >= _FEWEST_HEARD and len(words) >= _FEWEST_WORDS:
        return _Proposal(votes.sum(), rule)
    return None


def _best_insertion(rule: Rule, state: LabellingState, sites: Sites, parser: RuleParser) -> Rule:
    """If `rule` inserts a phone, return it with the vowel, or consonant, that fits a few of its tokens best.

    The phone loop hears an inserted phone only roughly.
    """
    (target,) = rule.tests[0].values
    if len(rule.phones) != 2 or set(rule.phones) == {target}:
        return rule
    vowels = parser.phone_set.vowels
    follows = rule.phones[0] == target
    inserted = rule.phones[1] if follows else rule.phones[0]
    same_kind = [phone for phone in parser.phone_set.features if (phone in vowels) == (inserted in vowels)]
    outputs = [(target, phone) if follows else (phone, target) for phone in same_kind]
    totals, rows = np.zeros(len(outputs)), sites.find(rule)
    for row in rows[:: 1 + len(rows) // _MOST_INSERTION_TRIALS].tolist():
        number = int(sites.token_of[row])
        if state.utterance_of[number] in state.recordings.alignments:
            phones, start = phones_of(state.variants.tokens[number].canonical), row - int(sites.starts[number])
            variants = [phones[:start] + output + phones[start + 1 :] for output in outputs]
            scores = scores_in_place(*state.in_context(number), variants)
            totals += [max(scores[variant], -LARGEST_MARGIN) for variant in variants]
    with suppress(RuleError):
        return parser.parse(rule.text.replace(" ".join(rule.phones), " ".join(outputs[totals.argmax()]), 1))
    return rule


def _merged_phones(state: LabellingState) -> dict[str, str]:
    """Map each phone to the commonest one that shares its senones in the general model."""
    tying = state.recordings.general.tying
    if not len(tying.senones):
        return {phone: phone for phone in tying.phones}
    counts = Counter(phone for token in state.variants.tokens for phone in phones_of(token.canonical))
    senones = dict(zip(tying.phones, tying.senones[tying.monophones[:, 0]].tolist(), strict=True))
    commonest = {senones[phone]: phone for phone in sorted(tying.phones, key=counts.__getitem__)}
    return {phone: commonest[senones[phone]] for phone in tying.phones}
