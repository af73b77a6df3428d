"""A study's own dbt code, upstream and downstream. Every expected value is worked by hand."""

import json
import os
import shutil
import time

import duckdb
import pytest

from tests.support.plans import HEAD, only_mistake, resolve
from tests.support.studies import Study, spawn
from trialhouse.blinding.landing import land_study
from trialhouse.history.losses import rows_by_file
from trialhouse.intake.exports import open_exports
from trialhouse.intake.tables import open_own_tables
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder

PLAN = """\
format: 1
id: own
design: {participant: id, arm: group, control: c}
waves: [baseline, after]
tables:
  answers: {file: data/answers*.csv}
sources:
  - {file: data/roster.csv}
  - {model: visits, wave_column: visit, where: id < 9}
logs:
  calls: {model: calls, date: day, summaries: {called: {count: true}}}
missing: {-9: refused}
items: {score: {type: integer, min: 0, max: 50}}
measures:
  band: {model: bands, values: [low, high]}
  points: {model: bands, type: count}
  doubled: {sql: points * 2}
analyses:
  main: {outcomes: [doubled], waves: [after]}
"""
FILES = {
    "data/roster.csv": "id,group\n1,c\n2,c\n3,t\n4,t\n5,t\n",
    "data/answers1.csv": "id,visit,field,answer\n1,after,score,4\n2,after,score,8\n3,after,score,20\n",
    "data/answers2.csv": "field,id,visit,answer\nscore,4,after,30\nscore,5,after,-9\nscore,9,after,1\n"
    "call,1,,25/03/2024\ncall,1,,02/04/2024\n",
    "seeds/weights.csv": "lowest,band,weight\n0,low,1\n10,high,2\n",
    "macros/answers_to.sql": """{% macro answers_to(field) %}
        (from {{ source('study', 'answers') }} where field = '{{ field }}'){% endmacro %}""",
    "models/visits.sql": "select id, visit, answer as score from {{ answers_to('score') }}",
    "models/calls.sql": "select id, answer as day from {{ answers_to('call') }}",
    "models/deep/bands.sql": """
        select participant_id, wave, band, score * weight as points
        from {{ ref('cleaned') }} asof join {{ ref('weights') }} on score >= lowest
        where score is not null and called is not null
        union all select 'nobody', 'after', 'low', 1""",
    "models/halved.sql": "select estimate / 2 as half from {{ source('results', 'estimates') }}",
    "models/counted.sql": "select count(*) as fits from results.estimates",
    "models/tests.yml": """
        models:
          - name: halved
            columns: [{name: half, data_tests: [not_null]}]""",
    "tests/nobody_scores_30.sql": "{{ config(severity='warn') }} from {{ ref('analysis') }} where score = 30",
}  # fmt: skip
slow = pytest.mark.slow


@pytest.fixture(scope="module")
def built(new_study):
    study = new_study(PLAN, FILES)
    study.said = study.run().succeeded()
    return study


@pytest.fixture
def study(built, tmp_path):
    return Study(shutil.copytree(built.root, tmp_path / "study"))


@slow
def test_a_models_rows_are_cleaned_like_an_exports(built):
    assert built.rows(
        "select score, called, band, points from marts.analysis where wave = 'after'"
    ) == [(4, 2, "low", 4), (8, 0, "low", 8), (20, 0, "high", 40), (30, 0, "high", 60), (None, 0, None, None)]  # fmt: skip
    assert built.value("select max(logged_on)::text from marts.log_rows") == "2024-04-02"
    shown = built.command("explain", "--measure", "score", "--participant", "5", "--wave", "after")
    assert "Received '-9' in models/visits.sql, row 5" in shown.out
    assert "1 of 6 rows left out by `where: id < 9`" in built.said.err
    assert "models/" not in (built.root / ".gitignore").read_text()


