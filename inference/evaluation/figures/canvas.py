"""The shared look of the figures, and their export."""

import io
import math
import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from inference.evaluation.results import Unavailable

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
MODEL, DATA, GREEN, _PINK, SKY, _AMBER = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00"
SERIES = (MODEL, DATA, GREEN, _PINK, _AMBER, SKY, "#000000", "#999999")
GUIDE = "#666666"

_WIDTH_INCHES = 10.0


def panels(titles: Sequence[str], columns: int = 4, height: float = 2.5) -> tuple[Figure, list[Axes]]:
    """A grid with one titled panel for each title. A few panels do not stretch to fill the page."""
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    width = _WIDTH_INCHES if columns > 1 or rows > 1 else _WIDTH_INCHES * 0.6
    figure = Figure(
        figsize=(width, height * rows + 0.3), layout=ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.06)
    )
    axes = [figure.add_subplot(rows, columns, place + 1) for place in range(len(titles))]
    for panel, title in zip(axes, titles, strict=True):
        panel.set_title(title, fontsize=10, parse_math=False)
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(labelsize=8)
    return figure, axes


def label(figure: Figure, x: str, y: str) -> None:
    figure.supxlabel(x, fontsize=10)
    figure.supylabel(y, fontsize=10)


def legend(figure: Figure) -> None:
    """One legend above the panels, where it covers no data."""
    entries = {
        text: handle
        for axes in figure.axes
        for handle, text in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = min(len(entries), 7 if figure.get_figwidth() == _WIDTH_INCHES else 3)
        figure.legend(
            entries.values(), entries, loc="outside upper center", ncols=columns, frameon=False, fontsize=9
        )


def say_unavailable(panel: Axes, why: Unavailable) -> None:
    text = textwrap.fill(f"Not available: {why.reason}.", 28)
    panel.text(0.5, 0.5, text, ha="center", va="center", color=GUIDE, fontsize=9, transform=panel.transAxes)
    panel.set(xticks=[], yticks=[])


def to_svg(figure: Figure) -> bytes:
    out = io.BytesIO()
    figure.savefig(out, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return out.getvalue()
