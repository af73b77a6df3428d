"""Expectations of dates whose year cannot be, as a slip or a program's stand-in for none is."""

from datetime import date

from expectations.suite import Suite, expect_none, located
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.sql import literal, quoted
from trialhouse.study.warehouse import Connection, frame

_OF_FIELDWORK = (1950, 1)
_OF_AN_ANSWER = (1901, 10)
"""The first year that can be, and how many years ahead the last is."""

_FIELDWORK_DATES = {
    "the completion date": "completed_on as day from intermediate.int_source_rows "
    "where fate = 'kept'",
    "the enrolment date": "design_enrolled as day from staging.stg_roster",
    "the date": "logged_on as day from marts.log_rows",
}


def year_suite(connection: Connection, resolved: ResolvedPlan) -> Suite:
    """Such dates are kept, with a warning."""
    dates = [(what, query, _OF_FIELDWORK) for what, query in _FIELDWORK_DATES.items()]
    for name in (name for name, each in resolved.codebook.items() if each.type == "date"):
        # The long table is slow, so it is asked only for the rows of a fault.
        test = _is_impossible(quoted(name), _OF_AN_ANSWER)
        if connection.execute(f"from marts.analysis where {test} limit 1").fetchall():
            cells = "try_cast(value as date) as day from marts.item_values where item = " + literal(
                name
            )
            dates.append((f"`{name}`", cells, _OF_AN_ANSWER))
    for log_name, log in resolved.plan.all_logs.items():
        own = f"from marts.log_rows where log = {literal(log_name)}"
        dates += [
            (f"`{name}`", f"try_cast({quoted(name)} as date) as day {own}", _OF_AN_ANSWER)
            for name, field in log.fields.items()
            if field.type == "date"
        ]
    texts = []
    for what, query, span in dates:
        test = _is_impossible("day", span)
        rows = frame(connection, f"from (select file, file_row, {query}) where {test}")
        texts += [
            f"{located(part)}: {what} has a year that cannot be, before {span[0]} or in the "
            "future, and is kept. Correct it or, if it stands for no date, blank it or list it "
            "under `missing`."
            for _, part in rows.groupby("file")
        ]
    return expect_none("years", "years_are_possible", texts)


def _is_impossible(day: str, span: tuple[int, int]) -> str:
    return f"year({day}) not between {span[0]} and {date.today().year + span[1]}"
