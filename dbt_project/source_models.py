"""The rows of the models that a plan names as sources or logs, for intake to read as exports.

dbt builds them in a process of its own and in memory, so that a blind study's are never written.
"""

import base64
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from dbt_project.invoking import environment, failures_of, options
from trialhouse.plan.model.plan import Plan
from trialhouse.study.folder import StudyFolder

_REPLY = "trialhouse-rows: "
_HAS_AN_ORDER = re.compile(r"order\s+by[^()]*\Z", re.IGNORECASE)

Failures = list[tuple[str, str]]


def model_rows(study: StudyFolder, plan: Plan) -> tuple[dict[str, bytes], Failures]:
    """Each model's rows as Parquet, by its name, and each node that failed with its message."""
    if not plan.source_models:
        return {}, []
    done = subprocess.run(
        [sys.executable, "-P", "-m", __name__, *plan.source_models],
        env=environment(study),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if _REPLY not in done.stdout:
        return {}, [("the source models", done.stdout + done.stderr)]
    rows, failures = json.loads(done.stdout.rpartition(_REPLY)[2].splitlines()[0])
    return {name: base64.b64decode(each) for name, each in rows.items()}, failures


def _build(models: list[str]) -> tuple[dict[str, str], Failures]:
    from dbt.cli.main import dbtRunner

    from dbt_project.tables_plugin import Plugin

    workspace = StudyFolder(Path(os.environ["TRIALHOUSE_STUDY"])).workspace / "source_models"
    # Their tests wait for the build that follows, which reports them.
    chosen = ["--select", *(f"+{name}" for name in models), "--indirect-selection", "empty"]
    result = dbtRunner().invoke(["build", *chosen, *options(workspace, "memory")])
    if failures := failures_of(result):
        return {}, failures
    built = {each.node.name: each.node for each in result.result.results}
    if absent := [name for name in models if name not in built]:
        cause = "is disabled or ephemeral, so it has no rows. Make it a view or a table."
        return {}, [(name, f"<plan>The model `{name}` {cause}</plan>") for name in absent]
    rows = {}
    for name in models:
        try:
            rows[name] = _as_parquet(Plugin.connection, built[name])
        except Exception as error:
            # A view is not run until it is read.
            failures.append((name, str(error)))
    return rows, failures


def _as_parquet(connection: Any, node: Any) -> str:
    import pyarrow.parquet

    # Row numbers are cited and break ties, so they must be the same in every run.
    order = "" if _HAS_AN_ORDER.search(node.compiled_code or "") else "order by all"
    table = connection.sql(f"from {node.relation_name} {order}").to_arrow_table()
    pyarrow.parquet.write_table(table, content := io.BytesIO())
    return base64.b64encode(content.getvalue()).decode()


if __name__ == "__main__":
    print(_REPLY + json.dumps(_build(sys.argv[1:])), flush=True)
