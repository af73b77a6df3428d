"""The Great Expectations checks that a plan states under `quality.expectations`."""

from contextlib import suppress
from datetime import date
from typing import Any

import duckdb
import pandas as pd
from great_expectations.expectations import registry

from expectations.findings import Finding
from expectations.suite import Suite, validate
from trialhouse.errors import TrialhouseError, UsageError
from trialhouse.plan.expressions.binder import sealed_connection
from trialhouse.plan.expressions.row_condition import row_condition
from trialhouse.plan.model.own_code import as_typed
from trialhouse.plan.model.plan import Plan
from trialhouse.plan.model.quality import Expectation
from trialhouse.sql import quoted
from trialhouse.study.warehouse import Connection, frame
from trialhouse.text import counted, nearest, suggestion

_COLUMN_KEYS = ("column", "column_A", "column_B", "column_list")
_TEXT_KEYS = (*_COLUMN_KEYS, "column_set", "regex", "regex_list", "strftime_format")
_VALUE_KEYS = ("value_set", "value_pairs_set", "min_value", "max_value")


def require_known_expectations(plan: Plan) -> None:
    """Raise unless Great Expectations has each type, and it takes these arguments."""
    for name, stated in plan.quality.expectations.items():
        _expectation(name, stated, None)


def own_findings(connection: Connection, plan: Plan) -> list[Finding]:
    """A message gives counts, and never what was observed, which could be someone's answer."""
    findings = []
    for name, stated in plan.quality.expectations.items():
        rows = _rows(connection, name, stated)
        suite = Suite(f"marts.{stated.table}", rows)
        said = f"The check `{name}` failed: marts.{stated.table}"
        said += f", where {stated.where}," if stated.where else ""
        said += f" does not meet `{stated.type}`"

        def explain(unexpected: pd.DataFrame, said: str = said, of: int = len(rows)) -> list[str]:
            count = f", in {len(unexpected):,} of {counted(of, 'row')}" if len(unexpected) else ""
            return [f"{said}{count}."]

        suite.checks[name] = stated.severity, _expectation(name, stated, rows), explain
        try:
            findings += validate([suite])
        except TrialhouseError:
            # Its message may quote a value.
            raise _mistake(
                name, f"`{stated.type}` cannot be run on these columns. Check their types."
            ) from None
    return findings


def _mistake(name: str, cause: str) -> UsageError:
    return UsageError(f"plan.yml: quality.expectations.{name}: {cause}")


def _rows(connection: Connection, name: str, stated: Expectation) -> pd.DataFrame:
    query = "select table_name from information_schema.tables where table_schema = 'marts'"
    marts = sorted(each for (each,) in connection.execute(query).fetchall())
    if stated.table not in marts:
        raise _mistake(name, f"`{stated.table}` is no mart. {suggestion(stated.table, marts)}")
    relation = f"marts.{quoted(stated.table)}"
    columns = connection.sql(f"from {relation}").columns
    wanted = [stated.kwargs[key] for key in _COLUMN_KEYS if key in stated.kwargs]
    wanted = [each for own in wanted for each in (own if isinstance(own, list) else [own])]
    for column in wanted:
        if column not in columns:
            cause = f"marts.{stated.table} has no column `{column}`. {suggestion(column, columns)}"
            raise _mistake(name, cause)
    with sealed_connection() as parser:
        condition = row_condition(parser, stated.where).sql if stated.where else "true"
    chosen = ", ".join(map(quoted, dict.fromkeys(wanted))) or "*"
    try:
        return frame(connection, f"select {chosen} from {relation} where {condition}")
    except duckdb.Error as error:
        cause = f"its `where` does not fit marts.{stated.table} ({type(error).__name__})."
        raise _mistake(name, f"{cause} Check the names and types of its columns.") from None


def _expectation(name: str, stated: Expectation, rows: pd.DataFrame | None) -> Any:
    known = registry.list_registered_expectation_implementations()
    if stated.type not in known:
        match = nearest(stated.type, known)
        advice = f"Did you mean `{match}`?" if match else "Its gallery lists them."
        raise _mistake(name, f"Great Expectations has no `{stated.type}`. {advice}")
    column = stated.kwargs.get("column") or stated.kwargs.get("column_A")
    is_text = rows is not None and column and pd.api.types.is_string_dtype(rows[column].dropna())
    # The lengths or counts of a text are numbers all the same.
    of_values = _VALUE_KEYS if "values_to_be_between" in stated.type else _VALUE_KEYS[:2]
    kept = (*_TEXT_KEYS, *(of_values if is_text else ()))
    kwargs = {key: each if key in kept else _typed(each) for key, each in stated.kwargs.items()}
    try:
        return registry.get_expectation_impl(stated.type)(**kwargs)
    except Exception as error:
        cause = " ".join(str(error).split())
        raise _mistake(name, f"its `kwargs` do not fit `{stated.type}`: {cause}") from None


def _typed(written: Any) -> Any:
    """A date is compared with dates, so it must be one."""
    if isinstance(written, list):
        return list(map(_typed, written))
    if isinstance(written, str) and "-" in written:
        with suppress(ValueError):
            return date.fromisoformat(written)
    return as_typed(written)
