"""The process that runs dbt: it parses at once, and builds when a line arrives on its input.

Parsing needs no warehouse, so it overlaps with intake. It reports failures as one line of JSON.
"""

import json
import os
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path
from threading import Thread
from typing import Any

from dbt.cli.main import dbtRunner

from flows.dbt.manifest import parse
from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import Build

# Unit tests check the models, not the study. Gates are left to the expectations, which explain.
_NOT_IN_A_RUN = ["--exclude-resource-type", "unit_test", "--exclude", "tag:gate", "tag:full_scan"]


def _failures(result: Any) -> list[tuple[str, str]]:
    if result.exception:
        return [("the project", str(result.exception))]
    return [
        (each.node.name, each.message or "failed")
        for each in result.result.results
        if each.status in ("error", "fail")
    ]


def build(manifest: Any, options: list[str]) -> list[tuple[str, str]]:
    """Build a parsed project. Each failure is a node's name and a message."""
    selection = Build(StudyFolder(Path(os.environ["TRIALHOUSE_STUDY"]))).selection
    only = ["--select", selection.read_text()] if selection.exists() else []
    return _failures(dbtRunner(manifest).invoke(["build", *only, *_NOT_IN_A_RUN, *options]))


def _end_with(parent: int) -> None:
    """If its run is killed, it must not go on to write in the next run's build folder."""
    while os.getppid() == parent:
        time.sleep(0.1)
    os._exit(1)


def _parse_then_build(options: list[str]) -> list[tuple[str, str]]:
    parsed = parse(options)
    if not sys.stdin.readline():
        return []
    return build(parsed.result, options) if parsed.success else _failures(parsed)


if __name__ == "__main__":
    Thread(target=_end_with, args=[os.getppid()], daemon=True).start()
    with redirect_stdout(sys.stderr):
        failures = _parse_then_build(sys.argv[1:])
    print(json.dumps(failures))
