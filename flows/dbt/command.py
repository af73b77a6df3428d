"""Runs a dbt command of the user's on a study."""

import subprocess
import sys
from importlib.resources import files
from pathlib import Path

from dbt_project.invoking import environment
from trialhouse.history.plan_inputs import export_patterns
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder
from trialhouse.study.ignoring import keep_out_of_git
from trialhouse.study.mirroring import mirror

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
    source = Path(str(files("dbt_project")))
    wanted = (path for each in _SOURCES for path in source.glob(each) if path.is_file())
    contents = {path.relative_to(source).as_posix(): path.read_bytes() for path in wanted}
    mirror(contents, project, spared=("target", "logs"))
    places = {"DBT_PROJECT_DIR": str(project), "DBT_PROFILES_DIR": str(project)}
    command = [sys.executable, "-P", "-c", _DBT, *arguments]
    return subprocess.run(command, env=environment(study) | places, check=False).returncode
