"""Normal QQ plots of changes."""

import math
from statistics import linear_regression

from trialhouse.report.content import Figure
from trialhouse.report.figures import canvas as look

_ACROSS, _PANEL = 3, 2.6


def qq_plots(
    caption: str, panels: dict[str, list[tuple[float, float]]], stamp: str | None
) -> Figure:
    """A panel per outcome, with the least-squares line."""
    down = math.ceil(len(panels) / _ACROSS)
    with look.drawing():
        canvas = look.blank(_PANEL * down + 0.15)
        height = _PANEL * down + 0.15
        for at, (title, points) in enumerate(panels.items()):
            bottom = (down - 1 - at // _ACROSS) * _PANEL + 0.5
            axes = canvas.add_axes(
                ((at % _ACROSS + 0.24) / _ACROSS, bottom / height, 0.7 / _ACROSS, 1.5 / height)
            )
            expected, found = zip(*points, strict=True)
            if len(points) > 1:
                slope, intercept = linear_regression(expected, found)
                axes.axline((0, intercept), slope=slope, color=look.MUTED, linewidth=0.8)
            axes.plot(expected, found, "o", color=look.ACCENT, markersize=2.5)
            axes.set_title(look.wrapped(title, 34), size=8.5)
            axes.set(xlabel="Normal quantile", ylabel="Change")
            axes.locator_params(nbins=4)
        return look.finished(canvas, caption, stamp)
