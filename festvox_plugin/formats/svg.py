"""Draw figures as SVG, the same on every run."""

import io
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def new_figure() -> "Figure":
    """Return an empty figure of the size and margins that all our plots share."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 3.6))
    figure.subplots_adjust(left=0.12, right=0.98, bottom=0.14, top=0.95)
    return figure


def svg(figure: "Figure") -> str:
    """Return the same text for the same figure, whenever it is drawn."""
    from matplotlib import rc_context

    text = io.StringIO()
    with rc_context({"svg.hashsalt": "postlex", "svg.fonttype": "none"}):
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()
