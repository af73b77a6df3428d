"""The process that runs dbt: it parses at once, and builds when a line arrives on its input.

Parsing needs no warehouse, so it overlaps with intake. It reports failures as one line of JSON.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

from dbt.cli.main import dbtRunner

from flows.dbt.failures import PARSING
from flows.dbt.manifest import parse
from flows.dbt.process import PROGRESS, RESULT
from flows.parent import follow_parent
from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import Build

# Unit tests check the models, not the study. Gates are left to the expectations, which explain.
_NOT_IN_A_RUN = ["--exclude-resource-type", "unit_test", "--exclude", "tag:gate", "tag:full_scan"]


def _failures(result: Any) -> list[tuple[str, str]]:
    if result.exception:
        return [("the build", str(result.exception))]
    return [
        (each.node.name, each.message or "failed")
        for each in result.result.results
        if each.status in ("error", "fail")
    ]


def _tell(event: Any) -> None:
    if event.info.name in ("LogModelResult", "LogSeedResult", "LogTestResult"):
        total = getattr(event.data, "total", 0) or event.data.num_models
        print(f"{PROGRESS}{event.data.index} of {total} models and tests", flush=True)


def build(manifest: Any, options: list[str], *callbacks: Any) -> list[tuple[str, str]]:
    """Build a parsed project. Each failure is a node's name and a message."""
    selection = Build(StudyFolder(Path(os.environ["TRIALHOUSE_STUDY"]))).selection
    only = ["--select", selection.read_text()] if selection.exists() else []
    runner = dbtRunner(manifest, list(callbacks))
    return _failures(runner.invoke(["build", *only, *_NOT_IN_A_RUN, *options]))


def _parse_then_build(options: list[str]) -> list[tuple[str, str]]:
    # If its run is killed, it must not go on to write in the next run's build folder.
    told_to_build = follow_parent(lambda: os._exit(1))
    parsed = parse(options)
    told_to_build.wait()
    if not parsed.success:
        return [(PARSING, str(parsed.exception))]
    return build(parsed.result, options, _tell)


if __name__ == "__main__":
    print(RESULT + json.dumps(_parse_then_build(sys.argv[1:])), flush=True)
