"""Inference in a linear-chain CRF (Qader et al., 2015, equation 1): Viterbi, forward-backward and n-best lists.

A chain has a position for each canonical phone. A label is what that phone becomes, with spaces between; "" deletes it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from festvox_plugin.records.speech import Phones
from festvox_plugin.records.syllables import align_phones
from festvox_plugin.rules.rule import SAME

KEEP = SAME  # in a label, the canonical phone itself

Scores = dict[str, float]  # of one position, by label, with KEEP first
Transitions = Mapping[tuple[str, str], float]  # the weight of one label after another
Links = Sequence[Transitions]  # those into each position of a chain; the first position's are not read

_BEAM = 3  # paths kept for each pronunciation wanted, since several labellings can give the same phones


def labels_of(canonical: Phones, realised: Phones, vowels: frozenset[str]) -> list[str]:
    """Return the label of each canonical phone, from its alignment with the realised phones."""
    outputs = align_phones(canonical, realised, vowels)
    return [
        " ".join(KEEP if new == old else new for new in output) for old, output in zip(canonical, outputs, strict=True)
    ]


def outputs_of(canonical: Phones, labels: Sequence[str]) -> list[Phones]:
    """Return the phones that each canonical phone becomes under its label."""
    return [
        tuple(old if new == KEEP else new for new in label.split())
        for old, label in zip(canonical, labels, strict=True)
    ]


@dataclass(frozen=True, slots=True)
class Posterior:
    """The distribution over one token's labels, given its whole chain."""

    canonical: Phones
    scores: list[Scores]  # the first and last include all that lies outside the token
    links: Links
    log_partition: float  # log of the sum over all labellings: Z in equation 1
    marginals: list[Scores]  # the probability of each label at each phone

    def probability(self, labels: Sequence[str]) -> float:
        """Return the probability that the token's phones take `labels`."""
        states = sum(scores.get(label, -math.inf) for scores, label in zip(self.scores, labels, strict=True))
        transitions = sum(into.get(pair, 0) for into, pair in zip(self.links[1:], pairwise(labels), strict=True))
        return math.exp(states + transitions - self.log_partition)

    def best(self, count: int) -> list[tuple[Phones, float]]:
        """Return the likeliest pronunciations with their probabilities, by beam search. None is empty."""
        beam: list[tuple[float, tuple[str, ...]]] = [(0.0, ())]
        for scores, transitions in zip(self.scores, self.links, strict=True):
            extended = []
            for path_score, labels in beam:
                for label, score in scores.items():
                    transition = transitions.get((labels[-1], label), 0) if labels else 0
                    extended.append((path_score + score + transition, (*labels, label)))
            beam = sorted(extended, key=lambda path: -path[0])[: _BEAM * count]
        probabilities: dict[Phones, float] = {}
        for path_score, labels in beam:
            phones = sum(outputs_of(self.canonical, labels), ())
            if phones:
                probabilities[phones] = probabilities.get(phones, 0) + math.exp(path_score - self.log_partition)
        return sorted(probabilities.items(), key=lambda pair: -pair[1])[:count]


def viterbi(chain: Sequence[Scores], links: Links) -> list[str]:
    """Return the best label for each position. Ties go to the first label, and so to KEEP."""
    if not any(links):
        return [max(scores, key=scores.__getitem__) for scores in chain]
    totals = list(chain[0].values())
    paths = [[label] for label in chain[0]]
    for scores, transitions in zip(chain[1:], links[1:], strict=True):
        new_totals, new_paths = [], []
        for label, score in scores.items():
            candidates = [
                total + score + transitions.get((path[-1], label), 0) for total, path in zip(totals, paths, strict=True)
            ]
            best = candidates.index(max(candidates))
            new_totals.append(candidates[best])
            new_paths.append([*paths[best], label])
        totals, paths = new_totals, new_paths
    return paths[totals.index(max(totals))]


def forward_backward(words: Sequence[Phones], chain: Sequence[Scores], links: Links) -> Iterator[Posterior]:
    """Yield the posterior of each token of a chain. `words` holds their canonical phones; scores are in nats."""
    forward = _forward(chain, links[1:])
    reversed_links = [
        {(label, previous): into.get((previous, label), 0) for previous in before for label in after} if into else {}
        for (before, after), into in zip(pairwise(chain), links[1:], strict=True)
    ]
    backward = _forward(chain[::-1], reversed_links[::-1])[::-1]
    log_partition = _log_sum_exp([forward[0][label] + score + backward[0][label] for label, score in chain[0].items()])
    start = 0
    for canonical in words:
        end = start + len(canonical)
        scores = list(chain[start:end])
        scores[0] = {label: score + forward[start][label] for label, score in scores[0].items()}
        scores[-1] = {label: score + backward[end - 1][label] for label, score in scores[-1].items()}
        marginals = [
            {
                label: math.exp(forward[position][label] + score + backward[position][label] - log_partition)
                for label, score in chain[position].items()
            }
            for position in range(start, end)
        ]
        yield Posterior(canonical, scores, links[start:end], log_partition, marginals)
        start = end


def _forward(chain: Sequence[Scores], between: Sequence[Transitions]) -> list[Scores]:
    """Return, for each label at each position, the log of the sum over all the labellings before it."""
    forward = [dict.fromkeys(chain[0], 0.0)]
    for (scores, following), transitions in zip(pairwise(chain), between, strict=True):
        ends = {label: forward[-1][label] + score for label, score in scores.items()}
        if transitions:
            forward.append(
                {
                    label: _log_sum_exp([end + transitions.get((last, label), 0) for last, end in ends.items()])
                    for label in following
                }
            )
        else:
            forward.append(dict.fromkeys(following, _log_sum_exp(list(ends.values()))))
    return forward


def _log_sum_exp(values: list[float]) -> float:
    top = max(values)
    return top + math.log(sum(math.exp(value - top) for value in values))