@slow
def test_a_models_measure_is_an_outcome_and_its_estimate_is_read_downstream(built):
    # (80 + 120) / 2 - (8 + 16) / 2
    assert built.rows("select round(estimate, 9), n from results.estimates") == [(88, 4)]
    assert built.rows("select round(half, 9), fits from study.halved, study.counted") == [(44, 1)]
    assert "own SQL model `bands`" in (built.root / "reports/codebook.html").read_text("utf-8")
    assert "asof join" in built.command("explain", "--measure", "doubled").succeeded().out


@slow
def test_its_tests_are_among_the_checks(built):
    assert built.rows(
        "select name, severity, passed, rows_unexpected from results.quality_checks "
        "where expectation = 'dbt_test' order by 1"
    ) == [
        ("bands_rows_are_matched", "warn", False, 1),
        ("nobody_scores_30", "warn", False, 1),
        ("not_null_halved_half", "stop", True, 0),
    ]
    assert "the test `nobody_scores_30` found 1 row." in built.said.err


@slow
def test_the_docs_have_its_tests_and_its_lineage(study):
    study.command("docs", "checks").succeeded()
    assert "Nobody scores 30" in (study.root / "reports/checks.html").read_text("utf-8")
    study.command("docs", "lineage").succeeded()
    assert "model.study.bands" in (study.root / "reports/lineage.html").read_text("utf-8")


@slow
@pytest.mark.parametrize(
    ("name", "sql", "status", "said"),
    [
        ("deep/bands", "from {{ ref('analysis') }}", 2, "a cycle through the study's `bands`"),
        ("deep/bands", "from {{ ref('halved') }}", 2, "`halved` reads `results`"),
        ("deep/bands", "select '1' as participant_id, 'low' as band", 2, "`bands` has no column `points`"),
        ("deep/bands", "select '1' as participant_id, 'low' as band, 1 as points from range(2)", 3, "`bands` has more than one row for 1 of its keys"),
        ("visits", "from {{ ref('cleaned') }}", 2, "a cycle through the study's `visits`"),
        ("visits", "select 1 as id, 'after' as visit", 3, "models/visits.sql: the column `score` is missing"),
    ],
)  # fmt: skip
def test_a_fault_names_its_model(tmp_path, name, sql, status, said):
    # Each source from a model costs another dbt, so only the faults of those have one.
    plain = PLAN.replace("model: visits", "file: data/visits.csv").replace(
        "model: calls", "file: data/calls.csv"
    )
    files = FILES | {"data/visits.csv": "id,visit,score\n1,after,4\n", "data/calls.csv": "id,day\n"}
    plan = PLAN if name == "visits" else plain
    outcome = Study.write(tmp_path, plan, files | {f"models/{name}.sql": sql}).run()
    assert (outcome.status, said in outcome.err) == (status, True), outcome.err


@slow
def test_dbts_habits(study, tmp_path):
    os.utime(study.root / "data/roster.csv", (0, time.time() - 40 * 86400))
    spawn("trialhouse", "dbt", study.root, "source", "freshness").succeeded()
    found = json.loads((study.root / ".trialhouse/project/target/sources.json").read_text())
    ages = {
        each["unique_id"].rpartition(".")[2]: (each["status"], round(each["max_loaded_at_time_ago_in_s"] / 86400))
        for each in found["results"]
    }  # fmt: skip
    assert ages == {
        "data_roster_csv": ("warn", 40),
        "data_answers1_csv": ("pass", 0),
        "data_answers2_csv": ("pass", 0),
    }
    study.put("models/counted.sql", "select 7 as fits")
    spawn("trialhouse", "dbt", study.root, "build", "--select", "counted").succeeded()
    shown = study.command("sql", "from study.counted")
    assert ("7" in shown.out, "STALE" in shown.err) == (True, False)

    # A team's own project, as docs/own-code.md gives it.
    team = Study(tmp_path / "team")
    attached = {"path": str(study.root / "warehouse.duckdb"), "alias": "trial", "read_only": True}
    output = {"type": "duckdb", "path": "team.duckdb", "attach": [attached]}
    team.put("profiles.yml", json.dumps({"team": {"target": "a", "outputs": {"a": output}}}))
    team.put("dbt_project.yml", "name: team\nprofile: team\n")
    team.put("models/s.yml", "sources: [{name: trial, database: trial, schema: marts, tables: [{name: analysis}]}]")  # fmt: skip
    team.put("models/total.sql", "{{ config(materialized='table') }} select sum(score) as score from {{ source('trial', 'analysis') }}")  # fmt: skip
    spawn("dbt", "build", cwd=team.root).succeeded()
    with duckdb.connect(team.root / "team.duckdb") as connection:
        assert connection.sql("from total").fetchall() == [(62,)]


