"""The compiled SQL, as a statistician who reviews it finds it."""

import re
import shutil

import duckdb
import pytest

from tests.support.studies import ROOT, Study, call, spawn
from trialhouse.explaining.sql import explain_sql
from trialhouse.plan import load_plan
from trialhouse.report.context import Context
from trialhouse.study.dbt_renderer import Renderer

PARENT = """\
format: 1
id: reviewed
design: {participant: id, arm: group, control: c}
waves: [baseline, after]
sources: [{file: data/roster.csv}, {file: data/survey.csv, wave_column: visit, where: id < 5}]
items:
  macros: {type: integer, min: 0, max: 9}
  entry: {values: {a: "Apple\\n, 1 / 0 as broken --", b: "{{ 1 / 0 }}"}}
"""
# Each kind of line break, then SQL that would stop the build if it left its comment.
BREAKS = ("\\n", "\\r", "\\r\\n", "\\v", "\\f", "\\x85", "\\u2028", "\\u2029")
ESCAPE = "".join(f"{each}, error(''out'') as escaped" for each in BREAKS)
PLAN = f"""\
extends: ../parent.yml
items:
  times: {{type: integer, min: 0, skip: {{when: macros = 0, value: 0}}}}
  kind: {{values: ["x*/{ESCAPE}"]}}
checks:
  "odd\\n, error('out') as escaped": {{inconsistent: times > macros, items: [times]}}
measures:
  twice: {{sql: "times * 2 -- doubled\\n + 0 /* {{{{ 1 / 0 }}}} */"}}
analyses:
  main: {{outcomes: [twice], where: macros < 9}}
"""
FILES = {
    "../parent.yml": PARENT,
    "data/roster.csv": "id,group\n1,c\n2,t\n3,c\n4,t\n",
    "data/survey.csv": "id,visit,macros,entry,times,kind\n"
    "1,after,0,a,,\n2,after,5,b,3,\n3,after,1,a,2,\n4,after,4,b,4,\n",
}
DEAD = re.compile(r"\b(when|where|and|or)\s+(true|false)\b|\bfalse\s+(and|or)\b|try\(true\)")


def compiled(root):
    return {path.stem: path.read_text() for path in root.glob(".trialhouse/dbt/compiled/**/*.sql")}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    study = Study.write(tmp_path_factory.mktemp("family") / "study", PLAN, FILES)
    study.run().succeeded()
    return study


@pytest.mark.slow
def test_marssi_is_short_enough_to_review_without_joined_lines(marssi):
    lines = [line for sql in compiled(marssi.root).values() for line in sql.splitlines()]
    assert 3000 < len(lines) < 7000
    assert sum(len(line) > 160 for line in lines) < len(lines) / 100


@pytest.mark.slow
def test_no_branch_is_dead_and_every_line_is_indented_by_fours(marssi, small):
    for name, sql in (*compiled(marssi.root).items(), *compiled(small.root).items()):
        assert not DEAD.search(sql), name
    for name, sql in compiled(marssi.root).items():
        indents = {len(line) - len(line.lstrip()) for line in sql.splitlines() if line.strip()}
        assert all(indent % 4 == 0 for indent in indents), name


@pytest.mark.slow
def test_a_plan_gets_no_branch_for_what_it_does_not_have(small):
    sql = compiled(small.root)
    assert "'where'" in sql["sample_members"]
    assert not re.search("'(late|outlier|population|no_cluster)'", sql["sample_members"])
    assert not re.search("outside_window|not_asked", sql["int_coded"])
    assert not re.search("implied|shown|log_rows", sql["int_edited"])


@pytest.mark.slow
def test_every_rule_of_marssi_is_headed_by_its_line(marssi):
    written = (marssi.root / "plan.yml").read_text().splitlines()
    sql = "\n".join(compiled(marssi.root).values())
    cited = dict(re.findall(r"-- (\S+) \(plan\.yml:(\d+)\): \w", sql))
    plan = load_plan(marssi.root / "plan.yml").plan
    for section in ("items", "checks", "measures", "implementation"):
        assert {f"{section}.{name}" for name in getattr(plan, section)} <= cited.keys()
    assert {f"screening.criteria.{name}" for name in plan.screening.criteria} <= cited.keys()
    for keys, start in {
        "items.phq5": "phq1..phq8:",
        "items.substances.skip": "skip: {when: vaginal = 0 and oral",
        "checks.dishonest": "dishonest:",
        "measures.depression": "depression: {sum",
        "logs.app.summaries.app_days": "app_days:",
        "analyses.primary.variants.on_time.exclude": "on_time:",
    }.items():
        assert written[int(cited[keys]) - 1].lstrip().startswith(start)


