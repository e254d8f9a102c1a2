"""The sequence predictor (Werner, Wolff and Hoffmann, 2006): the Python twin of scheme/sequence.scm."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from festvox_plugin.formats.pronunciations import format_pronunciation
from festvox_plugin.formats.sexpr import comment, quote
from festvox_plugin.predictors.examples import Key, key_of
from festvox_plugin.predictors.phone_rules import format_rule, possible_edits
from festvox_plugin.records.labels import LabelledUtterance
from festvox_plugin.records.speech import PhoneSet, Pronunciation, Token, Utterance, phones_of
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Edit, Variant

GAMMA = 0.85  # the weight of durations against the sequence model
SOUNDS = ("consonant", "vowel", "pause")

_BIGRAM, _UNIGRAM, _ZEROGRAM = 0.95, 0.0499, 0.0001
_CASUAL, _CAREFUL = 0.6, 0.2  # how far the two ends scale the targets, as logarithms
_INSISTENCE = 4.0  # how much more the targets count at the casual end, or habit would outweigh any style
_MOST_PLACES = 3  # of phone rules in a word; more would multiply its variants for little


class Form(NamedTuple):
    """A whole-word form, or a variant of one: a node of the paper's graph."""

    pronunciation: Pronunciation
    share: float  # of its word's tokens
    mean: float  # seconds
    deviation: float
    lifts: tuple[float, ...] = (1.0, 1.0, 1.0)  # how much likelier than usual each of SOUNDS is after it
    pairs: Mapping[str, float] = {}  # and each variant that has been heard after it
    shortens: str = ""  # for each canonical syllable, 1 if it loses a phone


class Numbers(NamedTuple):
    rarest: float  # the probability of a word that is not listed
    slope: float  # of the log relative duration, against the log probability
    centre: float  # the log probability at which a word keeps its duration
    spread: float  # the deviation of a duration over its mean
    phone: float  # seconds, for a phone that is not listed


def contexts(words: Sequence[str], index: int) -> list[str]:
    """Return the keys of the forward and reverse bigrams and trigrams of one word."""
    before, last, _, next_, after = ["#", "#", *words, "#", "#"][index : index + 5]
    return [f"{last} _", f"{before} {last} _", f"_ {next_}", f"_ {next_} {after}"]


def name_of(word: str, pronunciation: Pronunciation) -> str:
    return f"{word} {'_'.join(phones_of(pronunciation))}"


