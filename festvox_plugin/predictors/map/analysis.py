"""The MAP predictor beside the baselines of Jouvet et al., as weighted lexicons, and in their Figure 1."""

from collections import Counter, defaultdict

import numpy as np

from align.arrays import Bools
from festvox_plugin.formats.svg import new_figure, svg
from festvox_plugin.predictors.examples import Examples, Key
from festvox_plugin.predictors.map.model import before_vowel
from festvox_plugin.predictors.map.training import Estimates, MapTrainer
from festvox_plugin.predictors.scores import FOLDS, perplexity
from festvox_plugin.records.output import File
from festvox_plugin.records.speech import Phones, phones_of
from festvox_plugin.records.summary import Summary

Lexicon = dict[str, dict[Phones, float]]

_FREQUENT = 100  # tokens that a word needs before the paper trusts its counts
_RAREST = 0.01  # probability, against the word's likeliest form
_FEWEST_IN_A_POINT = 5


def map_files(examples: Examples, trainer: MapTrainer, summary: Summary) -> list[File]:
    """Return the lexicons and the figure, and add the perplexities to `summary`."""
    summary["map"] = {"perplexity_per_token": baseline_perplexities(trainer)}
    estimates = Estimates(trainer, examples.determined)
    lexicon = weighted_lexicon(trainer, estimates)
    return [
        ("map/lexiconp.txt", format_lexicon(lexicon, " ")),
        ("map/mfa.dict", format_lexicon(lexicon, "\t")),
        ("map/rate.svg", rate_figure(trainer, estimates)),
    ]


def baseline_perplexities(trainer: MapTrainer) -> dict[str, float]:
    folds, determined = trainer.examples.folds(FOLDS), trainer.examples.determined
    chances: dict[str, list[float]] = defaultdict(list)
    for fold in sorted(set(folds.tolist())):
        for name, found in weightings(trainer, (folds != fold) & determined, (folds == fold) & determined).items():
            chances[name] += found
    return {name: perplexity(found) for name, found in chances.items()}


def weightings(trainer: MapTrainer, seen: Bools, tested: Bools) -> dict[str, list[float]]:
    """Return the probability of each tested token's label under each weighting.

    The paper's "none" gives every variant 1, which is no distribution. Made into one it is "uniform",
    so "none" here is what a synthesiser with no weights does: always the canonical form.
    """
    examples, estimates = trainer.examples, Estimates(trainer, seen)
    counts: dict[Key, Counter[Phones]] = defaultdict(Counter)
    for number in seen.nonzero()[0].tolist():
        counts[examples.keys[number]][examples.realised[number]] += 1
    found = defaultdict(list)
    for number in tested.nonzero()[0].tolist():
        key, realised, variant = (examples.keys[number], examples.realised[number], examples.explanations[number])
        offers = examples.variants.around(number, variant or examples.variants.forms[number][0])
        uniform = (realised in offers) / len(offers)
        said = counts[key]
        found["none"].append(float(realised == key[1]))
        found["uniform"].append(uniform)
        found["frequency"].append(
            (said[realised] + uniform) / (said.total() + 1) if said.total() > _FREQUENT else uniform
        )
        found["map, one rate"].append(estimates.probability(number, trainer.choices.made[number], at_usual_rate=True))
        found["map"].append(estimates.probability(number, trainer.choices.made[number]))
    return found


def weighted_lexicon(trainer: MapTrainer, estimates: Estimates, tokens: Bools | None = None) -> Lexicon:
    """Return each word's variants, with their probabilities averaged over its tokens' contexts."""
    examples = trainer.examples
    sums: Lexicon = defaultdict(lambda: defaultdict(float))
    for number in range(len(examples.keys)) if tokens is None else tokens.nonzero()[0].tolist():
        offers = examples.variants.around(number, examples.variants.forms[number][0])
        if tokens is None:
            offers = {examples.realised[number]: examples.explanations[number]} | offers  # type: ignore[assignment]
        for phones, variant in offers.items():
            sums[examples.keys[number][0]][phones] += estimates.probability(
                number, trainer.choices.choice(number, variant)
            )
    return {
        word: {phones: mass / sum(forms.values()) for phones, mass in forms.items()}
        for word, forms in sorted(sums.items())
    }


def format_lexicon(lexicon: Lexicon, separator: str) -> str:
    """Kaldi and MFA both scale a word's likeliest form to 1."""
    lines = []
    for word, forms in lexicon.items():
        for phones, chance in sorted(forms.items(), key=lambda form: -form[1]):
            if (scaled := chance / max(forms.values())) >= _RAREST:
                lines.append(separator.join([word, f"{scaled:.3f}", " ".join(phones)]) + "\n")
    return "".join(lines)


def rate_figure(trainer: MapTrainer, estimates: Estimates) -> str:
    """Plot how often the commonest optional final phone is said, by rate, length of word and what follows."""
    examples, phone_set = trainer.examples, trainer.examples.variants.phone_set
    optional: dict[str, list[int]] = defaultdict(list)
    for number, forms in enumerate(examples.variants.forms):
        offers = examples.variants.around(number, forms[0])
        for phone in {phones[-1] for phones in offers if phones[:-1] in offers}:
            optional[phone].append(number)
    phone = max(sorted(optional), key=lambda each: len(optional[each]), default="")
    said: dict[tuple[bool, int], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for number in optional.get(phone, ()):
        token = examples.variants.tokens[number]
        stem = (
            phones_of(token.canonical)[:-1] if phones_of(token.canonical)[-1] == phone else phones_of(token.canonical)
        )
        is_long = sum(each in phone_set.vowels for each in stem) + (phone in phone_set.vowels) > 1
        said[is_long, before_vowel(token)][int(estimates.bins[number])].append(number)
    figure = new_figure()
    axes = figure.subplots()
    for (is_long, vowel), bins in sorted(said.items()):
        points = [
            (
                1 / np.median(trainer.stretches[numbers]),
                100 * np.mean([examples.realised[n][-1] == phone for n in numbers]),
            )
            for _, numbers in sorted(bins.items())
            if len(numbers) >= _FEWEST_IN_A_POINT
        ]
        label = f"{('1 syllable', '2 or more')[is_long]}, before {('a consonant or pause', 'a vowel')[vowel]}"
        if points:
            axes.plot(*zip(*points, strict=True), ("o--", "o-")[vowel], color=f"C{int(is_long)}", label=label)
    axes.set(xlabel="Speaking rate, against the speaker's usual", ylim=(-3, 103))
    axes.set_ylabel(f"Final {phone or 'phone'} said (%)", parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.lines:
        axes.legend(frameon=False)
    return svg(figure)
