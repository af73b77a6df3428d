"""Starts dbt once per run, in a process of its own."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from pathlib import Path

from flows.dbt.failures import raise_failures
from flows.redaction import withheld
from trialhouse.errors import TrialhouseError
from trialhouse.progress import tell
from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import NO_ROOM

RESULT = "trialhouse-failures: "
"""What precedes the worker's report in its output."""
PROGRESS = "trialhouse-progress: "


class Dbt:
    """A dbt that is parsing the project and waits to build it. It ends when its input does."""

    def __init__(self, study: StudyFolder, process: "subprocess.Popen[bytes]") -> None:
        self.study, self.process = study, process

    def start_build(self) -> None:
        """Let dbt open the unpublished warehouse, which nothing else may hold."""
        assert self.process.stdin
        # If it has died, `finish_build` says why. Windows gives EINVAL for a broken pipe.
        with suppress(OSError):
            self.process.stdin.write(b"build\n")

    def finish_build(self) -> None:
        """Wait for the build, and raise what went wrong in it."""
        assert self.process.stdout
        output = ""
        for line in (each.decode(errors="replace") for each in self.process.stdout):
            if line.startswith(PROGRESS):
                tell(line.removeprefix(PROGRESS).strip())
            else:
                output += line
        _, found, failures = output.rpartition(RESULT)
        if (status := self.process.wait()) or not found:
            if full := NO_ROOM.search(output):
                raise TrialhouseError(f"dbt stopped: {full[0]}")
            said = withheld(self.study, output) if output.strip() else "It was killed."
            raise TrialhouseError(f"dbt stopped with status {status}. {said}")
        raise_failures(self.study, json.loads(failures.splitlines()[0]))


def environment(study: StudyFolder) -> dict[str, str]:
    """Settings meant for the user's other dbt projects must not steer this one."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    return kept | {
        "TRIALHOUSE_STUDY": str(study.root.absolute()),
        "PYTHONIOENCODING": "utf-8",
        # dbt would take the nodes of a saved parse on trust, from a folder that may be anyone's.
        "DBT_PARTIAL_PARSE": "false",
    }


def options(workspace: Path | str) -> list[str]:
    """dbt's options in a run. It writes only to the workspace, as the project may be read-only."""
    project, scratch = str(files("dbt_project")), str(Path(workspace, "dbt"))
    return [
        *("--project-dir", project, "--profiles-dir", project, "--target", "run"),
        *("--target-path", scratch, "--log-path", scratch),
        *("--log-level", "none", "--log-level-file", "none", "--no-write-json"),
    ]


@contextmanager
def dbt_for(study: StudyFolder) -> Iterator[Dbt]:
    """Start dbt for a study, and make sure that it has ended afterwards."""
    with subprocess.Popen(
        # -P keeps a `stats` or `flows` folder in the working directory from being imported.
        [sys.executable, "-P", "-m", "flows.dbt.worker", *options(study.workspace.absolute())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        bufsize=0,
        env=environment(study),
    ) as process:
        try:
            yield Dbt(study, process)
        finally:
            process.kill()