@dataclass(frozen=True, slots=True)
class SequencePredictor:
    name: ClassVar[str] = "sequence"

    phone_set: PhoneSet
    numbers: Numbers
    grams: Mapping[str, tuple[float, Mapping[str, float]]]  # word -> what its unigram and each context add
    durations: Mapping[str, float]  # of phones
    words: Mapping[Key, Sequence[Form]]  # the canonical form first
    rules: Mapping[str, Rule]
    odds: Mapping[Rule, tuple[float, Mapping[str, float]]]  # of applying: in any word, and in some
    style: float = 0.0

    def predict(self, utterances: Sequence[Utterance]) -> list[Pronunciation]:
        predicted = []
        for utterance, graph in zip(utterances, self._graphs(utterances), strict=True):
            paths: list[tuple[float, list[Form]]] = [(0.0, [])]
            for index, nodes in enumerate(graph):
                paths = [
                    max(
                        (
                            (score + self._link(utterance, index, path, node) + fit, [*path, node])
                            for score, path in paths
                        ),
                        key=lambda p: p[0],
                    )
                    for node, fit in nodes
                ]
            predicted += [node.pronunciation for node in max(paths, key=lambda path: path[0])[1]]
        return predicted

    def probabilities(self, utterances: Sequence[LabelledUtterance], analyses: Sequence[Utterance]) -> list[float]:
        """Return each label's share among its token's nodes, between the best-matching nodes of its neighbours."""
        chances = []
        for labelled, utterance, graph in zip(utterances, analyses, self._graphs(analyses), strict=True):
            said = [
                next((node for node, _ in nodes if phones_of(node.pronunciation) == label.realised), nodes[0][0])
                for nodes, label in zip(graph, labelled.tokens, strict=True)
            ]
            for index, (nodes, label) in enumerate(zip(graph, labelled.tokens, strict=True)):
                scores = [
                    fit + self._link(utterance, index, said[:index], node)
                    + sum(self._link(utterance, index + 1, [node], after) for after in said[index + 1 : index + 2])
                    for node, fit in nodes
                ]  # fmt: skip
                masses = [math.exp(score - max(scores)) for score in scores]
                own = (
                    mass
                    for mass, (node, _) in zip(masses, nodes, strict=True)
                    if phones_of(node.pronunciation) == label.realised
                )
                chances.append(sum(own) / sum(masses))
        return chances

    def _link(self, utterance: Utterance, index: int, path: Sequence[Form], node: Form) -> float:
        """Equation 1, less the word's own probability, which all its variants share."""
        lift = 1.0
        if path:
            is_vowel = node.pronunciation[0].phones[0] in self.phone_set.vowels
            lift = path[-1].lifts[2 if utterance.tokens[index - 1].before_pause else is_vowel]
            lift = path[-1].pairs.get(name_of(utterance.tokens[index].word, node.pronunciation), lift)
        return math.log(_BIGRAM * lift * node.share + _UNIGRAM * node.share + _ZEROGRAM)

    def _graphs(self, utterances: Sequence[Utterance]) -> Iterator[list[list[tuple[Form, float]]]]:
        """Yield each token's nodes, with how well each fits its target duration."""
        weight = GAMMA * (1 + _INSISTENCE * max(self.style, 0))
        places = iter(possible_edits(utterances, self.phone_set, self.rules.values()))
        for utterance in utterances:
            words = [token.word for token in utterance.tokens]
            graph = []
            for index, token in enumerate(utterance.tokens):
                accents = token.features["lisp_postlex_accents"].split("_")
                nodes = [
                    node
                    for node in self._nodes(token, next(places))
                    if ("1", "1") not in zip(accents, node.shortens, strict=False)
                ]
                if len(nodes) == 1:  # its fit is the same on every path
                    graph.append([(nodes[0], 0.0)])
                    continue
                target = self._target(token, accents, self.log_probability(words, index)) * nodes[0].mean
                graph.append(
                    [
                        (n, weight * (-math.log(n.deviation) - 0.5 * ((target - n.mean) / n.deviation) ** 2))
                        for n in nodes
                    ]
                )
            yield graph

    def log_probability(self, words: Sequence[str], index: int) -> float:
        alone, added = self.grams.get(words[index], (self.numbers.rarest, {}))
        return math.log(sum((added.get(context, 0) for context in contexts(words, index)), alone))

    def _target(self, token: Token, accents: Sequence[str], log_probability: float) -> float:
        """Return the duration relative to the canonical form's. An accented syllable is never shortened."""
        styled = self.style * (_CASUAL if self.style > 0 else _CAREFUL)
        relative = math.exp(self.numbers.slope * (log_probability - self.numbers.centre) - styled)
        lengths = [self.seconds((syllable,)) for syllable in token.canonical]
        parts = (
            length * (max(relative, 1) if accent == "1" else relative)
            for length, accent in zip(lengths, accents, strict=False)
        )
        return sum(parts) / sum(lengths)

    def seconds(self, pronunciation: Pronunciation) -> float:
        return sum(self.durations.get(phone, self.numbers.phone) for phone in phones_of(pronunciation))

    def _nodes(self, token: Token, places: list[Edit]) -> list[Form]:
        """Return the canonical form with each mixture of its phone rules, and then the other forms."""
        seconds = self.seconds(token.canonical)
        canonical, *others = self.words.get(key_of(token)) or [
            Form(token.canonical, 1.0, seconds, seconds * self.numbers.spread)
        ]
        syllables = [number for number, syllable in enumerate(token.canonical) for _ in syllable.phones]
        mixtures: list[tuple[tuple[Edit, ...], float]] = [((), canonical.share)]
        chances = {edit: self.odds[edit.rule][1].get(token.word, self.odds[edit.rule][0]) for edit in places}
        for edit in sorted(filter(chances.get, places), key=lambda edit: edit.start)[:_MOST_PLACES]:
            chance = chances[edit]
            mixtures = [(edits, share * (1 - chance)) for edits, share in mixtures] + [
                ((*edits, edit), share * chance)
                for edits, share in mixtures
                if not (edits and edits[-1].overlaps(edit))
            ]
        nodes = []
        for edits, share in mixtures:
            if form := Variant(token.canonical, None, edits).pronunciation(self.phone_set.vowels):
                scale = self.seconds(form) / seconds
                lost = {
                    syllables[at] for start, rule in edits for at, output in enumerate(rule.result, start) if not output
                }
                shortens = "".join("01"[number in lost] for number in range(len(token.canonical)))
                mean, deviation = canonical.mean * scale, canonical.deviation * scale
                nodes.append(Form(form, share, mean, deviation, canonical.lifts, canonical.pairs, shortens))
        return nodes + others

    def scheme(self) -> str:
        lines = [f"((numbers {_pairs(self.numbers._asdict())})", f" (durations {_pairs(self.durations)})", " (words"]
        for (word, canonical), forms in sorted(self.words.items()):
            lines.append(f"  ({quote(word)} {quote('_'.join(canonical))}")
            lines += [
                f"   ({format_pronunciation(f.pronunciation)} {f.share} {f.mean} {f.deviation} "
                f"({' '.join(map(str, f.lifts))}) ({_pairs(f.pairs)}) ({' '.join(f.shortens)}))"
                for f in forms
            ]
            lines[-1] += ")"
        lines += ["  )", " (rules"]
        for name, rule in self.rules.items():
            lines += [f"  {comment(rule.text)}", f"  ({quote(name)}\n{format_rule(name, rule)})"]
        lines += ["  )", " (rates"]
        for phone in self.phone_set.features:
            own = [(name, *self.odds[rule]) for name, rule in self.rules.items() if phone in rule.tests[0].values]
            rates = " ".join(f"({quote(name)} {usual} {_pairs(words)})" for name, usual, words in own)
            lines += [f"  ({quote(phone)} {rates})"] * bool(own)
        lines += ["  )", " (grams"]
        lines += [f"  ({quote(word)} {alone:.7f} {_pairs(added)})" for word, (alone, added) in self.grams.items()]
        return "\n".join([*lines, "  ))"])


def _pairs(values: Mapping[str, float]) -> str:
    return " ".join(f"({quote(name)} {f'{value:.7f}'.rstrip('0').rstrip('.')})" for name, value in values.items())
