"""The CONSORT diagram."""

import textwrap
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from trialhouse.report.content import Figure
from trialhouse.report.figures import canvas as look

_LINE, _PADDING, _GAP = 0.15, 0.06, 0.2
_CHARACTERS_PER_INCH = 14.5


@dataclass(frozen=True)
class Flow:
    """Each box is a title and the lines under it."""

    screened: list[str] | None
    excluded: list[str] | None
    enrolled: list[str]
    stages: list[list[list[str]]]
    """For each stage after enrolment, a box per arm."""


@dataclass
class _Box:
    lines: list[tuple[str, bool]]
    centre: float
    top: float
    width: float

    @classmethod
    def of(cls, texts: list[str], centre: float, top: float, width: float) -> "_Box":
        room = int((width - 2 * _PADDING) * _CHARACTERS_PER_INCH)
        lines = [
            (line, at == 0)
            for at, text in enumerate(texts)
            for line in textwrap.wrap(text, int(room * 0.92) if at == 0 else room)
        ]
        return cls(lines, centre, top, width)

    @property
    def bottom(self) -> float:
        return self.top + len(self.lines) * _LINE + 2 * _PADDING

    def draw(self, axes: Axes) -> None:
        corner = (self.centre - self.width / 2, self.top)
        axes.add_patch(
            Rectangle(
                corner,
                self.width,
                self.bottom - self.top,
                facecolor="#f3f6fa",
                edgecolor=look.ACCENT,
                linewidth=0.8,
            )
        )
        for at, (line, is_title) in enumerate(self.lines):
            y = self.top + _PADDING + (at + 0.55) * _LINE
            axes.text(
                self.centre,
                y,
                line,
                ha="center",
                va="center",
                weight="bold" if is_title else "normal",
            )


def flow_diagram(caption: str, flow: Flow, stamp: str | None) -> Figure:
    """Boxes from top to bottom, with a column per arm."""
    arms = len(flow.stages[0])
    width = max(look.WIDTH, 1.7 * arms)
    middle, top = width / 2, 0.2
    boxes: list[_Box] = []
    arrows: list[list[tuple[float, float]]] = []
    if flow.screened:
        boxes.append(screened := _Box.of(flow.screened, middle, top, 3.4))
        top = screened.bottom + _GAP
        if flow.excluded:
            boxes.append(side := _Box.of(flow.excluded, middle + 1.8, top - _GAP / 2, 2.8))
            level, top = (side.top + side.bottom) / 2, side.bottom + _GAP / 2
            arrows.append([(middle, level), (middle + 0.4, level)])
        arrows.append([(middle, screened.bottom), (middle, top)])
    boxes.append(enrolled := _Box.of(flow.enrolled, middle, top, 3.4))
    above, top = [enrolled] * arms, enrolled.bottom + _GAP * (2 if arms > 1 else 1)
    for stage in flow.stages:
        row = [
            _Box.of(texts, width * (at + 0.5) / arms, top, min(width / arms - 0.2, 4.2))
            for at, texts in enumerate(stage)
        ]
        for upper, lower in zip(above, row, strict=True):
            bend = top - _GAP
            arrows.append(
                [
                    (upper.centre, upper.bottom),
                    (upper.centre, bend),
                    (lower.centre, bend),
                    (lower.centre, top),
                ]
            )
        boxes += row
        above, top = row, max(box.bottom for box in row) + _GAP
    with look.drawing():
        canvas = look.blank(top, width)
        axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(top, 0))
        axes.axis("off")
        for box in boxes:
            box.draw(axes)
        for path in arrows:
            axes.plot(*zip(*path, strict=True), color=look.MUTED, linewidth=0.9)
            (x, y), is_sideways = path[-1], path[-1][1] == path[0][1]
            tip = (x - 0.03, y) if is_sideways else (x, y - 0.03)
            axes.plot(*tip, ">" if is_sideways else "v", color=look.MUTED, markersize=4)
        told = "; ".join(" ".join(line for line, _ in box.lines) for box in boxes)
        return look.finished(canvas, caption, stamp, f"{told}.")
