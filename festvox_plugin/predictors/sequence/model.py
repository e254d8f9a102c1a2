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
from festvox_plugin.records.speech import Phones, PhoneSet, Pronunciation, Token, Utterance, phones_of
from festvox_plugin.rules.rule import Rule
from festvox_plugin.rules.variants import Edit, Variant

GAMMA = 0.85  # the weight of durations against the sequence model (equation 2)
SOUNDS = ("consonant", "vowel", "pause")  # that can follow a word

_CONSONANT, _VOWEL, _PAUSE = range(len(SOUNDS))
_BIGRAM, _UNIGRAM, _ZEROGRAM = 0.95, 0.0499, 0.0001  # the three terms of equation 1
_CASUAL, _CAREFUL = 0.6, 0.2  # how far the two ends of `style` scale the target durations, as logarithms
_INSISTENCE = 4.0  # how much more the targets count at the casual end, or habit would outweigh any style
_MOST_PLACES = 3  # of phone rules in a word; more would multiply its variants for little


class Form(NamedTuple):
    """A whole-word form, or a variant of one: a node of the paper's graph."""

    pronunciation: Pronunciation
    share: float  # of its word's tokens
    mean: float  # of its duration, in seconds
    deviation: float  # the standard deviation, likewise
    lifts: tuple[float, ...] = (1.0, 1.0, 1.0)  # how much likelier than usual each of SOUNDS is after it
    pairs: Mapping[str, float] = {}  # and each variant that has been heard after it
    shortens: str = ""  # for each canonical syllable, 1 if it loses a phone


class Numbers(NamedTuple):
    """The constants of the duration model. The fields' names are those in the Scheme data."""

    rarest: float  # the probability of a word that is not listed
    slope: float  # of the log relative duration, against the log probability
    centre: float  # the log probability at which a word keeps its duration
    spread: float  # the deviation of a duration over its mean
    phone: float  # seconds, for a phone that is not listed


class Grams(NamedTuple):
    """A word's terms in the interpolated language model, each already weighted."""

    unigram: float
    by_context: Mapping[str, float]  # by the keys of `contexts`


class RuleRates(NamedTuple):
    """The probability that a phone rule applies where it could; 0 where it is not offered."""

    usual: float
    by_word: Mapping[str, float]  # for the words that differ


class _Node(NamedTuple):
    form: Form
    fit: float  # the weighted log-likelihood of the target duration: the second term of equation 2


class _Path(NamedTuple):
    score: float
    forms: list[Form]


def contexts(words: Sequence[str], index: int) -> list[str]:
    """Return the keys of the forward and reverse bigrams and trigrams of one word."""
    left2, left1, _, right1, right2 = ["#", "#", *words, "#", "#"][index : index + 5]
    return [f"{left1} _", f"{left2} {left1} _", f"_ {right1}", f"_ {right1} {right2}"]


def name_of(word: str, pronunciation: Pronunciation) -> str:
    """Return the key of a variant in `Form.pairs`, such as "the dh_iy"."""
    return f"{word} {'_'.join(phones_of(pronunciation))}"


