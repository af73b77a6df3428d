"""dbt's documentation site for a study, as one page."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from dbt_project.invoking import environment, options
from flows.redaction import withheld
from trialhouse.errors import TrialhouseError
from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import Build

_NO_REQUESTS = (
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'unsafe-inline' 'unsafe-eval' data: blob:\">"
)


def dbt_docs(study: StudyFolder) -> str:
    """dbt opens a warehouse to write, so it is given a copy."""
    with TemporaryDirectory(dir=study.root, prefix=".docs") as scratch:
        copy = StudyFolder(Path(scratch).absolute())
        Build(copy).folder.mkdir(parents=True)
        shutil.copyfile(study.warehouse, Build(copy).warehouse)
        arguments = [each for each in options(copy.workspace) if each != "--no-write-json"]
        done = subprocess.run(
            [
                sys.executable,
                "-P",
                "-m",
                "dbt.cli.main",
                "docs",
                "generate",
                "--static",
                *arguments,
                "--log-level",
                "error",
            ],
            env=environment(copy, study),
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if done.returncode:
            said = withheld(study, done.stdout + done.stderr)
            raise TrialhouseError(f"dbt could not write its docs. {said}")
        page = (copy.workspace / "dbt" / "static_index.html").read_text(encoding="utf-8")
    return page.replace("<head>", f"<head>{_NO_REQUESTS}", 1)
