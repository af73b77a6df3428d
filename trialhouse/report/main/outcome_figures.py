"""Outcomes by arm in their own units: over the waves, or over time to an event."""

from matplotlib.ticker import MaxNLocator

from trialhouse.plan.fits import Fit
from trialhouse.plan.model.analysis import BENCHMARK
from trialhouse.report.content import Figure
from trialhouse.report.context import Context, grouped
from trialhouse.report.estimate_table import is_masked
from trialhouse.report.figures.curves import Mark, Panel, curves
from trialhouse.report.traces import trace
from trialhouse.study.warehouse import Row

_TIMES_AT_RISK = 5


def outcome_figures(context: Context, rows: list[Row], most: int) -> list[Figure]:
    """For the first of some estimates' outcomes. One with any masked estimate has none."""
    outcomes = grouped(rows, lambda row: row["outcome"])
    shown = [own for own in outcomes.values() if not any(is_masked(context, row) for row in own)]
    shown = [own for own in shown if context.fit(own[0]).record.section == "impacts"]
    # Each family's first outcome comes before any family's second.
    shown.sort(key=lambda own: _place(context, own[0]))
    shown = shown[:most]
    timed = [own for own in shown if "event" in context.fit(own[0]).extras]
    means = [panel for own in shown if own not in timed and (panel := _over_waves(context, own))]
    steps = [panel for own in timed if (panel := _survival(context, own[0]))]
    names = [context.arm(each["arm"]) for each in context.arms]
    clustered = ", which allow for clusters" if context.plan.design.cluster else ""
    which = f" Of {len(outcomes)} outcomes, these come first in their families."
    by_arm = " in each arm" if context.plan.design.arm else ""
    figures = [
        curves(caption, panels, context.stamp, names)
        for caption, panels in (
            (
                f"Observed means{by_arm}, among those analysed, with 95% intervals"
                f"{clustered}.{which if len(outcomes) > most else ''}",
                means,
            ),
            ("Kaplan-Meier curves, with the numbers at risk below.", steps),
        )
        if panels
    ]
    for figure in figures:
        figure.trace = trace("explain", "--analysis", rows[0]["analysis"])
    return figures


def _place(context: Context, row: Row) -> int:
    family = (each["outcome"] for each in context.primary if each["analysis"] == row["analysis"])
    return [*dict.fromkeys(family), row["outcome"]].index(row["outcome"])


def _over_waves(context: Context, rows: list[Row]) -> Panel | None:
    resolved, first = context.resolved, context.fit(rows[0])
    variable, fits = resolved.variables[first.outcome], _fits_of(context, first)
    found = context.rows(
        "from marts.outcome_means where analysis = ? and outcome = ?", first.analysis, first.outcome
    )
    is_once = first.has_one_value or variable.follows_randomisation
    waves = [w for w in context.plan.waves if any(row["wave"] == w for row in found)]
    waves = [w for w in waves if not is_once or w in {fit.wave for fit in fits}]
    scale = 100 if variable.is_binary else 1
    series: dict[str, list[Mark]] = {context.arm(each["arm"]): [] for each in context.arms}
    for wave, own in grouped(found, lambda row: row["wave"]).items():
        counts = [row["n"] for row in own]
        if variable.is_binary:
            counts += [row["n"] * share for row in own for share in (row["mean"], 1 - row["mean"])]
        if wave not in waves or context.masking.is_small(*counts):
            continue
        for row in own:
            low, high = (row[end] and scale * row[end] for end in ("ci_low", "ci_high"))
            mark = (waves.index(wave), scale * row["mean"], low, high)
            series[context.arm(row["arm"])].append(mark)
    if not any(series.values()):
        return None
    ticks, units = (
        [str(context.wave(wave)) for wave in waves],
        "%" if variable.is_binary else "Mean",
    )
    ordered = {name: sorted(marks) for name, marks in series.items() if marks}
    return Panel(context.variable(first.outcome), "", units, ordered, ticks)


def _fits_of(context: Context, first: Fit) -> list[Fit]:
    key = (first.analysis, BENCHMARK, first.outcome)
    return [fit for fit in context.resolved.fits if (fit.analysis, fit.variant, fit.outcome) == key]


def _survival(context: Context, row: Row) -> Panel | None:
    """Its steps are people, so masking drops it."""
    steps = context.rows(
        "from results.survival where (analysis, variant, outcome, wave) = (?, ?, ?, ?) "
        "order by rowid",
        *(row[key] for key in ("analysis", "variant", "outcome", "wave")),
    )
    if context.masking.minimum or not steps:
        return None
    longest = max(step["time"] for step in steps)
    times = [t for t in MaxNLocator(_TIMES_AT_RISK).tick_values(0, longest) if 0 <= t <= longest]
    panel = Panel(
        context.variable(context.fit(row).extras["event"].name),
        context.variable(row["outcome"]),
        "% without the event",
        {},
        is_stepped=True,
    )
    for arm, own in grouped(steps, lambda step: context.arm(step["arm"])).items():
        panel.series[arm] = [
            (0, 100, None, None),
            *((s["time"], 100 * s["survival"], None, None) for s in own),
        ]
        panel.at_risk[arm] = [
            (t, next((s["at_risk"] for s in own if s["time"] >= t), 0)) for t in times
        ]
    return panel
