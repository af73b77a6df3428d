"""A study folder from someone else changes nothing outside itself, and runs no code unasked."""

import json
import shutil

import pytest

from tests.support.field import PLAN
from tests.support.studies import Study, spawn
from tests.support.windows import posix_only


@pytest.fixture
def study(example, tmp_path):
    return Study(shutil.copytree(example.root, tmp_path / "study"))


@pytest.fixture
def victim(tmp_path):
    """A folder beside the study, which must end as it began."""
    (file := tmp_path / "victim/inner/x").parent.mkdir(parents=True)
    file.write_text("mine")
    yield file.parents[1]
    assert [
        (p.name, p.is_file() and p.read_text()) for p in sorted(file.parents[1].rglob("*"))
    ] == [
        ("inner", False),
        ("x", "mine"),
    ]


@pytest.mark.parametrize("name", ["../victim/inner/x", "reports/../../victim/inner/x", "plan.yml", "models/a.sql", 7])  # fmt: skip
@pytest.mark.parametrize("is_removed", [False, True])
def test_a_waiting_run_moves_only_outputs(study, victim, name, is_removed):
    plan = (study.root / "plan.yml").read_bytes()
    study.put(".trialhouse/ready/reports/report.html", "planted")
    study.put(f".trialhouse/ready/{name}", "planted")
    study.put(
        ".trialhouse/ready/moves.json", json.dumps([[], [name]] if is_removed else [[name], []])
    )
    study.command("sql", "select 1").succeeded()
    assert (study.root / "plan.yml").read_bytes() == plan
    assert not (study.root / "models").exists()
    assert not (study.root / ".trialhouse/ready").exists()


@pytest.mark.slow
@posix_only
def test_links_among_the_working_files_are_removed_and_not_followed(study, victim):
    for name in ("cache", "dbt", "packages", "hashes.json", ".gitignore", "last_error.txt"):
        shutil.rmtree(path := study.root / ".trialhouse" / name, ignore_errors=True)
        path.unlink(missing_ok=True)
        path.symlink_to(victim / "inner/x" if "." in name else victim)
    (study.root / ".gitignore").unlink()
    (study.root / ".gitignore").symlink_to(victim / "inner/x")
    study.command("run", "--force").succeeded()


@posix_only
@pytest.mark.parametrize("name", ["reports", "reports/figures", "reports/checks.html", "history/cells", "locks", "export", "warehouse.duckdb", "warehouse.duckdb.wal", "blinding.json"])  # fmt: skip
def test_a_link_among_the_outputs_is_refused(study, victim, name):
    shutil.rmtree(path := study.root / name, ignore_errors=True)
    path.unlink(missing_ok=True)
    path.symlink_to(victim / "inner/x" if "." in name else victim)
    for command in ("run", "export", "lock"):
        outcome = study.command(command)
        assert (outcome.status, f"{path} is a link" in outcome.err) == (2, True)


@posix_only
def test_simulated_files_stay_in_the_study(tmp_path, victim):
    study = Study.write(tmp_path / "study", PLAN, {})
    (study.root / "data").symlink_to(victim)
    assert "outside the study" in study.command("simulate").err


def test_a_record_cannot_name_a_snapshot_elsewhere(study):
    record = study.root / "history/runs/00001.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"cells": "../../../x"}))
    assert "00001.json is damaged" in study.command("history").err


@pytest.mark.slow
def test_a_run_from_inside_the_folder_executes_none_of_its_files(study, tmp_path):
    pytest.importorskip("prefect_dask")
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    for name in ("selectors.py", "pickle.py", "sitecustomize.py", "stats/__init__.py"):
        study.put(name, code)
    hook = f"copy (select 1) to '{tmp_path / 'ran'}'"
    study.put(".trialhouse/packages/x/dbt_project.yml", f'name: x\non-run-start: "{hook}"\n')
    study.put(".env", "PREFECT_API_URL=http://127.0.0.1:9/api\n")
    spawn("trialhouse", "run", ".", "--force", "--dask", "1", cwd=study.root).succeeded()
    study.put(".trialhouse/project/snapshots/a.sql", "{% snapshot")
    spawn("trialhouse", "dbt", ".", "run", "--select", "arms", cwd=study.root).succeeded()
    assert not (tmp_path / "ran").exists()
