"""Choose where to cut a run of phrases: keep all that can be kept, in sentences of a handy length."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from festvox_plugin.splitting.records import Break, Phrase

# Seconds
SHORTEST, LONGEST = 1.2, 17.0
_HANDY_SHORTEST, _HANDY_LONGEST = 2.0, 14.0
_SHORTEST_PAUSE = 0.07  # to cut in
_AMPLE_PAUSE = 0.3
_LONGEST_INNER_PAUSE = 2.0

_LONG_CLAUSE = 40  # tokens; it may be cut at any pause
_WORTH = 5.0  # of a second of speech that is kept, against these costs:
_EDGE_COSTS = {Break.WORD: 1.5, Break.CLAUSE: 0.5, Break.SENTENCE: -0.1, Break.PARAGRAPH: -0.2, Break.HEADING: 0.0}
_LENGTH_COST = 4.0  # for each second by which a cut is not handy
_NARROW_PAUSE_COST = 3.0  # for each second by which a pause is not ample


class _Choice(NamedTuple):
    """The best way to deal with the first so many phrases of a run."""

    worth: float
    start: int | None  # of the cut that ends here, or None if the last phrase is left out


def choose_cuts(run: Sequence[Phrase], breaks: Sequence[Break]) -> list[Phrase]:
    """Return the best cuts of a run, by dynamic programming. Each is some of its phrases, joined.

    Args:
        breaks: what the text has before each token, and after the last.
    """
    edge_costs = _edge_costs(run, breaks)
    best = [_Choice(0.0, None)]
    for end in range(1, len(run) + 1):
        choice = _Choice(best[-1].worth, None)
        for start in reversed(range(end)):
            seconds = run[start].through(run[end - 1]).seconds
            if seconds > LONGEST or (start < end - 1 and _must_end(run[start], breaks)):
                break
            unhandy = max(_HANDY_SHORTEST - seconds, seconds - _HANDY_LONGEST, 0.0)
            speech = sum(phrase.after.start - phrase.before.end for phrase in run[start:end])
            worth = best[start].worth + _WORTH * speech - _LENGTH_COST * unhandy - edge_costs[start] - edge_costs[end]
            if seconds >= SHORTEST and worth > choice.worth:
                choice = _Choice(worth, start)
        best.append(choice)

    cuts, end = [], len(run)
    while end:
        cut_start = best[end].start
        if cut_start is None:
            end -= 1
        else:
            cuts.append(run[cut_start].through(run[end - 1]))
            end = cut_start
    return cuts[::-1]


def _must_end(phrase: Phrase, breaks: Sequence[Break]) -> bool:
    return phrase.after.seconds > _LONGEST_INNER_PAUSE or breaks[phrase.tokens.stop] == Break.HEADING


def _edge_costs(run: Sequence[Phrase], breaks: Sequence[Break]) -> list[float]:
    """Return the cost of a cut's edge before each phrase, and after the last. It is infinite where none may be."""
    tokens = [*(phrase.tokens.start for phrase in run), run[-1].tokens.stop]
    pauses = [*(phrase.before for phrase in run), run[-1].after]
    clause_ends = [edge for edge, token in enumerate(tokens) if breaks[token] >= Break.CLAUSE]
    allowed = set(clause_ends)
    for first, last in pairwise(sorted({0, *clause_ends, len(run)})):
        if pauses[last].start - pauses[first].end > _HANDY_LONGEST:
            allowed.update(range(first + 1, last))

    costs = []
    for edge, (token, pause) in enumerate(zip(tokens, pauses, strict=True)):
        has_room = pause.seconds >= _SHORTEST_PAUSE or pause.is_outermost
        if has_room and (edge in allowed or _is_in_long_clause(token, breaks)):
            narrowness = max(_AMPLE_PAUSE - pause.seconds, 0.0)
            costs.append(_EDGE_COSTS.get(breaks[token], math.inf) + _NARROW_PAUSE_COST * narrowness)
        else:
            costs.append(math.inf)
    return costs


def _is_in_long_clause(token: int, breaks: Sequence[Break]) -> bool:
    reach = _LONG_CLAUSE // 2
    return max(breaks[max(token - reach, 0) : token + reach]) < Break.CLAUSE
