"""The impact estimates."""

from itertools import groupby

from trialhouse.plan.model.analysis import BENCHMARK
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report import formats
from trialhouse.report.content import Section, Table, number_columns, text_columns
from trialhouse.study.warehouse import Connection, Row, rows

SIMULATED_NOTICE = "SIMULATED DATA. These numbers describe no real people."

_BRIEF = {"Outcome", "Wave", "Comparison", "n", "Estimate", "Interval", "p", "Adjusted p"}


def impacts_section(connection: Connection, resolved: ResolvedPlan) -> Section:
    """A table for each variant of each analysis."""
    estimates = rows(connection, "from results.estimates order by rowid")
    variants = groupby(estimates, key=lambda row: (row["analysis"], row["variant"]))
    return Section(
        "Impacts",
        "Adjusted means are the model's average predictions with everyone in one arm. The effect "
        "size is the estimate over the pooled standard deviation, or the Cox index for a share.",
        [_table(resolved, list(group)) for _, group in variants],
    )


def main_estimates(connection: Connection, resolved: ResolvedPlan) -> Table | None:
    """The first analysis's benchmark, in brief."""
    estimates = rows(
        connection,
        "from results.estimates where analysis = ? and variant = ? and subgroup is null "
        "order by rowid",
        [next(iter(resolved.plan.analyses), ""), BENCHMARK],
    )
    if not estimates:
        return None
    table = _table(resolved, estimates)
    kept = [at for at, column in enumerate(table.columns) if column.heading in _BRIEF]
    cells = [[row[at] for at in kept] for row in table.rows]
    return Table(table.caption, [table.columns[at] for at in kept], cells)


def _table(resolved: ResolvedPlan, estimates: list[Row]) -> Table:
    first = estimates[0]
    analysis = resolved.plan.analyses[first["analysis"]]
    variant = analysis.all_variants()[first["variant"]]
    table = Table(
        f"{analysis.label or first['analysis']}: {variant.label or first['variant']} "
        f"({100 * (1 - variant.alpha):g}% intervals)",
        text_columns("Outcome", "Wave", "Comparison")
        + number_columns("n", "Treatment mean", "Control mean", "Estimate", "Standard error")
        + number_columns("Interval", "Effect size", "p")
        + number_columns("Adjusted p") * (variant.adjust != "none"),
        [],
    )
    for row in estimates:
        names = [
            resolved.variables[row["outcome"]].label,
            resolved.plan.wave_label(row["wave"]),
            ", ".join(filter(None, [formats.comparison(resolved, row["term"]), row["subgroup"]])),
        ]
        table.rows.append([*names, *_figures(row)][: len(table.columns)])
        if row["note"]:
            table.notes.append(f"{', '.join(names)}: {row['note']}")
    return table


def _figures(row: Row) -> list[str]:
    decimals = formats.decimals_for(row["std_error"])

    def shown(column: str) -> str:
        return formats.number(row[column], decimals)

    return [
        f"{row['n']:,}",
        *map(shown, ("adjusted_mean_treatment", "adjusted_mean_control", "estimate", "std_error")),
        formats.BLANK if row["ci_low"] is None else f"{shown('ci_low')} to {shown('ci_high')}",
        formats.number(row["effect_size"]),
        formats.p_value(row["p_value"]),
        formats.p_value(row["p_adjusted"]),
    ]
