"""The primary findings, in sentences and as a forest plot."""

from statistics import NormalDist

from trialhouse.report import formats
from trialhouse.report.content import Block, Section
from trialhouse.report.context import Context
from trialhouse.report.figures.intervals import Point, forest_plot
from trialhouse.report.sections.estimate_table import is_masked, level
from trialhouse.study.warehouse import Row
from trialhouse.text import counted

_MOST_SENTENCES = 16
_POINTS_PER_PLOT = 14
_VERDICTS = {
    "favourable": "This is statistically significant, in the favourable direction.",
    "unfavourable": "This is statistically significant, in the unfavourable direction.",
    "significant": "This is statistically significant.",
    "not_significant": "This is not statistically significant.",
}


def findings_section(context: Context) -> Section:
    """With many primary estimates, only the significant ones get a sentence."""
    rows = [row for row in context.primary if not is_masked(context, row)]
    significant = [row for row in rows if row["verdict"] not in (None, "not_significant")]
    tested = sum(row["verdict"] is not None for row in rows)
    told = rows if len(rows) <= _MOST_SENTENCES else significant
    verb = "is" if len(significant) == 1 else "are"
    summary = (
        f"Of {counted(tested, 'primary test')}, {len(significant):,} {verb} statistically "
        "significant"
    )
    summary += (
        " after correcting for multiple tests." if any(r["p_adjusted"] for r in rows) else "."
    )
    if told and told is not rows:
        summary += " Only those are put in words here."
    if not context.plan.design.arm:
        summary += " The study has no comparison group, so a change is not necessarily an effect."
    blocks: list[Block] = [sentence(context, row) for row in told]
    return Section("Primary findings", summary, [*blocks, *_plots(context, rows)])


def sentence(context: Context, row: Row) -> str:
    """One estimate in plain words."""
    subject = f"{context.variable(row['outcome'])}, {context.wave(row['wave'])}"
    if part := context.part(row):
        subject += f" ({part})"
    if row["status"] != "ok":
        return (
            f"{subject}: there is no estimate for {context.comparison(row)}. "
            f"{context.note(row['note'])}"
        )
    details = []
    if row["p_value"] is not None:
        details += [f"p {_equals(formats.p_value(row['p_value'], row['alpha']))}"]
    if row["p_adjusted"] is not None:
        details += [f"adjusted p {_equals(formats.p_value(row['p_adjusted'], row['alpha']))}"]
    claim, interval = _claim(context, row)
    of = "" if row["ratio"] else " for the difference" if context.sides(row) else " for the change"
    details = (
        [f"{level(row)} interval{of} {interval}"] * bool(interval) + details + [f"n = {row['n']:,}"]
    )
    return f"{subject}: {claim} ({'; '.join(details)}). {_VERDICTS.get(row['verdict'], '')}".strip()


def _equals(p_value: object) -> str:
    return f"< {str(p_value)[1:]}" if str(p_value).startswith("<") else f"= {p_value}"


def _claim(context: Context, row: Row) -> tuple[str, object]:
    sides, estimate = context.sides(row), row["estimate"]
    if estimate is None:
        return "the arms were tested jointly", None
    if row["ratio"]:
        what = "odds" if row["scale"] == "log_odds_ratio" else "rate"
        between = f" of {sides[0]} to {sides[1]}" if sides else ""
        claim = f"the {what} ratio{between} was {formats.number(row['ratio'])}"
        return claim, formats.interval(row["ratio_low"], row["ratio_high"])
    if row["scale"] == "superiority" and sides:
        return (
            f"someone in {sides[0]} had a {estimate + 0.5:.0%} chance of a higher value "
            f"than someone in {sides[1]}",
            None,
        )
    is_share = context.resolved.variables[row["outcome"]].is_binary
    scale, unit = (100, " percentage points") if is_share else (1, "")
    decimals = 1 if is_share else formats.decimals_for(row["std_error"])
    size = f"{formats.number(abs(estimate) * scale, decimals)}{unit}"
    low, high = (None if row[end] is None else row[end] * scale for end in ("ci_low", "ci_high"))
    if row["part"] or not estimate:
        whose = f" for {context.comparison(row)}" if sides else ""
        claim = f"the estimate{whose} was {'-' * (estimate < 0)}{size}"
    elif sides:
        among = " among compliers" * (context.fit(row).method in ("iv", "principal_score"))
        claim = (
            f"{sides[0]} was {size} {'higher' if estimate > 0 else 'lower'} than {sides[1]}{among}"
        )
    else:
        average = "median" if row["method"] == "signed_rank" else "mean"
        claim = f"the {average} change was {'a rise' if estimate > 0 else 'a fall'} of {size}"
    return claim, formats.interval(low, high, decimals)


def _plots(context: Context, rows: list[Row]) -> list[Block]:
    comparisons = {context.comparison(row) for row in rows}
    points = []
    for row in rows:
        if ends := _standardised_interval(row):
            under = [
                context.wave(row["wave"]),
                context.comparison(row) if len(comparisons) > 1 else None,
                context.part(row),
            ]
            label = f"{context.variable(row['outcome'])}\n{', '.join(filter(None, under))}"
            points.append(
                Point(
                    label,
                    row["effect_size"],
                    *ends,
                    row["verdict"] not in (None, "not_significant"),
                )
            )
    if not points:
        return []
    axis = "Effect size" if context.plan.design.arm else "Mean change over its standard deviation"
    caption = f"Primary estimates in standard deviations, with {level(rows[0])} intervals"
    caption += f": {comparisons.pop()}" if len(comparisons) == 1 and context.plan.design.arm else ""
    caption += ". A filled marker is significant."
    caption += " Estimates with no effect size are in the table only." * (len(points) < len(rows))
    plots = -(-len(points) // _POINTS_PER_PLOT)
    size = -(-len(points) // plots)
    return [
        forest_plot(caption, axis, points[start : start + size], context.stamp)
        for start in range(0, len(points), size)
    ]


def _standardised_interval(row: Row) -> tuple[float, float] | None:
    size = row["effect_size"]
    if size is None or row["ci_low"] is None or row["ci_high"] is None:
        return None
    if row["scale"] == "difference":
        error = row["effect_size_se"]
        per_unit = error / row["std_error"] if error else size / row["estimate"] if size else None
        return (row["ci_low"] * per_unit, row["ci_high"] * per_unit) if per_unit else None
    if not row["effect_size_se"]:
        return None
    reach = NormalDist().inv_cdf(1 - row["alpha"] / 2) * row["effect_size_se"]
    return size - reach, size + reach
