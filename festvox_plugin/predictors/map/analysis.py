"""The MAP predictor beside the baselines of Jouvet et al., as weighted lexicons, and in their Figure 1."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from align.arrays import Bools
from festvox_plugin.formats.svg import new_figure, svg
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.predictors.map.estimates import Estimates, Observations
from festvox_plugin.predictors.map.model import before_vowel
from festvox_plugin.predictors.scores import FOLDS, perplexity
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.rules.variants import Variant

Lexicon = dict[str, dict[Phones, float]]  # word -> variant -> probability

_FREQUENT = 100  # tokens that a word needs before the paper trusts its counts (section 2.5)
_RAREST = 0.01  # probability, against the word's likeliest form
_FEWEST_IN_A_POINT = 5  # tokens


class _Curve(NamedTuple):
    """The tokens that one line of the figure stands for."""

    is_polysyllable: bool
    before_vowel: bool


def baseline_perplexities(observations: Observations) -> dict[str, float]:
    """Return the cross-validated perplexity per token under each of `weightings`."""
    folds, determined = observations.examples.folds(FOLDS), observations.examples.determined
    pooled: dict[str, list[float]] = defaultdict(list)
    for fold in sorted(set(folds.tolist())):
        seen, tested = (folds != fold) & determined, (folds == fold) & determined
        for name, probabilities in weightings(observations, seen, tested).items():
            pooled[name] += probabilities
    return {name: perplexity(probabilities) for name, probabilities in pooled.items()}


def weightings(observations: Observations, seen: Bools, tested: Bools) -> dict[str, list[float]]:
    """Return the probability of each tested token's label under each weighting.

    The paper's baseline (equation 6) gives every variant 1, which is no distribution. Made into one it is "uniform"
    (equation 7), so "none" here is what a synthesiser with no weights does: always the canonical form. The frequencies
    and "map" are the estimates of section 2.5. A frequency has one token added, shared evenly, so that none is 0.
    """
    examples, estimates = observations.examples, Estimates(observations, seen)

    def conditions(number: int) -> dict[str, tuple[int, ...]]:
        """Return what each of the frequencies is conditioned on, besides the word."""
        context = before_vowel(examples.variants.tokens[number])
        return {
            "frequency": (),
            "frequency by context": (context,),
            "frequency by context and rate": (context, int(estimates.bins[number])),
        }

    counts: dict[tuple[Key, tuple[int, ...]], Counter[Phones]] = defaultdict(Counter)
    for number in seen.nonzero()[0].tolist():
        for condition in conditions(number).values():
            counts[examples.keys[number], condition][examples.realised[number]] += 1
    probabilities = defaultdict(list)
    for number in tested.nonzero()[0].tolist():
        label, choice = examples.labels[number], observations.choices.made[number]
        offers = examples.variants.around(number, examples.explanations[number] or examples.variants.forms[number][0])
        uniform = 1 / len(offers) if label.realised in offers else 0.0
        probabilities["none"].append(1.0 if label.realised == label.canonical else 0.0)
        probabilities["uniform"].append(uniform)
        is_frequent = counts[examples.keys[number], ()].total() > _FREQUENT
        for name, condition in conditions(number).items():
            said = counts[examples.keys[number], condition]
            probabilities[name].append(
                (said[label.realised] + uniform) / (said.total() + 1) if is_frequent else uniform
            )
        probabilities["map, one rate"].append(estimates.probability(number, choice, at_usual_rate=True))
        probabilities["map"].append(estimates.probability(number, choice))
    return probabilities


def weighted_lexicon(observations: Observations, estimates: Estimates, tokens: Bools | None = None) -> Lexicon:
    """Return each word's variants, with their probabilities averaged over its tokens' contexts.

    If `tokens` is given, only the marked tokens count, and their labels add no variants.
    """
    examples = observations.examples
    numbers: Iterable[int] = range(len(examples.keys)) if tokens is None else tokens.nonzero()[0].tolist()
    masses: Lexicon = defaultdict(lambda: defaultdict(float))
    for number in numbers:
        offers: dict[Phones, Variant | None] = {}
        if tokens is None:
            offers[examples.realised[number]] = examples.explanations[number]
        offers.update(examples.variants.around(number, examples.variants.forms[number][0]))
        word = examples.labels[number].word
        for phones, variant in offers.items():
            masses[word][phones] += estimates.probability(number, observations.choices.choice(number, variant))
    return {
        word: {phones: mass / sum(forms.values()) for phones, mass in forms.items()}
        for word, forms in sorted(masses.items())
    }


def format_lexicon(lexicon: Lexicon, separator: str) -> str:
    """Return a line of word, weight and phones for each variant. As in Kaldi and MFA, a word's likeliest weighs 1."""
    lines = []
    for word, forms in lexicon.items():
        for phones in sorted(forms, key=forms.__getitem__, reverse=True):
            weight = forms[phones] / max(forms.values())
            if weight >= _RAREST:
                lines.append(separator.join([word, f"{weight:.3f}", " ".join(phones)]) + "\n")
    return "".join(lines)


def rate_figure(observations: Observations, estimates: Estimates) -> str:
    """Plot as SVG how often the commonest optional final phone is said, by rate, length of word and what follows."""
    examples = observations.examples
    phone, numbers = _commonest_optional_final_phone(examples)
    figure = new_figure()
    axes = figure.subplots()
    for curve, bins in sorted(_curves(examples, estimates, phone, numbers).items()):
        points = [members for _, members in sorted(bins.items()) if len(members) >= _FEWEST_IN_A_POINT]
        if not points:
            continue
        rates = [1 / np.median(observations.stretches[members]) for members in points]
        said = [100 * np.mean([examples.realised[number][-1] == phone for number in members]) for members in points]
        length, colour = ("2 or more", "C1") if curve.is_polysyllable else ("1 syllable", "C0")
        context, line = ("a vowel", "o-") if curve.before_vowel else ("a consonant or pause", "o--")
        axes.plot(rates, said, line, color=colour, label=f"{length}, before {context}")
    axes.set(xlabel="Speaking rate, against the speaker's usual", ylim=(-3, 103))
    axes.set_ylabel(f"Final {phone or 'phone'} said (%)", parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.lines:
        axes.legend(frameon=False)
    return svg(figure)


def _commonest_optional_final_phone(examples: Examples) -> tuple[str, list[int]]:
    """Return the final phone that most tokens may say or leave out, and those tokens. It is "" if there is none."""
    optional: dict[str, list[int]] = defaultdict(list)
    for number, forms in enumerate(examples.variants.forms):
        offers = examples.variants.around(number, forms[0])
        for phone in {phones[-1] for phones in offers if phones[:-1] in offers}:
            optional[phone].append(number)
    commonest = max(sorted(optional), key=lambda phone: len(optional[phone]), default="")
    return commonest, optional[commonest]


def _curves(
    examples: Examples, estimates: Estimates, phone: str, numbers: Iterable[int]
) -> dict[_Curve, dict[int, list[int]]]:
    """Sort tokens by curve and by rate bin. A word's length counts its optional final `phone` as said."""
    vowels = examples.variants.phone_set.vowels
    curves: dict[_Curve, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for number in numbers:
        token = examples.variants.tokens[number]
        phones = phones_of(token.canonical)
        if phones[-1] != phone:
            phones += (phone,)
        syllables = sum(name in vowels for name in phones)
        curves[_Curve(syllables > 1, bool(before_vowel(token)))][int(estimates.bins[number])].append(number)
    return curves
