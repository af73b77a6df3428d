"""Expectations of dates whose year cannot be, as a slip or a program's stand-in for none is."""

from collections.abc import Iterator
from datetime import date

from great_expectations import expectations as gxe

from expectations.suite import Suite, located
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.sql import literal, quoted
from trialhouse.study.warehouse import Connection, frame

_FIELDWORK_DATES = [
    ("the completion date", "completed_on", "intermediate.int_source_rows where fate = 'kept'"),
    ("the enrolment date", "design_enrolled", "staging.stg_roster"),
    ("the date", "logged_on", "marts.log_rows"),
]
"""What a message calls each date, its SQL, and the rows that it is in."""


def year_suites(connection: Connection, resolved: ResolvedPlan) -> Iterator[Suite]:
    """Such dates are kept, with a warning."""
    this_year = date.today().year
    yield _suite(connection, "years", _FIELDWORK_DATES, 1950, this_year + 1)
    first, last, answers = 1901, this_year + 10, []
    for name in (name for name, each in resolved.codebook.items() if each.type == "date"):
        # The long table is slow, so it is asked only for the rows of a fault.
        test = f"year({quoted(name)}) not between {first} and {last}"
        if connection.execute(f"from marts.analysis where {test} limit 1").fetchall():
            cells = f"marts.item_values where item = {literal(name)}"
            answers.append((f"`{name}`", "value", cells))
    for log_name, log in resolved.plan.all_logs.items():
        answers += [
            (f"`{name}`", quoted(name), f"marts.log_rows where log = {literal(log_name)}")
            for name, field in log.fields.items()
            if field.type == "date"
        ]
    if answers:
        yield _suite(connection, "answer_years", answers, first, last)


def _suite(
    connection: Connection, name: str, dates: list[tuple[str, str, str]], first: int, last: int
) -> Suite:
    years = " union all ".join(
        f"(select {literal(what)} as what, file, year(try_cast({day} as date)) as year, "
        f"list(file_row) as file_row from {rows} group by all order by all)"
        for what, day, rows in dates
    )
    return Suite(name, frame(connection, f"from ({years}) where year is not null")).warn(
        "years_are_possible",
        gxe.ExpectColumnValuesToBeBetween(column="year", min_value=first, max_value=last),
        lambda rows: [
            f"{located(part)}: {what} has a year that cannot be, before {first} or in the "
            "future, and is kept. Correct it or, if it stands for no date, blank it or list it "
            "under `missing`."
            for (what, _), part in rows.explode("file_row").groupby(["what", "file"], sort=False)
        ],
    )
