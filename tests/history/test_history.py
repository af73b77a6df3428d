"""One study through a series of changes. Each figure follows by hand from tests/support/field.py."""

import json
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from flows.dbt import worker as dbt_worker
from flows.runs.cleaning_hash import ANALYSIS_KEYS
from flows.speedups import reuse
from tests.support.field import EFFECT, MONTH3, PLAN, field_study
from tests.support.studies import ROOT, Study, spawn
from trialhouse.study.folder import StudyFolder
from trialhouse.study.hashing import file_hash

CHILD = "extends: ../parent.yml\nseed: 7\n"
MORE = "  more: {outcomes: [score], waves: [month3], where: clinic = 'north'}\n"


def tables(study):
    names = study.rows(
        "select table_schema || '.' || table_name from information_schema.tables "
        "where table_schema in ('marts', 'results')"
    )
    return {name: sorted(map(repr, study.rows(f"from {name}"))) for (name,) in names}


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    study = field_study(tmp_path_factory.mktemp("history") / "a=[1]", CHILD)
    study.put("../parent.yml", PLAN)
    seen = SimpleNamespace(study=study, first=study.run().succeeded())
    study.put("data/month3.csv", MONTH3.replace("24,\n", "28,\n") + "PERSON5,2024-04-01,11,\n")
    (study.root / "warehouse.duckdb").unlink()
    shutil.rmtree(study.root / ".trialhouse")
    study.run().succeeded()
    study.put("../parent.yml", PLAN + MORE)
    with patch.object(dbt_worker, "failures_of", wraps=dbt_worker.failures_of) as judged:
        study.run().succeeded()
    seen.built = {each.node.name for each in judged.call_args.args[0].result.results}
    seen.reused = tables(study)
    seen.last = study.command("run", "--force").succeeded()
    return seen


@pytest.fixture
def copy(story, tmp_path):
    shutil.copytree(story.study.root.parent, tmp_path / "copy")
    return Study(tmp_path / "copy" / story.study.root.name)


def is_up_to_date(study, as_of=None):
    from flows.runs.receipt import up_to_date

    return bool(up_to_date(StudyFolder(study.root), as_of))


@pytest.mark.slow
def test_history_survives_the_loss_of_the_warehouse_and_the_workspace(story):
    study = story.study
    assert study.rows("select run, seed, is_current, reused_run from history.runs") == [
        (1, 7, False, None),
        (2, 7, False, None),
        (3, 7, False, 2),
        (4, 7, True, None),
    ]
    assert study.rows(
        "select run, round(estimate, 9) from history.estimates where analysis = 'main' order by run"
    ) == [(1, 11), (2, 13), (3, 13), (4, 13)]
    names = ["plan.yml", "../parent.yml", "data/roster.csv", "data/month3.csv"]
    assert study.rows("select file, sha256 from history.files where run = 4") == [
        (name, file_hash(study.root / name)) for name in names
    ]
    assert study.command("history").succeeded().out.count("published") == 4
    assert "This is run 4" in (study.root / "reports/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_diff_gives_files_cells_and_estimates_and_names_nobody(story, tmp_path):
    listing = tmp_path / "cells.csv"
    shown = story.study.command("diff", 1, 2, "--cells", listing).succeeded().out
    assert re.search(r"export +data/month3.csv +changed", shown)
    assert re.search(r"score +month3 +1 +1 +0", shown)
    assert re.search(r"main +benchmark +score +month3 +t +11 to 13 .* 4 to 5 ", shown)
    assert "PERSON" not in shown
    cells = [line for line in listing.read_text().splitlines() if ",score," in line]
    assert cells == [
        "PERSON4,month3,score,24,28,observed,observed",
        "PERSON5,month3,score,,11,unit_nonresponse,observed",
    ]
    # PERSON5's remark is as missing as before, but now from a questionnaire that came.
    assert re.search(r"remark +month3 +0 +0 +0 +1", shown)
    assert "PERSON5,month3,remark,,,unit_nonresponse,nonresponse" in listing.read_text()
    assert story.study.command("diff", "--cells", listing).status == 2
    assert story.study.command("diff", 9).status == 2


@pytest.mark.slow
def test_diff_of_a_plan_change_and_of_none(story):
    shown = story.study.command("diff", 2, 3).succeeded().out
    assert re.search(r"plan +../parent.yml +changed", shown)
    assert re.search(r"more +benchmark .* added", shown)
    assert "Cells: no change" in shown
    assert story.study.command("diff").succeeded().out.count("no change") == 3
    assert len(list(story.study.root.glob("history/cells/*.parquet"))) == 2


@pytest.mark.slow
def test_keeping_the_cleaned_data_gives_what_a_full_run_gives(story):
    assert {"sample_members", "attrition", "fits"} <= story.built
    assert {name for name in story.built if name.startswith(("int_", "stg_"))} == {"int_baseline"}
    assert story.reused == tables(story.study)


def test_every_model_that_reads_the_analyses_is_rebuilt_after_them():
    project = ROOT / "dbt_project"
    sql = {path.stem: path.read_text() for path in project.glob("models/**/*.sql")}
    rebuilt = set(reuse.ANALYSIS_MODELS)
    for _ in sql:
        rebuilt |= {n for n, text in sql.items() if any(f"ref('{e}')" in text for e in rebuilt)}
    reads = rf"plan(\(\))?\.({'|'.join(ANALYSIS_KEYS)})\b|'plan_fits'|'plan_samples'|'as_of'"
    assert {name for name, text in sql.items() if re.search(reads, text)} <= rebuilt
    assert not [path for path in project.glob("macros/*/*") if re.search(reads, path.read_text())]
    assert not rebuilt & {"stg_answers", "int_source_rows", "int_coded", "int_measured"}


@pytest.mark.slow
def test_with_nothing_changed_a_run_prints_its_results_and_loads_nothing_heavy(story):
    program = (
        "import sys; from flows.cli import main; main(['run', sys.argv[1]]);"
        "sys.exit(sorted({'pandas', 'numpy', 'dbt', 'duckdb', 'prefect', 'pydantic'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, story.study.root], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "Nothing has changed since run 4" in done.stderr
    assert done.stdout == story.last.out
    assert "13.00" in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *("plan.yml", "../parent.yml", "data/roster.csv", "data/month3_more.csv", "models/own.sql"),
        *("locks/1.json", "blinding.json", "reports/report.docx", "warehouse.duckdb"),
    ],
)
def test_what_counts_as_a_change(copy, name):
    copy.put("data/unrelated.txt", "x")
    (copy.root / "data/roster.csv").touch()
    assert is_up_to_date(copy)
    assert not is_up_to_date(copy, "2030-01-01")
    copy.put(name, "other")
    assert not is_up_to_date(copy)
    if name.startswith(("reports", "warehouse")):
        (copy.root / name).unlink()
        assert not is_up_to_date(copy)


