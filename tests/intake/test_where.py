"""A source's `where` reads a cell as cleaning does, and every row is landed."""

import pandas as pd
import pyreadstat
import pytest

from tests.support.landing import KEPT, NOTES, PEOPLE, land_plan, landed


@pytest.mark.parametrize(
    ("condition", "kept"),
    [
        ("n = 1", "12"),
        ("n > 9", "3"),
        ("n <> 1", "3"),
        ("n is null or n in (10, 11)", "34"),
        ("Group = 'don''t' and not done", "2"),
        ("Group = ''", "4"),
        ("done = true", "13"),
        ("first.day >= '2024-02-01'", "23"),
        ("lower(Group) like 'tri%'", "13"),
    ],
)
def test_where_reads_a_column_as_the_condition_uses_it(tmp_path, condition, kept):
    content = (
        "id;x;n;Group;done;first.day\n1;0;1;Trial;TRUE;31.01.2024\n2;0;1,0;DON\u2019T;0;02.02.2024\n"
        "3;0;10;trial;1;01.03.2024\n4;0;NA;;;\n"
    )
    assert landed(tmp_path, content, keys=f'where: "{condition}"', query=KEPT) == list(kept)


def test_where_goes_by_code_or_by_label(tmp_path):
    table = pd.DataFrame({"id": [1, 2], "x": [0, 0], "s": [1, 2]})
    labels = {"s": {1: "Pilot", 2: "Trial"}}
    pyreadstat.write_dta(table, str(tmp_path / "a.dta"), variable_value_labels=labels)
    for condition in ("s = 2", "s = 'trial'"):
        assert landed(tmp_path, keys=f"where: {condition}", query=KEPT) == ["2"]


def kept(folder, cells, condition, item="type: number", keys=""):
    """The positions, from 1, of the cells of `x` that meet a condition."""
    content = "id\tx\n" + "".join(f"{n}\t{cell}\n" for n, cell in enumerate(cells, 1))
    return "".join(landed(folder, content, item, f'where: "{condition}", {keys}', KEPT))


AGE = "type: integer, max: 17, missing: {-9: refused, 99: unknown}"
SITE = "values: {n: North, s: South}, missing: {dk: unknown}"


@pytest.mark.parametrize(
    ("cells", "condition", "item", "expected"),
    [
        (["25/03/65", "25/03/49"], "x < date '2000-01-01'", "type: date", "1"),
        (["25MAR1980:14:22:10", "25MAR2010:01:00:00"], "x < '2000-01-01'", "type: date", "1"),
        (["45%", "55%"], "x > 50", "type: number", "2"),
        (["45%", "55%"], "x > 0.5", "type: number, max: 1", "2"),
        (["1 234", "999"], "x > 1000", "type: number", "1"),
        (["inf", "nan", "1_0", "7"], "x > 5", "type: number", "4"),
        (["Checked", "Unchecked"], "x = 1", "values: [0, 1]", "1"),
        (["Checked", "Unchecked"], "not x", "values: [0, 1]", "2"),
        (["No", "Yes", "1"], "x = 1", "values: {0: 'No', 1: 'Yes'}", "23"),
        (["n", "North", "s", "South"], "x = 'n'", SITE, "12"),
        (["n", "North", "s", "South"], "x <> 'north'", SITE, "34"),
        (["n", "South", "east"], "x in ('North', 's')", SITE, "12"),
        (["n", "DK", "east"], "x <> 'n'", SITE, "3"),
        (["n", "DK", "east"], "x = 'dk'", SITE, "2"),
        (["12", "-9", "99", "25"], "x < 18", AGE, "1"),
        (["12", "-9", "99", "25"], "x > 17", AGE, "4"),
        (["12", "-9", "99", ""], "x is null", AGE, "234"),
        (["12", "-9.0", "99", ""], "x = -9", AGE, "2"),
        (["12", "-9", "25"], "x <> -9", AGE, "13"),
        (["12", "-9", "99"], "x < 18 or x in (99)", AGE, "13"),
        (["12", "99"], "x > 5 and id <> 99", AGE, "1"),
        (["1900-01-01", "1980-01-01"], "x < '2000-01-01'", "type: date, missing: {1900-01-01: unknown}", "2"),
    ],
)  # fmt: skip
def test_where_reads_a_declared_column_as_cleaning_does(tmp_path, cells, condition, item, expected):
    assert kept(tmp_path, cells, condition, item) == expected


def test_the_plans_codes_count_before_the_files(tmp_path):
    table = pd.DataFrame({"id": [1, 2], "x": [1, 2]})
    labels = {"x": {1: "No", 2: "Yes"}}
    pyreadstat.write_dta(table, str(tmp_path / "a.dta"), variable_value_labels=labels)
    item = "values: {0: 'No', 1: 'Yes'}"
    assert landed(tmp_path, None, item, "where: x = 1, value_labels: use", KEPT) == ["2"]


def test_rows_that_are_left_out_are_landed_and_counted(tmp_path):
    assert kept(tmp_path, ["1", "many", "9"], "x > 5") == "3"
    assert land_plan(tmp_path, PEOPLE) == ["1", "2", "3"]
    assert land_plan(tmp_path, NOTES) == ["where [2, 3]", "where [3]"]


def test_rows_that_are_left_out_do_not_decide_a_spelling(tmp_path):
    content = "id,x,s\n1,25/03/2020,1\n2,04/03/2020,1\n3,03/25/2020,0\n"
    query = 'select "x:entry" from staging.stg_answers order by row_id'
    found = landed(tmp_path, content, "type: date", "where: s = 1", query)
    assert found == ["2020-03-25", "2020-03-04"]


def test_another_column_settles_how_the_condition_reads_its_own(tmp_path):
    content = "id,x,day\n1,25/03/2020,01/02/2020\n2,25/03/2020,02/01/2020\n"
    assert landed(tmp_path, content, "type: date", "where: month(day) = 2", KEPT) == ["1"]
