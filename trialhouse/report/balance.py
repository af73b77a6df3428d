"""Baseline equivalence of the benchmark samples."""

from itertools import groupby

from trialhouse.plan.model.analysis import BENCHMARK
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report import formats
from trialhouse.report.content import Section, Table, number_columns, text_columns
from trialhouse.study.warehouse import Connection, Row, rows


def balance_section(connection: Connection, resolved: ResolvedPlan) -> Section:
    """A table for each benchmark fit."""
    balance = rows(connection, "from results.balance where variant = ? order by rowid", [BENCHMARK])
    fits = groupby(balance, key=lambda row: (row["analysis"], row["outcome"], row["wave"]))
    return Section(
        "Baseline equivalence",
        "Each analytic sample is compared on its observed baseline values. Up to 0.05 standard "
        "deviations meets the standard, and up to 0.25 does if the model adjusts for the variable.",
        [_table(resolved, *fit, list(group)) for fit, group in fits],
    )


def _table(
    resolved: ResolvedPlan, analysis: str, outcome: str, wave: str, found: list[Row]
) -> Table:
    plan = resolved.plan
    table = Table(
        f"{plan.analyses[analysis].label or analysis}: {resolved.variables[outcome].label}, "
        f"{plan.wave_label(wave)}",
        text_columns("At baseline", "Comparison")
        + number_columns("Treatment", "Control", "Difference", "p", "Effect size (WWC)")
        + text_columns("Standard"),
        [],
    )
    for row in found:
        variable = resolved.variables[row["variable"]]
        level = variable.codes.get(row["level"]) or row["level"]
        name = f"{variable.label}: {level}" if level else variable.label
        decimals = formats.decimals_for(row["sd_control"])
        figures = (row[column] for column in ("mean_treatment", "mean_control", "difference"))
        table.rows.append(
            [
                name,
                formats.comparison(resolved, row["term"]),
                *(formats.number(figure, decimals) for figure in figures),
                formats.p_value(row["p_value"]),
                formats.number(row["effect_size_wwc"]),
                (row["rating"] or formats.BLANK).replace("_", " "),
            ]
        )
        if row["note"]:
            table.notes.append(f"{name}: {row['note']}")
    return table
