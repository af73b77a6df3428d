"""Loads plans that are written in a test."""

import tempfile
from pathlib import Path
from textwrap import dedent

import pytest

from trialhouse.plan import load_plan
from trialhouse.plan.mistakes import PlanError

HEAD = """\
format: 1
id: test
design: {participant: id, arm: arm_code, control: c}
waves: [baseline, month3]
sources: [{file: data/all.csv, wave_column: visit}]
"""
"""Five lines, so what a test adds starts on line 6."""


def resolve(body, head=HEAD):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "plan.yml")
        file.write_text(head + dedent(body).lstrip("\n"), encoding="utf-8")
        return load_plan(file)


def mistakes(body, head=HEAD):
    """Each mistake as (line, cause)."""
    with pytest.raises(PlanError) as raised:
        resolve(body, head)
    return [(mistake.line, mistake.cause) for mistake in raised.value.mistakes]


def only_mistake(body, head=HEAD):
    ((_, cause),) = mistakes(body, head)
    return cause