@pytest.mark.slow
def test_a_newer_or_damaged_record_is_refused(copy):
    path = copy.root / "history/runs/00002.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 2}))
    for command in ("run", "history", "diff"):
        outcome = copy.command(command)
        assert (outcome.status, "Upgrade Trialhouse" in outcome.err) == (1, True)
    path.write_text("{")
    assert "00002.json is damaged" in copy.command("history").err


@pytest.mark.slow
def test_a_lock_knows_of_results_whose_warehouse_is_gone(copy):
    (copy.root / "warehouse.duckdb").unlink()
    record = copy.root / "history/runs/00001.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"notices": []}))
    assert "already held results with the true arms" in copy.command("lock").succeeded().out


@pytest.mark.slow
def test_a_failure_is_recorded_once(copy):
    copy.put("data/month3.csv", "id,done\n")
    assert [copy.run().status for _ in range(2)] == [3, 3]
    assert copy.command("history").out.count("failed: Land the exports") == 1
    assert copy.value(EFFECT + " where analysis = 'main'") == 13


@pytest.mark.slow
def test_a_blind_study_shows_nothing_of_its_unblinded_runs(copy):
    copy.put("plan.yml", CHILD + "blind: true\n")
    assert copy.command("export").status == 2
    copy.run().succeeded()
    assert copy.rows("select distinct run from history.estimates") == [(5,)]
    for pair in ((4, 5), (1, 2)):
        shown = copy.command("diff", *pair).succeeded().out
        assert "are not compared" in shown
        assert "benchmark" not in shown


@pytest.mark.slow
def test_after_a_bare_dbt_build_the_results_are_visibly_stale(copy, tmp_path):
    scratch = ["--target-path", tmp_path / "target", "--log-path", tmp_path / "logs"]
    built = spawn(
        *("dbt", "build", "--select", "arms", *scratch),
        cwd=ROOT / "dbt_project",
        TRIALHOUSE_STUDY=copy.root,
    )
    assert "STALE RESULTS" in built.succeeded().out
    assert copy.value("select bool_and(is_stale) from results.estimates")
    assert not copy.value("select bool_or(is_current) from history.runs")
    assert "STALE RESULTS" in copy.command("sql", "select 1").succeeded().err
    refused = copy.command("export")
    assert (refused.status, "STALE RESULTS" in refused.err) == (2, True)
    assert not is_up_to_date(copy)