@slow
def test_a_bare_build_gives_the_same_marts(built, tmp_path):
    study = Study.write(tmp_path, PLAN, FILES)
    chosen = ("--select", "+analysis", "--exclude-resource-type", "unit_test", "--indirect-selection", "empty")  # fmt: skip
    spawn("trialhouse", "dbt", study.root, "build", *chosen).succeeded()
    assert study.rows("from marts.analysis") == built.rows("from marts.analysis")


def test_mistakes_are_found_without_running_a_model(tmp_path):
    study = Study.write(tmp_path, PLAN.replace("model: visits", "model: visit"), FILES)
    for command in ("check", "run"):
        assert "there is no models/visit.sql. Did you mean `visits`?" in study.command(command).err
    study.put("plan.yml", PLAN)
    assert "cannot be simulated" in study.command("simulate").err
    for command in ("check", "document", "lock"):
        study.command(command).succeeded()
    assert not (tmp_path / ".trialhouse/packages").exists()
    assert "not both" in only_mistake("logs: {a: {file: a.csv, model: a}}")
    assert "letters, digits" in only_mistake("measures: {a: {model: ../a}}")
    assert "cannot be disguised" in only_mistake(
        "tables: {a: {file: a.csv}}", HEAD + "blind: true\n"
    )


def test_a_blind_studys_table_is_disguised(tmp_path):
    true = {f"{'ct'[n % 2]}{n}": "ct"[n % 2] for n in range(100, 200)}
    plan = """
        format: 1
        id: blind
        blind: true
        design: {participant: id, arm: group, control: c}
        waves: [baseline]
        tables: {app: {file: data/app.csv, participant: who, arm: Group}}
        sources: [{file: data/roster.csv}]
    """
    rows = "".join(
        f"{name},{arm},{name}@example.org,{int(arm == 't')}\n" for name, arm in true.items()
    )
    roster = "id,group\n" + "".join(f"{n},{a}\n" for n, a in true.items())
    Study.write(tmp_path, plan, {"data/roster.csv": roster, "data/app.csv": "who,group,mail,used\n" + rows})  # fmt: skip
    folder, resolved, connection = StudyFolder(tmp_path), load_plan(tmp_path / "plan.yml"), duckdb.connect()  # fmt: skip
    tables = open_own_tables(folder, resolved.plan)
    land_study(connection, folder, resolved, open_exports(folder, resolved.plan), [], tables)
    ((people, as_drawn, mails, used, agreeing),) = connection.sql(
        """select count(*), bool_and("group" = arm[1]), count(mail), sum(used::int),
        avg(((used = '1') = ("group" = 't'))::int)
        from raw_study.app join raw.roster on who = participant"""
    ).fetchall()
    assert (people, as_drawn, mails, used) == (100, True, 0, 50)
    assert rows_by_file(connection)["data/app.csv"] == 100
    assert 0.25 < agreeing < 0.75
    assert not {who for (who,) in connection.sql("select who from raw_study.app").fetchall()} & true.keys()  # fmt: skip


def test_a_models_measure_is_taken_to_change_between_waves():
    head = HEAD.replace("month3]", "month3, month6]")
    body = "measures: {m: {model: a}}\nanalyses: {a: {outcomes: [m], where: m > 0}}"
    fits = resolve(body, head).fits
    assert [(fit.wave, fit.is_endogenous) for fit in fits] == [("month3", True), ("month6", True)]
