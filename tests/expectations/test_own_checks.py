"""A study's own expectations, and its own tables in the report, on a mart made by hand."""

import duckdb
import pytest

from expectations.own import own_findings
from tests.support.plans import only_mistake, resolve
from trialhouse.errors import UsageError
from trialhouse.report.context import Context
from trialhouse.report.supplement.own_tables import own_tables_section
from trialhouse.study.report_tables import require_printable


@pytest.fixture
def connection():
    return duckdb.connect().execute(
        """
        create schema marts; create schema study;
        create table marts.analysis as
        select n::text as participant_id, if(n < 10, 'a', 'b') as wave, (n % 2)::text as code,
            700 + n as score, date '2024-01-01' + n::int as day
        from range(20) as each(n)
        """
    )


def found(connection, check):
    plan = resolve(f"quality: {{expectations: {{mine: {{table: analysis, {check}}}}}}}").plan
    (finding,) = own_findings(connection, plan)
    return finding


@pytest.mark.parametrize(
    ("check", "passed", "rows"),
    [
        ("type: expect_column_values_to_be_between, kwargs: {column: score, max_value: 714}", False, 5),
        ("type: expect_column_values_to_be_between, kwargs: {column: score, max_value: 714, mostly: .7}", True, 5),
        ("type: expect_column_values_to_be_between, kwargs: {column: score, max_value: 714}, where: wave = 'a'", True, 0),
        ("type: expect_column_values_to_be_between, kwargs: {column: day, min_value: 2024-01-03}", False, 2),
        ("type: expect_column_values_to_be_in_set, kwargs: {column: code, value_set: [0, 1]}", True, 0),
        ("type: expect_column_values_to_be_in_set, kwargs: {column: score, value_set: [700]}", False, 19),
        ("type: expect_column_value_lengths_to_be_between, kwargs: {column: participant_id, max_value: 1}", False, 10),
        ("type: expect_column_max_to_be_between, kwargs: {column: score, max_value: 719, strict_max: true}", False, 0),
        ("type: expect_compound_columns_to_be_unique, kwargs: {column_list: [participant_id, wave]}", True, 0),
        ("type: expect_table_row_count_to_equal, kwargs: {value: 20}", True, 0),
    ],
)  # fmt: skip
def test_any_expectation_can_be_stated(connection, check, passed, rows):
    finding = found(connection, check)
    assert (finding.passed, finding.rows_unexpected, finding.severity) == (passed, rows, "warn")
    assert passed or ("`mine`" in finding.message and "719" not in finding.message)


@pytest.mark.parametrize(
    ("check", "said"),
    [
        ("type: expect_column_values_to_be_uniqe, kwargs: {column: score}", "Did you mean `expect_column_values_to_be_unique`"),
        ("type: expect_column_values_to_be_unique, kwargs: {column: scor}", "Did you mean `score`"),
        ("type: expect_column_values_to_be_unique, kwargs: {column: score, most: 1}", "do not fit"),
        ("type: expect_column_values_to_be_unique, kwargs: {column: score}, where: wav = 1", "its `where`"),
        ("type: expect_column_values_to_be_between, kwargs: {column: day, max_value: 3}", "Check their types"),
    ],
)  # fmt: skip
def test_a_mistake_names_the_check(connection, check, said):
    with pytest.raises(UsageError, match=f"quality.expectations.mine: .*{said}"):
        found(connection, check)


def test_a_check_holds_no_code():
    check = "quality: {expectations: {a: {type: a, table: a, %s}}}"
    assert "a `where`" in only_mistake(check % "kwargs: {row_condition: x}")
    assert "subquery" in only_mistake(check % "where: a in (select 1)")


@pytest.mark.parametrize(
    ("query", "is_refused"),
    [
        ("select participant_id from marts.analysis limit 1", True),
        ("select participant_id::int as who from marts.analysis", True),
        ("select max(participant_id) as top_id from marts.analysis", True),
        ("select 'seen: P-7, twice' as remark", True),
        ("select wave, count(*) as n, 3 as visits from marts.analysis group by all", False),
    ],
)
def test_a_table_with_an_identifier_is_refused(connection, query, is_refused):
    connection.execute(f"create table study.mine as {query}")
    connection.execute("insert into marts.analysis (participant_id) values ('P-7')")
    plan = resolve("report: {tables: [mine]}").plan
    if is_refused:
        with pytest.raises(UsageError, match="`mine` has participants' identifiers"):
            require_printable(connection, plan)
    else:
        require_printable(connection, plan)


def test_a_table_is_masked_like_the_rest(connection):
    connection.execute(
        "create table study.mine as from (values ('x', 2, 1.5), ('y', 9, 2.25), ('z', 40, 3.0)) "
        "as each(site, people, mean_score)"
    )
    context = Context(connection, resolve("report: {min_cell: 5, tables: {mine: By site}}"))
    (table,) = own_tables_section(context).blocks
    assert (table.caption, table.headings) == ("By site", ["Site", "People", "Mean score"])
    assert table.texts == [["x", "<5", "masked"], ["y", "masked", "masked"], ["z", "40", "3.00"]]
