"""The primary findings, in sentences and as a forest plot."""

from collections.abc import Iterator
from statistics import NormalDist

from trialhouse.plan.methods import method_of
from trialhouse.report import formats
from trialhouse.report.content import Block, Section
from trialhouse.report.context import Context
from trialhouse.report.estimate_table import (
    ENDOGENOUS,
    caution,
    counts_other_arms,
    hypothesis,
    is_masked,
    is_selected,
    level,
)
from trialhouse.report.figures.intervals import Point, forest_plot
from trialhouse.report.sections.methods import sample_limits
from trialhouse.report.sections.plan_notes import rests_on
from trialhouse.study.warehouse import Row, has_table
from trialhouse.text import counted

_MOST_SENTENCES = 16
_POINTS_PER_PLOT = 14
_VERDICTS = {
    "favourable": "This is statistically significant, in the favourable direction.",
    "unfavourable": "This is statistically significant, in the unfavourable direction.",
    "significant": "This is statistically significant.",
    "non_inferior": "This shows non-inferiority.",
    "not_significant": "This is not statistically significant.",
}
_DEPARTURES = {
    "amended": "It follows an amendment to the locked plan.",
    "post_hoc": "It is post hoc: it departs from the locked plan, with no reason given.",
}


def findings_section(context: Context) -> Section:
    """With many primary estimates, only the significant ones get a sentence."""
    rows = [row for row in context.primary if not is_masked(context, row)]
    # Two bounds share one interval, and so are one test.
    tested = [row for row in rows if row["verdict"] and not _is_upper_bound(context, row)]
    significant = sum(row["verdict"] != "not_significant" for row in tested)
    told = rows
    if len(rows) > _MOST_SENTENCES:
        told = [row for row in rows if row["verdict"] not in (None, "not_significant")]
    summary = (
        f"Of {counted(len(tested), 'primary test')}, {significant:,} "
        f"{'is' if significant == 1 else 'are'} statistically significant"
    )
    adjusted = sum(row["p_adjusted"] is not None for row in tested)
    summary += " after correcting for multiple tests" * (0 < adjusted == len(tested)) + "."
    if told and told is not rows:
        summary += " Only those are put in words here."
    if 0 < adjusted < len(tested):
        summary += f" A correction for multiple tests covers {adjusted:,} of the tests."
    summary = " ".join([summary, *_caveats(context, len(context.primary) - len(rows))])
    blocks: list[Block] = [sentence(context, row) for row in told]
    return Section("Primary findings", summary, [*blocks, *_plots(context, rows)])


def _is_upper_bound(context: Context, row: Row) -> bool:
    return context.fit(row).record.gives_bounds and row["part"] == "upper"


def _caveats(context: Context, masked: int) -> Iterator[str]:
    """What someone who reads no further must still know."""
    if masked:
        yield f"Masked for resting on few people, and not counted: {counted(masked, 'estimate')}."
    if doubted := [
        row for row in context.primary if row["warning"] and not is_masked(context, row)
    ]:
        tags = "; ".join(dict.fromkeys(filter(None, map(caution, doubted)))).lower()
        yield f"A warning casts doubt on {counted(len(doubted), 'estimate')} here: {tags}."
    if not context.plan.design.arm:
        yield "The study has no comparison group, so a change is not necessarily an effect."
    if context.is_provisional:
        yield "Questionnaires are still awaited, so the findings are provisional."
    if has_table(context.connection, "results.deviations") and context.rows(
        "from results.deviations where part = 'report.primary'"
    ):
        yield "These are not the analyses that were primary when the plan was locked."


def sentence(context: Context, row: Row) -> str:
    """One estimate in plain words."""
    subject = f"{context.variable(row['outcome'])}, {context.wave(row['wave'])}"
    interaction = context.comparison(row) if row["is_interaction"] else None
    if which := "; ".join(
        filter(None, [context.primary_name(row), interaction, context.part(row)])
    ):
        subject += f" ({which})"
    if row["status"] != "ok":
        return (
            f"{subject}: there is no estimate for {context.comparison(row)}. {context.notes(row)}"
        )
    details = []
    if row["p_value"] is not None:
        details += [f"p {_equals(formats.p_of(row, 'p_value'))}"]
    if row["p_adjusted"] is not None:
        details += [f"adjusted p {_equals(formats.p_of(row, 'p_adjusted'))}"]
    claim, interval = _claim(context, row)
    of = (
        ""
        if row["ratio"] or not context.fit(row).record.is_tested
        else " for the change"
        if context.fit(row).record.compares == "waves"
        else " for the difference"
    )
    size = f"n = {row['n']:,}" + " in all arms" * counts_other_arms(context, row)
    details = [f"{level(row)} interval{of} {interval}"] * bool(interval) + details + [size]
    remarks = [
        hypothesis(row),
        _VERDICTS.get(row["verdict"]),
        context.notes(row, only_warnings=True),
        sample_limits(context, context.fit(row).settings),
        ENDOGENOUS * is_selected(context, row),
        _DEPARTURES.get(row.get("specification") or ""),
        rests_on(context.note_numbers(row)),
    ]
    return " ".join([f"{subject}: {claim} ({'; '.join(details)}).", *filter(None, remarks)])


def _equals(p_value: object) -> str:
    text = str(p_value)
    return f"{text[0]} {text[1:]}" if text[0] in "<≤" else f"= {text}"


def _claim(context: Context, row: Row) -> tuple[str, object]:
    sides, estimate = context.sides(row), row["estimate"]
    if estimate is None:
        return "the arms were tested jointly", None
    if row["ratio"]:
        what = row["scale"].removeprefix("log_").replace("_", " ")
        what += " for a zero" * (row["part"] == "zero part")
        between = f" of {sides[0]} to {sides[1]}" if sides else ""
        claim = f"the {what}{between} was {formats.number(row['ratio'])}"
        claim += f" {context.fit(row).record.among}".rstrip()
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
    fit = context.fit(row)
    if not fit.record.is_tested:
        mean = formats.number(estimate * scale, decimals)
        claim = f"the share was {mean}%" if is_share else f"the mean was {mean}"
        return claim, formats.interval(low, high, decimals)
    among = f" {fit.record.among}".rstrip()
    dose = fit.settings.received if fit.record.takes("received") and not row["part"] else None
    is_per_dose = dose and not context.resolved.variables[dose].is_binary
    if is_per_dose:
        among = f" per unit of {context.variable(str(dose))}"
    if row["part"] or not estimate or is_per_dose or row["is_interaction"]:
        whose = f" for {context.comparison(row)}" if sides else ""
        claim = f"the estimate{whose} was {'-' * (estimate < 0)}{size}{among}"
    elif sides:
        claim = (
            f"{sides[0]} was {size} {'higher' if estimate > 0 else 'lower'} than {sides[1]}{among}"
        )
    else:
        average = "median" if method_of(row["method"]).is_median else "mean"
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
                context.primary_name(row),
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
    levels = " or ".join(dict.fromkeys(map(level, rows)))
    caption = f"Primary estimates in standard deviations, with {levels} intervals"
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
    reach = (
        NormalDist().inv_cdf(1 - row["alpha"] / (1 + (row["alternative"] == "two_sided")))
        * row["effect_size_se"]
    )
    return size - reach, size + reach
