"""Attrition on the What Works Clearinghouse's boundaries."""

from trialhouse.report.content import Figure
from trialhouse.report.figures import canvas as look
from trialhouse.study.warehouse import Row


def attrition_plot(
    caption: str,
    boundaries: list[Row],
    series: dict[str, list[tuple[float, float]]],
    stamp: str | None,
) -> Figure:
    """Each series holds overall and differential shares."""
    points = [point for each in series.values() for point in each]
    right = max(70, *(105 * overall for overall, _ in points))
    top = max(12, *(110 * differential for _, differential in points))
    with look.drawing():
        canvas = look.blank(3.8)
        axes = canvas.add_axes((0.075, 0.13, 0.58, 0.8))
        overall = [row["overall_percent"] for row in boundaries]
        axes.axhspan(0, top, color=look.BAD, label="High")
        for column, colour, label in (
            ("optimistic_points", look.DOUBTFUL, "Low if optimistic"),
            ("cautious_points", look.GOOD, "Low even if cautious"),
        ):
            limits = [float(row[column] or 0) for row in boundaries]
            axes.fill_between(
                overall,
                limits,
                step="mid",
                facecolor=colour,
                edgecolor=look.MUTED,
                linewidth=0.5,
                label=label,
            )
        for at, (name, own) in enumerate(series.items()):
            axes.plot(
                [100 * point[0] for point in own],
                [100 * point[1] for point in own],
                look.MARKERS[at % len(look.MARKERS)],
                color=look.COLOURS[at % len(look.COLOURS)],
                label=" " + look.wrapped(name, 32, 2),
                clip_on=False,
            )
        axes.set(xlim=(0, right), ylim=(0, top))
        axes.set(xlabel="Overall attrition (%)", ylabel="Differential attrition (points)")
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1))
        return look.finished(canvas, caption, stamp)
