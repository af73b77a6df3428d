"""The run's dbt build, in the test's process and from a project that is parsed only once."""

import os
import tempfile
from contextlib import chdir, contextmanager
from functools import cache
from unittest.mock import patch

from flows.dbt import process, worker
from flows.dbt.manifest import parse


@cache
def _parsed():
    with tempfile.TemporaryDirectory() as empty, _environment(empty):
        parsed = parse(process.options(empty))
    assert parsed.success, parsed.exception
    return parsed.result


@contextmanager
def _environment(study_root):
    with (
        patch.dict(
            os.environ, TRIALHOUSE_STUDY=str(study_root), TRIALHOUSE_CODE_FROM=str(study_root)
        ),
        chdir("."),
    ):
        yield


class _WarmDbt:
    def __init__(self, study):
        self.study = study

    def start_build(self):
        pass

    def finish_build(self):
        from dbt.adapters.duckdb.connections import DuckDBConnectionManager

        manifest = _parsed()
        options = process.options(self.study.workspace.absolute())
        with _environment(self.study.root.absolute()):
            try:
                report = worker.build(manifest, options)
            finally:
                DuckDBConnectionManager._ENV.close()
                DuckDBConnectionManager.close_all_connections()
        return process.outcome(self.study, report)


@contextmanager
def warm_dbt_for(study, code_from=None):
    if study.has_dbt_code or code_from:
        with process.dbt_for(study, code_from) as dbt:
            yield dbt
    else:
        yield _WarmDbt(study)
