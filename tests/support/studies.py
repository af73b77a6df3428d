"""Builds studies for tests, with real dbt, DuckDB and Great Expectations."""

import io
import os
import re
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent
from unittest.mock import patch

import duckdb

from flows.cli import main
from tests.support.warm_dbt import warm_dbt_for
from trialhouse.study.bundled import copy_bundled

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
_PROGRESS = re.compile(r"^\d\d:\d\d:\d\d ([A-Z].*)\n", re.M)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def __post_init__(self):
        """Lines of progress hold times, so they are kept apart from the messages."""
        self.progress = _PROGRESS.findall(self.err)
        self.err = _PROGRESS.sub("", self.err)

    def succeeded(self):
        assert self.status == 0, self.out + self.err
        return self


def call(*arguments):
    """Run a trialhouse command in this process, where the libraries are already imported."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), patch("flows.pipeline.dbt_for", warm_dbt_for):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Outcome(status, out.getvalue(), err.getvalue())


def spawn(program, *arguments, cwd=None, **environment):
    """Run an installed program as a user would."""
    done = subprocess.run(
        [BIN / program, *arguments],
        cwd=cwd,
        env=os.environ | {name: str(value) for name, value in environment.items()},
        capture_output=True,
        text=True,
    )
    return Outcome(done.returncode, done.stdout, done.stderr)


@dataclass
class Study:
    root: Path

    @classmethod
    def write(cls, root, plan, files):
        study = cls(root)
        study.put("plan.yml", plan)
        for name, content in files.items():
            study.put(name, content)
        return study

    @classmethod
    def bundled(cls, name, root):
        return cls(copy_bundled(name, root).root)

    def put(self, name, content):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(
            content if isinstance(content, bytes) else dedent(content).lstrip("\n").encode()
        )

    def command(self, name, *arguments):
        return call(name, self.root, *arguments)

    def run(self):
        return self.command("run")

    def connect(self):
        return duckdb.connect(str(self.root / "warehouse.duckdb"), read_only=True)

    def rows(self, query, *parameters):
        with self.connect() as connection:
            return connection.execute(query, parameters).fetchall()

    def value(self, query, *parameters):
        ((value,),) = self.rows(query, *parameters)
        return value

    def frame(self, query):
        with self.connect() as connection:
            return connection.sql(query).to_arrow_table().to_pandas()
