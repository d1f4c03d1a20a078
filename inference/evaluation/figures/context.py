"""The figure of the hour of day."""

from matplotlib.figure import Figure

from inference.evaluation.figures.canvas import GUIDE, MODEL, label, legend, panels
from inference.families.base import Floats


def day_figure(hours: Floats, bands: Floats) -> Figure:
    figure, (panel,) = panels([""], height=2.4)
    low, median, high = bands
    panel.fill_between(hours, low, high, color=MODEL, alpha=0.18, linewidth=0, label="90% interval")
    panel.plot(hours, median, color=MODEL, label="Median")
    panel.axhline(1, color=GUIDE, linestyle=":")
    panel.set_xticks(range(0, 25, 3), [f"{hour:02}:00" for hour in range(0, 25, 3)])
    panel.set(xlim=(0, 24), ylim=(0, None))
    label(figure, "Time on the ward's clock", "The baseline's ratio")
    legend(figure)
    return figure
