"""A labelled row for each estimate, with its interval, on one axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from trialhouse.report.content import Figure
from trialhouse.report.figures import canvas as look

_LINE, _GAP = 0.135, 0.04
_LABELS, _FIGURES, _CHARACTERS = 2.7, 1.5, 44
_PAGE = 9.2
"""The inches of rows that a page holds."""
_WIDEST = 4
"""An interval that reaches further than this many typical widths runs off the axis."""


@dataclass(frozen=True)
class Point:
    """A row. With no value it is a heading, or stands for an estimate that is not shown."""

    label: str
    text: str = ""
    value: float | None = None
    low: float | None = None
    high: float | None = None
    is_significant: bool = False
    is_heading: bool = False


def paged(groups: Sequence[Sequence[Point]]) -> list[list[Point]]:
    """Groups of rows, dealt evenly to as few plots as fit a page each. A long group is split."""
    total = sum(_height(each) for group in groups for each in group)
    even, pages = total / math.ceil(total / _PAGE), [list[Point]()]
    for group in groups:
        used = sum(map(_height, pages[-1]))
        if used and (used >= even or used + sum(map(_height, group)) > _PAGE):
            pages.append([])
        for each in group:
            if sum(map(_height, pages[-1])) > _PAGE:
                pages.append([group[0]] if group[0].is_heading else [])
            pages[-1].append(each)
    return pages


def _label(point: Point) -> str:
    return look.wrapped(point.label, _CHARACTERS - 3 * point.is_heading, 3)


def _height(point: Point) -> float:
    return _GAP + _LINE * (_label(point).count("\n") + 1)


def forest_plot(
    caption: str,
    axis: str,
    points: Sequence[Point],
    stamp: str | None,
    *,
    is_ratio: bool = False,
    reference: float | None = None,
) -> Figure:
    """A filled marker is significant. `reference` gets a dotted line."""
    labels, heights = list(map(_label, points)), list(map(_height, points))
    body, below = sum(heights), 0.45 + (_LINE if len(axis) > 76 else 0)
    height, is_grouped = body + below + 0.15, any(each.is_heading for each in points)
    with look.drawing():
        canvas = look.blank(height)
        width = look.WIDTH - _LABELS - _FIGURES
        axes = canvas.add_axes(
            (_LABELS / look.WIDTH, below / height, width / look.WIDTH, body / height)
        )
        axes.set(ylim=(body, 0), yticks=[], xlabel=look.wrapped(axis, 76, 2))
        axes.spines["left"].set_visible(False)
        if is_ratio:
            axes.set_xscale("log")
        limits = _limits(points, is_ratio)
        axes.set_xlim(limits)
        if is_ratio:
            steps: list[float] = (
                [1]
                if limits[1] / limits[0] > 60
                else [1, 2, 5]
                if limits[1] / limits[0] > 4
                else [1, 1.5, 2, 3, 5, 7]
            )
            axes.xaxis.set(major_locator=LogLocator(subs=steps), minor_locator=NullLocator())
            axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        else:
            axes.locator_params(axis="x", nbins=5)
        axes.axvline(int(is_ratio), color=look.MUTED, linewidth=0.8)
        if reference is not None:
            axes.axvline(reference, color=look.MUTED, linewidth=0.8, linestyle=":")
        top, beside = 0.0, axes.get_yaxis_transform()
        for point, label, own in zip(points, labels, heights, strict=True):
            y, top = top + own / 2, top + own
            left = -(_LABELS - 0.03 - (0.12 if is_grouped and not point.is_heading else 0)) / width
            weight = "bold" if point.is_heading else "normal"
            axes.text(left, y, label, transform=beside, va="center", weight=weight, size=7.5)
            axes.text(
                1 + (_FIGURES - 0.03) / width,
                y,
                point.text,
                transform=beside,
                va="center",
                ha="right",
                size=7.5,
            )
            if point.low is not None and point.high is not None:
                axes.plot([point.low, point.high], [y, y], color=look.ACCENT, linewidth=1.2)
                for end, limit, arrow in zip(
                    (-point.low, point.high), (-limits[0], limits[1]), "<>", strict=True
                ):
                    if end > limit:
                        axes.plot(
                            limits[arrow == ">"],
                            y,
                            arrow,
                            color=look.ACCENT,
                            markersize=3,
                            clip_on=False,
                        )
            if point.value is not None:
                fill = look.ACCENT if point.is_significant else "white"
                axes.plot(
                    point.value, y, "o", color=look.ACCENT, markerfacecolor=fill, markersize=4.5
                )
        told = "; ".join(f"{each.label} {each.text}".strip() for each in points)
        return look.finished(canvas, caption, stamp, f"{told}.")


def _limits(points: Sequence[Point], is_ratio: bool) -> tuple[float, float]:
    def scaled(values: list[float | None]) -> list[float]:
        known = (each for each in values if each is not None)
        return [math.log(max(each, 1e-9)) if is_ratio else each for each in known]

    values, ends = (
        scaled([p.value for p in points]),
        scaled([e for p in points for e in (p.low, p.high)]),
    )
    widths = sorted(abs(high - low) for low, high in zip(ends[::2], ends[1::2], strict=False))
    centre = sorted(values)[len(values) // 2] if values else 0
    reach = _WIDEST * widths[len(widths) // 2] if widths else math.inf
    shown = [0, *values, *(min(max(end, centre - reach), centre + reach) for end in ends)]
    spare = (max(shown) - min(shown)) * 0.06 or 1
    low, high = min(shown) - spare, max(shown) + spare
    return (math.exp(low), math.exp(min(high, 50))) if is_ratio else (low, high)
