"""Find which words of an inexact text are said in a window of a long recording, and when.

The search is Viterbi's over a chain of the text's phones, beside one filler state that stands for
unwritten speech. A path may leave the chain for the filler between any two tokens, and come back
between any other two. So it can pass over unread text, and follow a reader who goes back.

It is coarse, to be cheap: a step is two frames, and a phone has two states, which are called halves.
Half `h` of phone `p` is column `p * HALVES + h` of the scores.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from align.arrays import IMPOSSIBLE, Floats, Ints, kernel
from align.models.tying import PAUSE

STEP_FRAMES = 2
HALVES = 2
PAUSED, UNWRITTEN = -1, -2  # in place of a token's number

# Scores and costs are in units of misfit: at each step the best half scores 0, and the average half -1.
_WORST_SCORE = -2.0
_FILLER_PAUSE_COST = 0.02  # a step; so that a pause stays in the chain
_PAUSE_COSTS = np.array([1.0, 0.0, 0.0])  # of a pause inside a clause, after a clause and after a sentence
_JOIN_COSTS = np.array([0.0, 0.2, 1.0])  # of going on there with no pause
_JUMP_COSTS = np.array([1.6, 1.0, 1.0])  # of leaving or entering the chain there, as a multiple of `Filler.jump`
_EDGE_DISCOUNT = 0.25  # on a jump at either end of the window
_INSERTION_COST = 0.6  # for each phone of the phone loop
_STAY, _ADVANCE, _SKIP, _JUMP = range(4)  # how a path came into a state; the first three are also how far it came


class Filler(NamedTuple):
    """What unwritten speech costs."""

    step: float  # for each step: more than the right text costs, and less than a wrong one
    jump: float  # for going from the text to the filler, or back


class Chain(NamedTuple):
    """The states of a text in a row. A junction, the state of an optional pause, lies before and after each token."""

    columns: Ints  # [state]: its column of the scores
    tokens: Ints  # [state]: its token, or PAUSED at a junction
    advance: Floats  # [state]: the cost of coming from the state before
    skip: Floats  # [state]: the cost of coming from two states before, over a junction
    jump: Floats  # [state]: at a junction, one of _JUMP_COSTS


class Spotted(NamedTuple):
    """The best path through a window."""

    tokens: Ints  # [step]: the token, PAUSED or UNWRITTEN
    columns: Ints  # [step]: the half that was said; meaningless where it is UNWRITTEN
    gain: float  # its score, less that of the filler alone
    misfit: float  # the mean cost of a step of its tokens, or 1 if it has none


def build_chain(pronunciations: Sequence[Sequence[int]], breaks: Ints) -> Chain:
    """Return the chain of a whole text.

    Args:
        pronunciations: the phone numbers of each token.
        breaks: (tokens + 1,) what lies before each token and after the last: 0 inside a clause, 1 for the
            end of a clause, 2 for the end of a sentence.
    """
    columns, tokens = [PAUSE], [PAUSED]
    for token, phones in enumerate(pronunciations):
        columns += [phone * HALVES + half for phone in phones for half in range(HALVES)] + [PAUSE]
        tokens += [token] * (len(phones) * HALVES) + [PAUSED]
    junctions = np.flatnonzero(np.array(tokens) == PAUSED)
    advance, jump = np.zeros((2, len(tokens)), np.float32)
    skip = np.full(len(tokens), -IMPOSSIBLE, np.float32)
    advance[junctions] = _PAUSE_COSTS[breaks]
    skip[junctions[1:-1] + 1] = _JOIN_COSTS[breaks[1:-1]]
    jump[junctions] = _JUMP_COSTS[breaks]
    return Chain(np.array(columns, np.uint16), np.array(tokens, np.int32), advance, skip, jump)


def excerpt(chain: Chain, spans: Sequence[tuple[int, int]]) -> Chain:
    """Return the chain of some spans of states, each from one junction to another. Only a jump leads between them."""
    states = np.concatenate([np.arange(first, last + 1) for first, last in spans])
    part = Chain(*(values[states] for values in chain))
    starts = np.flatnonzero(np.diff(states, prepend=-2) != 1)
    part.advance[starts] = part.skip[starts + 1] = -IMPOSSIBLE
    return part


def backwards(chain: Chain) -> Chain:
    """Return `chain` with its phones in reverse order: a text that is surely wrong, but has the same sounds."""
    columns, spoken = chain.columns.copy(), chain.tokens != PAUSED
    columns[spoken] = columns[spoken].reshape(-1, HALVES)[::-1].ravel()
    return chain._replace(columns=columns)


def misfit_scores(log_likelihoods: Floats) -> Floats:
    """Rescale (steps, columns) log-likelihoods to units of misfit, so that one set of costs suits any model."""
    best = log_likelihoods.max(axis=1, keepdims=True)
    spread = best - log_likelihoods[:, HALVES:].mean(axis=1, keepdims=True)
    scores: Floats = np.maximum((log_likelihoods - best) / (spread + 1e-6), _WORST_SCORE).astype(np.float32)
    return scores


def spot(scores: Floats, chain: Chain, filler: Filler, after_token: int | None = None) -> Spotted:
    """Return the best path through `chain` and the filler, given (steps, columns) `misfit_scores`.

    To start just `after_token` costs nothing, which settles which of two like passages is being read.
    """
    pause_halves = scores[:, :HALVES].argmax(axis=1)  # a pause takes its halves, silence and breath, in any order
    scores = scores.copy()
    scores[:, PAUSE] = scores[:, :HALVES].max(axis=1)
    filler_scores = np.maximum(scores[:, PAUSE] - _FILLER_PAUSE_COST, -filler.step)
    junctions = np.flatnonzero(chain.tokens == PAUSED)
    jumps = chain.jump[junctions] * np.float32(filler.jump)
    entries = _EDGE_DISCOUNT * jumps
    if after_token is not None:
        entries[1:][chain.tokens[junctions[1:] - 1] == after_token] = 0
    states, score = _search(scores, filler_scores, chain, junctions, jumps, entries)
    in_filler = np.where(scores[:, PAUSE] == 0, PAUSED, UNWRITTEN)
    tokens = np.where(states < 0, in_filler, chain.tokens[states]).astype(np.int32)
    columns = np.where(tokens == PAUSED, pause_halves, chain.columns[states])
    spoken = np.flatnonzero(tokens >= 0)
    misfit = -float(scores[spoken, columns[spoken]].mean()) if len(spoken) else 1.0
    return Spotted(tokens, columns, score - float(filler_scores.sum()), misfit)


@kernel
def _search(
    scores: Floats, filler_scores: Floats, chain: Chain, junctions: Ints, jumps: Floats, entries: Floats
) -> tuple[Ints, float]:
    """Return (steps,) the state of the best path at each step, or -1 in the filler, and the path's score.

    `jumps` is the cost of a jump at each of `junctions`, and `entries` that of starting there. Nothing is pruned,
    since a weak model would lose its way.
    """
    columns, advance, skip = chain.columns, chain.advance, chain.skip
    steps, size = len(scores), len(columns)
    moves = np.empty((steps, size), np.uint8)
    exits = np.empty(steps, np.int64)  # the state that the filler was entered from at each step, or -1
    padded = np.full(size + _SKIP, IMPOSSIBLE, np.float32)  # so that the first states have two before them
    totals, one_back, two_back = padded[2:], padded[1:], padded[0:]
    totals[junctions] = -entries
    arriving, filler = np.empty(size, np.float32), 0.0
    for step in range(steps):
        step_moves, step_scores = moves[step], scores[step]
        for state in range(size):
            staying, advancing = totals[state], one_back[state] - advance[state]
            skipping = two_back[state] - skip[state]
            best = max(staying, advancing)
            step_moves[state] = _SKIP if skipping > best else (_ADVANCE if advancing > staying else _STAY)
            arriving[state] = max(best, skipping)
        exits[step], into_filler = -1, filler
        for number, state in enumerate(junctions):
            if totals[state] - jumps[number] > into_filler:
                exits[step], into_filler = state, totals[state] - jumps[number]
            if filler - jumps[number] > arriving[state]:
                step_moves[state], arriving[state] = _JUMP, filler - jumps[number]
        filler = into_filler + filler_scores[step]
        for state in range(size):
            totals[state] = arriving[state] + step_scores[columns[state]]

    state, score = -1, filler
    for number, junction in enumerate(junctions):
        if totals[junction] - _EDGE_DISCOUNT * jumps[number] > score:
            state, score = junction, totals[junction] - _EDGE_DISCOUNT * jumps[number]
    path = np.empty(steps, np.int64)
    for step in range(steps - 1, -1, -1):
        path[step] = state
        if state < 0:
            state = exits[step]
        elif moves[step, state] == _JUMP:
            state = -1
        else:
            state -= int(moves[step, state])
    return path, score


@kernel
def hear_phones(scores: Floats) -> Ints:
    """Return (steps,) the phone at each step on the best path through a phone loop, given `misfit_scores`."""
    steps, size = scores.shape
    totals = np.zeros(size)
    sources = np.empty((steps, size), np.int16)
    for step in range(steps):
        ending = HALVES * np.argmax(totals[1::HALVES]) + 1
        entering = totals[ending] - _INSERTION_COST
        for first in range(0, size, HALVES):
            second = first + 1
            sources[step, second] = first if totals[first] > totals[second] else second
            totals[second] = max(totals[first], totals[second]) + scores[step, second]
            sources[step, first] = ending if entering > totals[first] else first
            totals[first] = max(entering, totals[first]) + scores[step, first]
    phones, column = np.empty(steps, np.int64), np.argmax(totals)
    for step in range(steps - 1, -1, -1):
        phones[step], column = column // HALVES, sources[step, column]
    return phones