@pytest.mark.slow
def test_text_from_a_plan_stays_in_its_comment(small):
    rows = small.rows("select twice from marts.analysis where wave = 'after'")
    assert rows == [(0,), (6,), (None,), (8,)]
    sql = compiled(small.root)
    assert "-- checks.odd , error('out') as escaped (plan.yml:6): withdraw" in sql["int_consistent"]
    assert sql["int_coded"].count("escaped") == len(BREAKS)
    for line in sql["int_coded"].splitlines():
        assert "escaped" not in line or line.lstrip().startswith("--")


@pytest.mark.slow
def test_an_inherited_rule_cites_its_own_file(small):
    wanted = "-- items.macros (../parent.yml:7): a whole number from 0 up to 9."
    assert wanted in compiled(small.root)["int_coded"]


@pytest.mark.slow
def test_views_work_in_a_copy_that_is_attached_under_another_name(small, tmp_path):
    shutil.copyfile(small.root / "warehouse.duckdb", tmp_path / "copy.duckdb")
    with duckdb.connect() as connection:
        connection.execute(f"attach '{tmp_path}/copy.duckdb' as other (read_only)")
        query = "select received, value from other.marts.item_values where status = 'edited'"
        assert connection.sql(query).fetchall() == [("", "0")]


@pytest.mark.slow
def test_moving_a_rule_cleans_nothing_again_and_its_comment_follows(small, tmp_path):
    moved = Study(shutil.copytree(small.root.parent, tmp_path / "family") / "study")
    moved.put("plan.yml", "# One.\n# Two.\n" + PLAN.replace("macros < 9", "macros < 8"))
    moved.run().succeeded()
    assert moved.value("select reused_run from history.runs where run = 2") == 1
    assert (
        "-- items.times.skip (plan.yml:5): a blank becomes 0" in compiled(moved.root)["int_edited"]
    )


@pytest.mark.slow
def test_dbt_compiles_a_study_that_was_never_built(tmp_path):
    study = Study.write(tmp_path / "study", PLAN, FILES)
    paths = ("--target-path", tmp_path / "target", "--log-path", tmp_path / "logs")
    spawn(
        "dbt", "compile", *paths, cwd=ROOT / "dbt_project", TRIALHOUSE_STUDY=study.root
    ).succeeded()
    assert "items.times.skip" in next(tmp_path.glob("target/**/int_edited.sql")).read_text()


@pytest.mark.slow
def test_explain_prints_a_variables_steps_in_order(small):
    shown = call("explain", small.root, "--measure", "twice").succeeded().out
    wanted = [
        'As received in data/survey.csv: "times:text"',
        "explained by their own names: macros.",
        'macros.as_code("times:text") as "times:trimmed"',
        "-- items.times (plan.yml:3): a whole number from 0.",
        "withdraw times when times > macros",
        "a blank becomes 0 when macros = 0",
        "-- measures.twice (plan.yml:8)",
        'as "twice"\n',
    ]
    places = [shown.index(each) for each in wanted]
    assert places == sorted(places)
    assert not re.search('"kind|participant-level', shown)
    assert "lower('{{ 1 / 0 }}') then 'b'" in small.command("explain", "--item", "ENTRY").out


@pytest.mark.slow
def test_every_variable_of_marssi_is_explained_in_a_screen_of_what_dbt_ran(marssi):
    resolved = load_plan(marssi.root / "plan.yml")
    sql = "\n".join(compiled(marssi.root).values())
    ran = {line.strip(", ") for line in sql.splitlines()}
    with marssi.connect() as connection:
        context, renderer = Context(connection, resolved), Renderer(connection, resolved)
        shown = {
            n: explain_sql(context, n, renderer.model, renderer.reader) for n in resolved.variables
        }
    for name, lines in shown.items():
        assert len(lines) <= 70, name
        assert {line.strip(", ") for line in lines if not line.startswith("--")} <= ran, name
        assert any(line.endswith(f'as "{name}"') for line in lines), name
    assert (
        "-- The steps of phq1 also make phq2, phq3, phq4, phq5, phq6, phq7 and phq8."
        in shown["depression"]
    )
    assert any(line.endswith('as "born:status"') for line in shown["age"])


@pytest.mark.slow
def test_sql_that_is_rendered_without_dbt_is_what_dbt_compiles(marssi, small):
    """Intake, blinding, `explain` and the preview rest on this. If it fails, dbt's Jinja has changed."""
    for study in (marssi, small):
        ran = compiled(study.root)
        names = [name for name in ran if name.startswith("stg_")]
        names += ["int_received", "int_coded", "int_consistent", "int_edited", "int_measured"]
        names += ["int_log_rows", "int_baseline", "sample_members", "analytic_samples"]
        with study.connect() as connection:
            renderer = Renderer(connection)
            for name in names:
                unquoted = re.sub(
                    r'"(raw|staging|intermediate|marts)"\."(\w+)"', r"\1.\2", ran[name]
                )
                assert renderer.model(name).split() == unquoted.split(), name
