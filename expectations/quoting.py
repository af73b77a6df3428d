"""Warns when a measure or a log's summary carries free text or an identifier into the report."""

from collections.abc import Iterator

import pandas as pd
from great_expectations import expectations as gxe

from expectations.suite import Suite
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.sql import quoted
from trialhouse.study.warehouse import Connection


def quoting_suites(connection: Connection, resolved: ResolvedPlan) -> list[Suite]:
    """The plan has made these categories, whose levels a report prints as they are."""
    copies = [
        (name, field, _copies(connection, name, table, field))
        for name in _printed(resolved)
        for table, field in _private_inputs(resolved, name)
    ]
    if not copies:
        return []
    suite = Suite("report", pd.DataFrame(copies, columns=["variable", "field", "copies"]))
    expectation = gxe.ExpectColumnValuesToBeBetween(column="copies", max_value=0)
    return [suite.warn("levels_are_not_free_text", expectation, _explain)]


def _copies(connection: Connection, name: str, table: str, field: str) -> int:
    query = (
        f"select count(*) from marts.analysis where lower({quoted(name)}) in "
        f"(select lower({quoted(field)}) from marts.{table})"
    )
    return int(connection.execute(query).fetchall()[0][0])


def _explain(rows: pd.DataFrame) -> Iterator[str]:
    for row in rows.itertuples():
        text = (
            f"`{row.variable}` repeats `{row.field}` word for word, and the report prints its "
            "values, which may name someone. Group them with `case` before you circulate it."
        )
        if row.field != "participant_id":
            text += f" If they may be shown, add `{row.field}` to `report.free_text`."
        yield text


def _printed(resolved: ResolvedPlan) -> list[str]:
    plan = resolved.plan
    named = {
        *plan.descriptives.variables,
        plan.disposition.left_because,
        *(indicator.by for indicator in plan.implementation.values() if not indicator.log),
        *(name for fit in resolved.fits for name in (*fit.covariates, *fit.balance)),
        *(name for fit in resolved.fits for name in fit.settings.predictors),
        *(subgroup.name for fit in resolved.fits for subgroup in fit.subgroups),
    }
    return [
        name
        for name, each in resolved.variables.items()
        if name in named and (each.kind, each.type) == ("measure", "category")
    ]


def _private_inputs(resolved: ResolvedPlan, name: str) -> Iterator[tuple[str, str]]:
    """The mart and column of each identifier or text that a variable is built from."""
    plan = resolved.plan
    for part in sorted({name, *resolved.variables[name].inputs}):
        table, fields, read = "analysis", resolved.codebook, [part]
        if summary := resolved.fieldwork.summaries.get(part):
            table, fields = "log_rows", plan.all_logs[summary.log].fields
            read = [each.name for each in summary.value.references]
        for field in read:
            is_text = field in fields and fields[field].type == "text"
            if field == "participant_id" or (is_text and field not in plan.report.free_text):
                yield table, field
