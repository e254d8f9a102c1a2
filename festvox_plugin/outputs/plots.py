"""Figures, as SVG."""

from collections.abc import Sequence
from itertools import groupby

from festvox_plugin.formats.svg import new_figure, svg
from festvox_plugin.records.labels import Verdict


def likelihood_curve(verdicts: Sequence[Verdict]) -> str:
    """Return, as SVG, the log-likelihood of a frame as each rule is tried: Figure 3 of Agüero et al."""
    figure = new_figure()
    axes = figure.subplots()
    rules_before = 0
    for stage, group in groupby(verdicts, lambda verdict: verdict.stage):
        last = rules_before + len(list(group))
        numbers = [max(rules_before, 1), *range(rules_before + 1, last + 1)]  # joined to the stage before
        axes.step(numbers, [verdicts[number - 1].likelihood for number in numbers], where="post", label=stage)
        rules_before = last
    axes.set(xlabel="Rules tried", ylabel="Log-likelihood of a frame (nats)")
    axes.ticklabel_format(useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
    if verdicts:
        axes.legend(frameon=False)
    return svg(figure)
