"""Baseline equivalence of the analytic samples."""

from operator import itemgetter

from trialhouse.report import formats
from trialhouse.report.content import Block, Cell, Group, Section, Table
from trialhouse.report.context import Context, grouped
from trialhouse.report.figures.intervals import balance_plot
from trialhouse.report.masking import MASKED
from trialhouse.study.warehouse import Row

RATINGS = ["met", "met_with_adjustment", "needs_adjustment", "not_met"]
_VARIABLES_PER_PLOT = 22
_WORST = """
    select
        analysis, variant, outcome, wave, count(*) as compared,
        arg_max(variable, abs(effect_size_wwc)) as variable,
        max(abs(effect_size_wwc)) as largest,
        min(least(n_treatment, n_control)) as fewest,
        arg_max(
            if(effect_size_kind = 'cox', [
                mean_treatment * n_treatment, (1 - mean_treatment) * n_treatment,
                mean_control * n_control, (1 - mean_control) * n_control
            ], []),
            abs(effect_size_wwc)
        ) as cells,
        max(list_position(?, rating)) as worst
    from results.balance
    group by all
    order by min(rowid)
"""


def balance_section(context: Context) -> Section:
    """The primary samples in full, and the largest difference in each of the others."""
    primary = context.rows(
        "from results.balance where variant = 'benchmark' and list_contains(?, analysis) "
        "order by rowid",
        [*context.plan.primary_analyses, ""],
    )
    _mark_masked(context, primary)
    samples = grouped(primary, lambda row: (row["analysis"], row["outcome"], row["wave"]))
    tables: list[Block] = [_table(context, rows) for rows in samples.values()]
    others = [
        row
        for row in context.rows(_WORST, RATINGS)
        if not context.is_primary(row)
        and (row["variant"] == "benchmark" or context.fit(row).settings.balance_filled)
    ]
    filled = ", or on the filled ones where the methods say so" * any(
        fit.settings.balance_filled for fit in context.resolved.fits
    )
    return Section(
        "Baseline equivalence",
        f"Each analytic sample is compared on its observed baseline values{filled}. Up to 0.05 "
        "standard deviations meets the standard, and up to 0.25 does if the model adjusts for the "
        "variable.",
        [
            *_plots(context, primary),
            *tables[:1],
            Group("The other primary samples", tables[1:]),
            Group(
                "Other analyses",
                [
                    Table.of(
                        "The largest difference in each sample",
                        [_worst(context, row) for row in others],
                    )
                ],
            ),
        ],
    )


def _name(context: Context, row: Row) -> str:
    label = context.variable(row["variable"])
    return f"{label}: {context.level(row['variable'], row['level'])}" if row["level"] else label


def _means(context: Context, row: Row) -> list[Cell]:
    is_share = bool(row["level"]) or context.resolved.variables[row["variable"]].is_binary
    decimals = formats.decimals_for(row["sd_control"])
    return [
        context.masking.mean(row[f"mean_{side}"], row[f"n_{side}"], is_share, decimals)
        for side in ("treatment", "control")
    ]


def _mark_masked(context: Context, rows: list[Row]) -> None:
    """The shares of a variable's other levels would add up to give a masked one away."""
    keys = ("analysis", "outcome", "wave", "term", "variable")
    for levels in grouped(rows, itemgetter(*keys)).values():
        is_masked = any(MASKED in _means(context, row) for row in levels)
        for row in levels:
            row["is_masked"] = is_masked


def _plots(context: Context, rows: list[Row]) -> list[Block]:
    shown = [row for row in rows if row["effect_size_wwc"] is not None and not row["is_masked"]]
    sizes = [
        (name, [row["effect_size_wwc"] for row in own])
        for name, own in grouped(shown, lambda row: _name(context, row)).items()
    ]
    caption = "Baseline differences. There is a point for each primary sample and comparison."
    return [
        balance_plot(caption, dict(sizes[start : start + _VARIABLES_PER_PLOT]), context.stamp)
        for start in range(0, len(sizes), _VARIABLES_PER_PLOT)
    ]


def _table(context: Context, rows: list[Row]) -> Table:
    has_several = len({row["term"] for row in rows}) > 1
    records = []
    for row in rows:
        treatment, control = _means(context, row)
        is_share = row["effect_size_kind"] == "cox"
        decimals = formats.decimals_for(row["sd_control"])
        figures: dict[str, Cell] = {
            "Treatment": treatment,
            "Control": control,
            "Adjusted difference": formats.percent(row["difference"])
            if is_share
            else formats.number(row["difference"], decimals),
            "p": formats.p_value(row["p_value"]),
            "Effect size": formats.number(row["effect_size_wwc"]),
        }
        records.append(
            {
                "At baseline": _name(context, row),
                "Comparison": context.comparison(row) if has_several else None,
                **(dict.fromkeys(figures, MASKED) if row["is_masked"] else figures),
                "Standard": row["rating"] and formats.words(row["rating"]),
                "Note": context.labelled(row["note"]),
            }
        )
    first = rows[0]
    names = [context.variable(first["outcome"]), context.wave(first["wave"])]
    return Table.of(
        f"The sample for {', '.join(filter(None, [*names, context.primary_name(first)]))}", records
    )


def _worst(context: Context, row: Row) -> dict[str, Cell]:
    return {
        "Analysis": context.analysis(row["analysis"]),
        "Variant": context.variant(row),
        "Outcome": context.variable(row["outcome"]),
        "Wave": context.wave(row["wave"]),
        "Largest difference": row["variable"] and context.variable(row["variable"]),
        "Effect size": context.masking.unless_small(
            formats.number(row["largest"]), row["fewest"], *(row["cells"] or [])
        ),
        "Standard": row["worst"] and formats.words(RATINGS[row["worst"] - 1]),
    }
