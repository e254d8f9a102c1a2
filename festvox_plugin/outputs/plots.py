"""Figures, as SVG."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from festvox_plugin.formats.svg import new_figure, svg
from festvox_plugin.records.labels import Verdict

if TYPE_CHECKING:
    pass


def likelihood_curve(verdicts: Sequence[Verdict]) -> str:
    """Draw Figure 3 of Agüero et al.: the likelihood as each rule is tried."""
    figure = new_figure()
    axes = figure.subplots()
    for stage, group in groupby(enumerate(verdicts, 1), lambda pair: pair[1].stage):
        numbers = [number for number, _ in group]
        numbers.insert(0, max(numbers[0] - 1, 1))
        axes.step(numbers, [verdicts[number - 1].likelihood for number in numbers], where="post", label=stage)
    axes.set(xlabel="Rules tried", ylabel="Log-likelihood of a frame (nats)")
    axes.ticklabel_format(useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
    if verdicts:
        axes.legend(frameon=False)
    return svg(figure)
