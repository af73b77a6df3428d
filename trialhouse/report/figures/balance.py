"""The plot of baseline differences."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from trialhouse.report.content import Figure
from trialhouse.report.figures import canvas as look

_LINE = 0.15
_LABELS = 3.0


def _rows(labels: Sequence[str], right: float, below: float) -> tuple[Canvas, Axes]:
    texts = ["\n".join(look.wrapped(line, 44, 2) for line in label.split("\n")) for label in labels]
    body = len(texts) * (0.12 + _LINE * max(text.count("\n") + 1 for text in texts))
    height = body + below + 0.25
    canvas = look.blank(height)
    axes = canvas.add_axes(
        (_LABELS / look.WIDTH, below / height, 1 - (_LABELS + right) / look.WIDTH, body / height)
    )
    axes.set_yticks(range(len(texts)), texts)
    axes.set_ylim(len(texts) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color=look.MUTED, linewidth=0.8)
    axes.locator_params(axis="x", nbins=6)
    return canvas, axes


def balance_plot(caption: str, sizes: dict[str, list[float]], stamp: str | None) -> Figure:
    """Each variable's standardised differences, against the two limits."""
    with look.drawing():
        canvas, axes = _rows(list(sizes), right=0.3, below=0.85)
        reach = max(0.35, *(1.1 * abs(size) for each in sizes.values() for size in each))
        bands = [
            (reach, look.BAD, "Not met"),
            (0.25, look.DOUBTFUL, "Met if adjusted for"),
            (0.05, look.GOOD, "Met"),
        ]
        for limit, colour, label in bands:
            axes.axvspan(-limit, limit, color=colour, label=label, zorder=0)
        for row, values in enumerate(sizes.values()):
            axes.plot(values, [row] * len(values), "o", color=look.ACCENT, alpha=0.7, markersize=5)
        axes.set_xlim(-reach, reach)
        axes.set_xlabel("Standardised difference at baseline")
        canvas.legend(loc="lower right", ncols=3, reverse=True)
        return look.finished(canvas, caption, stamp)