@dataclass(frozen=True, slots=True)
class SequencePredictor:
    """A pronunciation variant sequence model (sections 2.2 and 2.3).

    A language model gives each token a target duration: the likelier the word, the shorter. The prediction is the
    path through a graph of variants that best fits both those targets and the bigrams of variants.
    """

    name: ClassVar[str] = "sequence"

    phone_set: PhoneSet
    numbers: Numbers
    grams: Mapping[str, Grams]  # by word
    durations: Mapping[str, float]  # of phones, in seconds
    words: Mapping[Key, Sequence[Form]]  # the canonical form first
    rules: Mapping[str, Rule]
    rates: Mapping[Rule, RuleRates]
    style: float = 0.0  # from -1, careful, to 1, casual

    def predict(self, utterances: Sequence[Utterance]) -> list[Pronunciation]:
        """Return a pronunciation for each token."""
        predicted = []
        for utterance, graph in zip(utterances, self._graphs(utterances), strict=True):
            predicted += [form.pronunciation for form in self._viterbi(utterance, graph)]
        return predicted

    def probabilities(self, utterances: Sequence[LabelledUtterance], analyses: Sequence[Utterance]) -> list[float]:
        """Return each label's share among its token's nodes, given the forms that its neighbours are labelled with."""
        probabilities = []
        for labelled, utterance, graph in zip(utterances, analyses, self._graphs(analyses), strict=True):
            realised = [label.realised for label in labelled.tokens]
            said = [_form_with(phones, nodes) for phones, nodes in zip(realised, graph, strict=True)]
            for index, nodes in enumerate(graph):
                scores = []
                for form, fit in nodes:
                    score = fit + self._edge_weight(utterance, index, said[:index], form)
                    if index + 1 < len(said):
                        score += self._edge_weight(utterance, index + 1, [form], said[index + 1])
                    scores.append(score)
                masses = [math.exp(score - max(scores)) for score in scores]
                matching = (
                    mass
                    for mass, node in zip(masses, nodes, strict=True)
                    if phones_of(node.form.pronunciation) == realised[index]
                )
                probabilities.append(sum(matching) / sum(masses))
        return probabilities

    def _viterbi(self, utterance: Utterance, graph: Sequence[Sequence[_Node]]) -> list[Form]:
        """Return the forms on the best path through an utterance's graph (equation 2). Ties go to the first."""
        paths = [_Path(0.0, [])]
        for index, nodes in enumerate(graph):
            extended = []
            for form, fit in nodes:
                scores = [path.score + self._edge_weight(utterance, index, path.forms, form) + fit for path in paths]
                best = scores.index(max(scores))
                extended.append(_Path(scores[best], [*paths[best].forms, form]))
            paths = extended
        return max(paths, key=lambda path: path.score).forms

    def _edge_weight(self, utterance: Utterance, index: int, path: Sequence[Form], form: Form) -> float:
        """Return the log probability of `form` for token `index`, after the last form of `path`.

        This is equation 1, less the word's own probability, which all its variants share.
        """
        lift = 1.0
        if path:
            if utterance.tokens[index - 1].before_pause:
                sound = _PAUSE
            elif form.pronunciation[0].phones[0] in self.phone_set.vowels:
                sound = _VOWEL
            else:
                sound = _CONSONANT
            previous = path[-1]
            lift = previous.pairs.get(name_of(utterance.tokens[index].word, form.pronunciation), previous.lifts[sound])
        return math.log(_BIGRAM * lift * form.share + _UNIGRAM * form.share + _ZEROGRAM)

    def _graphs(self, utterances: Sequence[Utterance]) -> Iterator[list[list[_Node]]]:
        """Yield the stochastic Markov graph of each utterance, as the nodes of each of its tokens."""
        weight = GAMMA * (1 + _INSISTENCE * max(self.style, 0))
        places = iter(possible_edits(utterances, self.phone_set, self.rules.values()))
        for utterance in utterances:
            words = [token.word for token in utterance.tokens]
            graph = []
            for index, token in enumerate(utterance.tokens):
                accents = token.features["lisp_postlex_accents"].split("_")
                forms = [form for form in self._forms(token, next(places)) if not _shortens_an_accent(form, accents)]
                if len(forms) == 1:  # its fit is the same on every path
                    graph.append([_Node(forms[0], 0.0)])
                    continue
                target = self._relative_duration(token, accents, self.log_probability(words, index)) * forms[0].mean
                graph.append([_Node(form, weight * _duration_log_likelihood(form, target)) for form in forms])
            yield graph

    def log_probability(self, words: Sequence[str], index: int) -> float:
        """Return the language model's log probability of one word, given those on both sides (section 2.1)."""
        unigram, by_context = self.grams.get(words[index], (self.numbers.rarest, {}))
        return math.log(sum((by_context.get(context, 0) for context in contexts(words, index)), unigram))

    def _relative_duration(self, token: Token, accents: Sequence[str], log_probability: float) -> float:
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
        """Return the sum of the mean durations of a pronunciation's phones."""
        return sum(self.durations.get(phone, self.numbers.phone) for phone in phones_of(pronunciation))

    def _forms(self, token: Token, places: list[Edit]) -> list[Form]:
        """Return the canonical form with each mixture of its phone rules, and then the other forms."""
        seconds = self.seconds(token.canonical)
        unlisted = [Form(token.canonical, 1.0, seconds, seconds * self.numbers.spread)]
        canonical, *others = self.words.get(key_of(token)) or unlisted
        forms = []
        for edits, share in self._mixtures(token.word, places, canonical.share):
            pronunciation = Variant(token.canonical, None, edits).pronunciation(self.phone_set.vowels)
            if pronunciation:
                scale = self.seconds(pronunciation) / seconds
                mean, deviation = canonical.mean * scale, canonical.deviation * scale
                shortens = _shortened_syllables(token.canonical, edits)
                forms.append(Form(pronunciation, share, mean, deviation, canonical.lifts, canonical.pairs, shortens))
        return forms + others

    def _mixtures(self, word: str, places: list[Edit], total: float) -> list[tuple[tuple[Edit, ...], float]]:
        """Return each set of a token's edits that do not overlap, with its part of the probability `total`."""
        rates = {}
        for edit in places:
            usual, by_word = self.rates[edit.rule]
            rates[edit] = by_word.get(word, usual)
        offered = sorted((edit for edit in places if rates[edit]), key=lambda edit: edit.start)
        mixtures: list[tuple[tuple[Edit, ...], float]] = [((), total)]
        for edit in offered[:_MOST_PLACES]:
            without_edit = [(edits, share * (1 - rates[edit])) for edits, share in mixtures]
            with_edit = [
                ((*edits, edit), share * rates[edit])
                for edits, share in mixtures
                if not (edits and edits[-1].overlaps(edit))
            ]
            mixtures = without_edit + with_edit
        return mixtures

    def scheme(self) -> str:
        """Return the durations, word forms, phone rules, their rates and the language model as Scheme data."""
        lines = [
            f"((numbers {_format_pairs(self.numbers._asdict())})",
            f" (durations {_format_pairs(self.durations)})",
            " (words",
        ]
        for (word, canonical), forms in sorted(self.words.items()):
            lines.append(f"  ({quote(word)} {quote('_'.join(canonical))}")
            lines += [f"   {_format_form(form)}" for form in forms]
            lines[-1] += ")"
        lines += ["  )", " (rules"]
        for name, rule in self.rules.items():
            lines += [f"  {comment(rule.text)}", f"  ({quote(name)}\n{format_rule(name, rule)})"]
        lines += ["  )", " (rates"]
        for phone in self.phone_set.features:
            rates = [
                f"({quote(name)} {self.rates[rule].usual} {_format_pairs(self.rates[rule].by_word)})"
                for name, rule in self.rules.items()
                if phone in rule.tests[0].values  # the phones at which the rule starts
            ]
            if rates:
                lines.append(f"  ({quote(phone)} {' '.join(rates)})")
        lines += ["  )", " (grams"]
        for word, grams in self.grams.items():
            lines.append(f"  ({quote(word)} {grams.unigram:.7f} {_format_pairs(grams.by_context)})")
        return "\n".join([*lines, "  ))"])


