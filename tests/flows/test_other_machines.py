"""Windows, imitated; older DuckDB clients; and dbt from an install."""

import errno
import io
import os
import subprocess
import sys
from contextlib import redirect_stdout
from importlib.resources import files
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock, patch

import pytest

from flows.cli import main
from flows.dbt.process import Dbt, dbt_for
from tests.support.field import PLAN, field_study
from tests.support.studies import BIN, ROOT, Study, spawn
from tests.support.windows import startup_code
from trialhouse.study.folder import StudyFolder

pytestmark = pytest.mark.slow

LABEL = "BDI \u2265 14"
READ_EVERYTHING = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
names = connection.execute("select table_schema || '.' || table_name from information_schema.tables").fetchall()
counts = {name: len(connection.execute(f"from {name}").fetchall()) for (name,) in names}
print(duckdb.__version__[0], counts["marts.item_values"], counts["results.estimates"])
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    plan = PLAN.replace("score: {", f"score: {{label: {LABEL}, ")
    study = field_study(tmp_path_factory.mktemp("machines"), plan)
    study.run().succeeded()
    return study


def under_a_code_page(*words, given=None):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    command = [BIN / "trialhouse", *words]
    done = subprocess.run(command, input=given, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def test_redirected_output_is_utf8_under_any_code_page(study):
    assert LABEL in under_a_code_page("run", study.root)
    assert LABEL in under_a_code_page("explain", study.root, "--analysis", "main")
    given = f"select '{LABEL}'".encode()
    assert LABEL in under_a_code_page("sql", study.root, "-", "--csv", given=given)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_input_may_be_unicode_or_in_the_code_page(study, encoding):
    given = io.TextIOWrapper(io.BytesIO("select 'é' as x".encode(encoding)), "cp1252")
    with patch.object(sys, "stdin", given):
        assert study.command("sql", "-", "--csv").succeeded().out == "x\né\n"


def test_a_broken_pipe_may_be_einval(capsys):
    broken = Mock(**{"write.side_effect": OSError(errno.EINVAL, "Invalid argument")})
    with redirect_stdout(broken), patch("os.dup2"):
        assert main(["schema"]) == 1
    assert capsys.readouterr().err == ""
    Dbt(None, SimpleNamespace(stdin=broken)).start_build()
    assert broken.write.call_count == 2


def test_dbt_ends_with_its_run_though_its_parents_id_never_changes(study, tmp_path):
    windows = startup_code(tmp_path, "import os; os.getppid = lambda: 7")
    with patch.dict(os.environ, windows), dbt_for(StudyFolder(study.root)) as dbt:
        dbt.start_build()
        # All that the system does for a child whose parent is killed.
        dbt.process.stdin.close()
        assert dbt.process.wait(120) == 1
        assert b"failures" not in dbt.process.stdout.read()


def test_duckdb_1_reads_every_table_and_view(study):
    client = BIN.parent / "duckdb1"
    if not client.is_dir() and not os.environ.get("CI"):
        pytest.skip("`tasks.py test` installs DuckDB 1")
    read = spawn(
        "python", "-c", READ_EVERYTHING, study.root / "warehouse.duckdb", PYTHONPATH=client
    )
    # Eight people have one attribute, and two items at two waves.
    assert read.succeeded().out.split() == ["1", "40", "1"]


def test_dbt_runs_on_a_relative_folder_and_writes_only_there(tmp_path):
    def installed():
        project = Path(str(files("dbt_project")))
        return {p: p.stat().st_mtime_ns for p in project.rglob("*") if "__pycache__" not in p.parts}

    study, before = field_study(tmp_path / "trial"), installed()
    study.put("models/total.sql", "select count(*) from {{ ref('stg_roster') }}")
    words = ["run", "--select", "+total"]
    spawn("trialhouse", "dbt", "trial", *words, cwd=tmp_path, DBT_TARGET="other").succeeded()
    assert study.value("from study.total") == 8
    assert (installed(), list(tmp_path.iterdir())) == (before, [study.root])

    project = study.root / ".trialhouse/project"
    places = ["--project-dir", project, "--profiles-dir", project]
    bare = spawn("dbt", "parse", *places, cwd=tmp_path, TRIALHOUSE_STUDY="trial")
    assert (bare.status, "an absolute path" in bare.out) == (2, True)


def test_repeating_instruments_survive_export_and_an_edit_of_the_analyses(tmp_path):
    plan = """
    format: 1
    id: repeats
    design: {participant: id, arm: arm, control: c}
    waves: [only]
    sources: [{file: data/all.csv, wave: only}]
    items: {x: {type: integer}, y: {type: integer}}
    analyses: {main: {outcomes: [y], waves: [only]}}
    """
    rows = "".join(f"{n},,,{'ct'[n % 2]},{n},\n{n},diary,1,,,{n * n}\n" for n in range(1, 7))
    header = "id,redcap_repeat_instrument,redcap_repeat_instance,arm,x,y\n"
    study = Study.write(tmp_path, plan, {"data/all.csv": header + rows})
    for outcomes in ("[y]", "[x, y]"):
        study.put("plan.yml", plan.replace("[y]", outcomes))
        study.run().succeeded()
        study.command("explain", "--item", "y").succeeded()
        assert study.value("select count(*) from raw.plan_sources") == 2
        assert study.value("select sum(value::int) from marts.item_values where item = 'y'") == 91
    assert study.value("select reused_run from history.runs where is_current") == 1


def test_the_readmes_commands_need_only_python():
    readme, ci = ((ROOT / name).read_text(encoding="utf-8") for name in ("README.md", ".ci/run"))
    for text in (readme, ci):
        assert "python3 tasks.py test" in [line.split("#")[0].strip() for line in text.splitlines()]
    for task in ("demo", "test"):
        bare = [sys.executable, "-I", "-S", ROOT / "tasks.py", task, "--help"]
        assert subprocess.run(bare, capture_output=True).returncode == 0
