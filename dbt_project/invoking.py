"""How Trialhouse calls dbt on this project, and reads what came of it."""

import os
from importlib.resources import files
from pathlib import Path
from typing import Any

from trialhouse.study.folder import StudyFolder


def environment(study: StudyFolder, code_from: StudyFolder | None = None) -> dict[str, str]:
    """Settings meant for the user's other dbt projects must not steer this one.

    `code_from` is the study whose own code is used, where `study` is a scratch folder.
    """
    kept = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    return kept | {
        "TRIALHOUSE_STUDY": str(study.root.absolute()),
        "TRIALHOUSE_CODE_FROM": str((code_from or study).root.absolute()),
        "PYTHONIOENCODING": "utf-8",
        "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
        # dbt would take the nodes of a saved parse on trust, from a folder that may be anyone's.
        "DBT_PARTIAL_PARSE": "false",
    }


def options(workspace: Path | str, target: str = "run") -> list[str]:
    """dbt's options in a run. It writes only to the workspace, as the project may be read-only."""
    project, scratch = str(files("dbt_project")), str(Path(workspace, "dbt"))
    return [
        *("--project-dir", project, "--profiles-dir", project, "--target", target),
        *("--target-path", scratch, "--log-path", scratch),
        *("--log-level", "none", "--log-level-file", "none", "--no-write-json"),
    ]


def failures_of(result: Any) -> list[tuple[str, str]]:
    """Each node that failed, with its message. A study's own test that finds rows is no failure."""
    if result.exception:
        return [("the build", str(result.exception))]
    return [
        (each.node.name, each.message or "failed")
        for each in result.result.results
        if each.status == "error" or (each.status == "fail" and not is_own_test(each.node))
    ]


def is_own_test(node: Any) -> bool:
    """Whether a node is a data test of the study's."""
    return bool(node.package_name == "study" and node.resource_type == "test")