def _form_with(phones: Phones, nodes: Sequence[_Node]) -> Form:
    """Return the first form that has `phones`, or else the canonical one."""
    return next((node.form for node in nodes if phones_of(node.form.pronunciation) == phones), nodes[0].form)


def _shortens_an_accent(form: Form, accents: Sequence[str]) -> bool:
    """Return whether an accented syllable loses a phone, which section 2.2 forbids."""
    return ("1", "1") in zip(accents, form.shortens, strict=False)


def _shortened_syllables(canonical: Pronunciation, edits: Sequence[Edit]) -> str:
    """Return `Form.shortens` for some edits of the canonical form."""
    syllable_of = [number for number, syllable in enumerate(canonical) for _ in syllable.phones]
    shortened = ["0"] * len(canonical)
    for start, rule in edits:
        for position, output in enumerate(rule.result, start):
            if not output:
                shortened[syllable_of[position]] = "1"
    return "".join(shortened)


def _duration_log_likelihood(form: Form, seconds: float) -> float:
    """Return the log density of a duration under a form's Gaussian, up to a constant."""
    return -math.log(form.deviation) - 0.5 * ((seconds - form.mean) / form.deviation) ** 2


def _format_form(form: Form) -> str:
    return (
        f"({format_pronunciation(form.pronunciation)} {form.share} {form.mean} {form.deviation} "
        f"({' '.join(map(str, form.lifts))}) ({_format_pairs(form.pairs)}) ({' '.join(form.shortens)}))"
    )


def _format_pairs(values: Mapping[str, float]) -> str:
    """Return `("name" value) ...`, with up to seven decimals and no exponent."""
    decimals = {name: f"{value:.7f}".rstrip("0").rstrip(".") for name, value in values.items()}
    return " ".join(f"({quote(name)} {decimal})" for name, decimal in decimals.items())
