"""Runs a dbt command of the user's on a study."""

import subprocess
import sys
from importlib.resources import files
from pathlib import Path

from flows.dbt.process import environment
from trialhouse.history.plan_inputs import export_patterns
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder
from trialhouse.study.ignoring import keep_out_of_git
from trialhouse.study.publishing import files_in

_SOURCES = (
    "dbt_project.yml",
    "profiles.yml",
    "models/**/*",
    "macros/**/*",
    "seeds/*",
    "tests/**/*",
)
_DBT = "from dbt.cli.main import cli; cli(prog_name='dbt')"


def run_dbt(study: StudyFolder, arguments: list[str]) -> int:
    """dbt's exit status. It writes all over its project, so it is given a copy in the study."""
    keep_out_of_git(study, export_patterns(load_plan(study.plan).plan))
    project = study.workspace.absolute() / "project"
    _mirror(Path(str(files("dbt_project"))), project)
    places = {"DBT_PROJECT_DIR": str(project), "DBT_PROFILES_DIR": str(project)}
    command = [sys.executable, "-P", "-c", _DBT, *arguments]
    return subprocess.run(command, env=environment(study) | places, check=False).returncode


def _mirror(source: Path, copy: Path) -> None:
    """Only contents are copied, since installed files may be read-only. Nothing else may stay."""
    wanted = {p.relative_to(source) for each in _SOURCES for p in source.glob(each) if p.is_file()}
    present = {path.relative_to(copy) for path in files_in(copy)}
    present = {name for name in present if name.parts[0] not in ("target", "logs")}
    for name in present - wanted:
        (copy / name).unlink()
    for name in wanted:
        content = (source / name).read_bytes()
        if name not in present or (copy / name).read_bytes() != content:
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            (copy / name).write_bytes(content)
