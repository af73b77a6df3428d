"""Starts dbt once per run, in a process of its own."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from pathlib import Path

from trialhouse.errors import TrialhouseError, UsageError
from trialhouse.study.folder import StudyFolder

_MODELS_WITH_PLAN_SQL = ("int_consistent", "int_edited", "int_measured", "sample_members")


class Dbt:
    """A dbt that is parsing the project and waits to build it."""

    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self.process = process

    def start_build(self) -> None:
        """Let dbt open the unpublished warehouse, which nothing else may hold."""
        assert self.process.stdin
        with suppress(BrokenPipeError):
            self.process.stdin.write("build\n")
            self.process.stdin.flush()

    def finish_build(self) -> None:
        """Wait for the build, and raise what went wrong in it."""
        output, errors = self.process.communicate()
        if self.process.returncode:
            last_line = (errors.strip().splitlines() or ["it was killed"])[-1]
            raise TrialhouseError(f"dbt stopped: {last_line}")
        raise_failures(json.loads(output.splitlines()[-1]))


def raise_failures(failures: list[tuple[str, str]]) -> None:
    """Raise dbt's failures, if it had any, without the data that they may quote."""
    for node, message in failures:
        if node in _MODELS_WITH_PLAN_SQL and "Conversion Error" in message:
            raise UsageError(
                f"plan.yml: a condition failed on the data ({_without_values(message)}). "
                "Compare text with text, or use try_cast."
            )
    if failures:
        causes = (f"dbt failed at {node}: {_without_values(text)}" for node, text in failures)
        raise TrialhouseError("\n".join(causes))


def _without_values(message: str) -> str:
    """DuckDB quotes the value that it could not use, which may be a participant's answer."""
    cause = " ".join(message.split("LINE ")[0].split())
    if match := re.search(r"(Conversion|Invalid Input|Out of Range) Error.*", cause):
        return re.sub(r"""(['"]).*\1""", "a value", match[0])
    return cause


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
    # Settings meant for the user's other dbt projects must not steer this one.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    with subprocess.Popen(
        # -P keeps a `stats` or `flows` folder in the working directory from being imported.
        [sys.executable, "-P", "-m", "flows.dbt.worker", *options(study.workspace.absolute())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=environment | {"TRIALHOUSE_STUDY": str(study.root.absolute())},
    ) as process:
        try:
            yield Dbt(process)
        finally:
            process.kill()
