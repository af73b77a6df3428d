"""What a run depends on beside its plan and exports: the files that models read, and the day."""

from datetime import date

import duckdb
import pytest

from flows.runs.shelf_life import days_that_hold
from tests.support.studies import Study
from trialhouse.history.inputs import read_inputs
from trialhouse.history.model_inputs import ModelInputs, model_inputs
from trialhouse.study.folder import StudyFolder

STUDY = "{{ env_var('TRIALHOUSE_STUDY') }}"


def with_model(folder, sql):
    files = {"models/own.sql": sql, "extra/a b.csv": "x", "extra/rates": "x", "../out.csv": "x"}
    return StudyFolder(Study.write(folder / "study", "", files).root)


@pytest.mark.parametrize(
    ("sql", "names"),
    [
        (f"from read_csv('{STUDY}/extra/a b.csv', header = true)", ["a b.csv"]),
        (f"from '{STUDY}/extra/*.csv'", ["a b.csv"]),
        (f"from READ_CSV(['{STUDY}/extra/rates', '{STUDY}/../out.csv'])", ["out.csv", "rates"]),
        (f"from read_parquet('{STUDY}/extra')", ["a b.csv", "rates"]),
        ('from t, "study/extra/a b.csv"', ["a b.csv"]),
        ("from t join out.csv using (x)", ["out.csv"]),
        ("select '/', '*' from {{ ref('analysis') }}", []),
    ],
)
def test_the_files_that_a_model_names_are_inputs(tmp_path, monkeypatch, sql, names):
    monkeypatch.chdir(tmp_path)
    study = with_model(tmp_path, sql)
    read = read_inputs(study, [], [], None).files.get("model input", {})
    assert sorted(name.rpartition("/")[2] for name in read) == names
    assert not model_inputs(study).is_opaque


@pytest.mark.parametrize(
    "sql",
    [
        "from read_csv('extra/' || 'rates')",
        "from read_csv({{ path }})",
        "from read_csv('{{ folder }}/rates')",
        "from 's3://bucket/rates.csv'",
        "select {{ env_var('RATE') }}",
        "{{ config(pre_hook=\"attach 'other'\") }} from other.rates",
    ],
)
def test_a_model_may_read_what_cannot_be_tracked(tmp_path, sql):
    assert model_inputs(with_model(tmp_path, sql)).is_opaque


def test_a_model_may_read_the_clock(tmp_path):
    assert model_inputs(with_model(tmp_path, "select current_date")).reads_clock
    assert not model_inputs(with_model(tmp_path, "select age from t")).reads_clock


@pytest.mark.parametrize(
    ("as_of", "change", "models", "days"),
    [
        ("03-01", "", {}, ["01-01", "06-30"]),
        ("07-01", "", {}, ["07-01", "12-31"]),
        ("03-01", "update raw.as_of set as_of = '2025-03-01'", {}, ["01-01", "12-31"]),
        ("03-01", "insert into raw.pending values ('w')", {}, ["01-01", "12-31"]),
        ("03-01", "update marts.follow_up set closes_on = null", {}, ["01-01", "12-31"]),
        ("03-01", "", {"reads_clock": True}, ["03-01", "03-01"]),
        ("03-01", "", {"is_opaque": True}, []),
    ],
)
def test_results_hold_until_the_last_window_or_the_year_ends(as_of, change, models, days):
    with duckdb.connect() as connection:
        connection.execute(
            f"""
            create schema raw; create schema marts;
            create table raw.pending (wave varchar);
            create table raw.as_of as select null::date as as_of;
            create table marts.follow_up as select
                'w' as wave, date '2025-{as_of}' as as_of, date '2025-06-30' as closes_on,
                null::date as late_after, null::date as opens_on;
            {change}
            """
        )
        today = date.fromisoformat(f"2025-{as_of}")
        found = days_that_hold(connection, today, ModelInputs(**models))
    assert found == [f"2025-{day}" for day in days]
