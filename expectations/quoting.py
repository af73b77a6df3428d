"""Warns when a measure or a log's summary carries free text or an identifier into the report."""

from collections.abc import Iterator

from expectations.suite import Suite, expect_none
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.sql import quoted
from trialhouse.study.warehouse import Connection


def quoting_suites(connection: Connection, resolved: ResolvedPlan) -> list[Suite]:
    """The plan has made these categories, whose levels a report prints as they are."""
    texts = [
        f"`{name}` repeats `{field}` word for word, and the report prints its values, which may "
        "name someone. Group them with `case` before you circulate it."
        + (
            f" If they may be shown, add `{field}` to `report.free_text`."
            if field != "participant_id"
            else ""
        )
        for name in _printed(resolved)
        for table, field in _private_inputs(resolved, name)
        if connection.execute(
            f"from marts.analysis where lower({quoted(name)}) in "
            f"(select lower({quoted(field)}) from marts.{table}) limit 1"
        ).fetchall()
    ]
    return [expect_none("report", "levels_are_not_free_text", texts)] if texts else []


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
