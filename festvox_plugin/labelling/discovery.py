"""Propose rules that nobody listed, from what the recordings sound like with no text to go by.

A free phone recogniser gets about half of the phones wrong, but its errors scatter. Where one other
phone is heard much more often than the expected one, there may be a habit. Validation decides.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from align.analysis.phone_loop import PhoneLoopPath
from align.analysis.respelling import respell
from align.arrays import Bools, Floats, Ints
from align.decoding.viterbi import NO_TOKEN
from align.decoding.window import LARGEST_MARGIN, scores_in_place
from festvox_plugin.labelling.state import LabellingState
from festvox_plugin.records.columns import column
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.records.syllables import pair_phones
from festvox_plugin.rules.contexts import Contexts
from festvox_plugin.rules.parser import RuleError, RuleParser
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.sites import Sites

_FEWEST_HEARD = 6  # times, for a change of one phone
_AGAINST = 1.0  # what each time that the expected phone was heard takes away
_ELSE = 0.25  # and each time that a third thing was
_PRICE = 1.15  # how many times the votes each condition must bring
_FEWEST_WORDS = 3  # that a phone rule must be heard in; else it is the words that are odd
_MOST_RULES = 20
_MOST_WORDS = 20
_MOST_TOKENS = 8  # of a word, to respell it from
_ODD = 25.0  # nats by which the typical token of a word must fit worse than speech in general


def heard_tokens(state: LabellingState, heard: Mapping[int, PhoneLoopPath]) -> dict[int, Phones]:
    """Return what was heard during each token."""
    return {
        number: phones
        for utterance, sounds in heard.items()
        for number, phones in zip(
            state.tokens_of(utterance), sounds.by_token(state.recordings.alignments[utterance]), strict=True
        )
    }


def propose_phone_rules(
    state: LabellingState, heard: Mapping[int, Phones], contexts: Contexts
) -> tuple[list[Rule], int]:
    """Return rules for the likeliest habits, best first, and how many changes were looked into."""
    variants = state.variants
    sites = Sites(variants.utterances, variants.phone_set)
    alike = _alike(state)
    outcomes: dict[str, list[tuple[int, Phones]]] = defaultdict(list)
    spilled: Phones = ()  # heard after the last phone of the token before, so perhaps the start of this one
    for number, phones in heard.items():
        if state.chosen[number].form != variants.tokens[number].canonical:
            spilled = ()
            continue
        expected = phones_of(state.chosen[number].form)
        outputs = list(
            pair_phones(*(tuple(alike[p] for p in each) for each in (expected, phones)), variants.phone_set.vowels)
        )
        last = outputs[-1]
        if len(outputs[0]) == 1 and number != state.firsts[state.owners[number]]:
            outputs[0] = spilled + outputs[0]
        spilled = last[-1:] if len(last) > 1 and last[-1] != alike[expected[-1]] else ()
        for row, (phone, output) in enumerate(zip(expected, outputs, strict=True), int(sites.starts[number])):
            outcomes[phone].append((row, tuple(phone if new == alike[phone] else new for new in output)))

    scored: list[tuple[float, Rule]] = []
    looked_into = 0
    for phone, pairs in sorted(outcomes.items()):
        rows = np.array([row for row, _ in pairs])
        heard_as = column(" ".join(output) for _, output in pairs)
        lengths = np.array([len(output) for _, output in pairs])
        kept = heard_as.where(phone.__eq__)
        masks: dict[str, Bools] = {}
        for output, count in sorted(Counter(output for _, output in pairs).items()):
            if count >= _FEWEST_HEARD and output != (phone,) and (len(output) < 2 or phone in output):
                looked_into += 1
                changed = heard_as.where(" ".join(output).__eq__)
                # One inserted phone is easily heard as another.
                akin = (lengths == len(output)) & (lengths > 1)
                votes = np.select([changed, kept, akin], [1.0, -_AGAINST, _ELSE], -_ELSE)
                with suppress(RuleError):  # a phone whose name is a mark of the rule language
                    rule = contexts.parser.parse(f"{phone} -> {' '.join(output) or 0}")
                    masks = masks or {"": np.ones(len(rows), bool), **contexts.split(rule, sites, rows)}
                    scored += _best_context(rule, rows, votes, masks, sites, contexts.parser)
    scored.sort(key=lambda pair: -pair[0])
    best = (_best_insertion(rule, state, sites, contexts.parser).text for _, rule in scored[:_MOST_RULES])
    named = [contexts.parser.parse(f"found-{n}: {text}") for n, text in enumerate(dict.fromkeys(best), 1)]
    return named, looked_into


def _best_context(
    rule: Rule, rows: Ints, votes: Floats, masks: dict[str, Bools], sites: Sites, parser: RuleParser
) -> list[tuple[float, Rule]]:
    """Narrow `rule` to where its votes add up highest. Return it with that sum, unless it is too low."""
    table = np.array(list(masks.values()), np.float32)
    sums = (table * votes.astype(np.float32)) @ table.T  # for each pair of conditions
    prices = np.where(np.arange(len(masks)) > 0, _PRICE, 1.0)
    pair = np.unravel_index(np.argmax(sums / prices / prices[:, None] - 10 * (prices + prices[:, None])), sums.shape)
    inside = np.logical_and(*table[list(pair)])
    for condition in filter(None, (list(masks)[index] for index in pair)):
        rule = parser.narrowed(rule, condition)
    rows, votes = rows[inside], votes[inside]
    words = set(sites.look("word", rows[votes > 0]).texts())
    return [(votes.sum(), rule)] if votes.sum() >= _FEWEST_HEARD and len(words) >= _FEWEST_WORDS else []


def _best_insertion(rule: Rule, state: LabellingState, sites: Sites, parser: RuleParser) -> Rule:
    """An inserted phone is heard only roughly, so try each of its kind in a few tokens."""
    (target,), recordings, vowels = rule.tests[0].values, state.recordings, parser.phone_set.vowels
    if len(rule.phones) != 2 or set(rule.phones) == {target}:
        return rule
    at = int(rule.phones[0] == target)
    others = [phone for phone in parser.phone_set.features if (phone in vowels) == (rule.phones[at] in vowels)]
    outputs = [(target, phone) if at else (phone, target) for phone in others]
    totals, rows = np.zeros(len(outputs)), sites.find(rule)
    for row in rows[:: 1 + len(rows) // (2 * _MOST_TOKENS)].tolist():
        number = int(sites.token_of[row])
        owner, start = state.owners[number], row - int(sites.starts[number])
        if owner in recordings.alignments:
            phones = phones_of(state.variants.tokens[number].canonical)
            tried = [phones[:start] + output + phones[start + 1 :] for output in outputs]
            spoken = recordings.aligner(owner), recordings.features[owner], recordings.alignments[owner]
            scores = scores_in_place(*spoken, number - state.firsts[owner], tried)
            totals += [max(scores[each], -LARGEST_MARGIN) for each in tried]
    with suppress(RuleError):
        return parser.parse(rule.text.replace(" ".join(rule.phones), " ".join(outputs[totals.argmax()]), 1))
    return rule


def _alike(state: LabellingState) -> dict[str, str]:
    """Name each phone by the commonest that the general model cannot tell from it."""
    tying = state.recordings.general.tying
    if not len(tying.senones):
        return {phone: phone for phone in tying.phones}
    counts = Counter(phone for token in state.variants.tokens for phone in phones_of(token.canonical))
    senones = dict(zip(tying.phones, tying.senones[tying.monophones[:, 0]].tolist(), strict=True))
    names = {senones[phone]: phone for phone in sorted(tying.phones, key=counts.__getitem__)}
    return {phone: names[senones[phone]] for phone in tying.phones}


def propose_word_rules(
    state: LabellingState, heard: Mapping[int, Phones], misfits: Mapping[int, Floats], parser: RuleParser
) -> list[Rule]:
    """Return a new pronunciation for each word whose tokens mostly fit badly."""
    recordings, tokens = state.recordings, state.variants.tokens
    usual = float(np.median([misfit.mean() for misfit in misfits.values()]))
    excess: dict[tuple[str, Phones], dict[int, float]] = defaultdict(dict)
    for utterance, misfit in misfits.items():
        owners = recordings.alignments[utterance].tokens
        sums = np.bincount(owners[owners != NO_TOKEN], misfit[owners != NO_TOKEN] - usual)
        for number, value in zip(state.tokens_of(utterance), sums.tolist(), strict=True):
            if number not in state.pinned:
                excess[tokens[number].word, phones_of(tokens[number].canonical)][number] = value
    typical = {
        key: sorted(values.values())[(len(values) - 1) // 2] for key, values in excess.items() if len(values) > 1
    }
    odd = sorted(
        (key for key in typical if typical[key] > _ODD), key=lambda key: -typical[key] * len(excess[key]) ** 0.5
    )

    def listen_again(key: tuple[str, Phones]) -> Phones:
        numbers = list(excess[key])[:: 1 + (len(excess[key]) - 1) // _MOST_TOKENS]
        spoken = [
            (recordings.aligner(u), recordings.features[u], recordings.alignments[u], number - state.firsts[u])
            for number, u in ((number, state.owners[number]) for number in numbers)
        ]
        return respell(spoken, key[1], [heard[n] for n in numbers], parser.phone_set.vowels)

    found = recordings.map("Listening to odd words", listen_again, odd[:_MOST_WORDS])
    return [parser.word_rule(word, " ".join(new)) for (word, old), new in zip(odd, found, strict=False) if new != old]
