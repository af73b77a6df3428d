"""Runs expectations over a frame, and turns each failure into messages."""

import json
import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.data_context.types.base import ProgressBarsConfig

from expectations.findings import Finding, Severity
from trialhouse.errors import TrialhouseError
from trialhouse.text import place

logging.getLogger("great_expectations").setLevel(logging.ERROR)

Explain = Callable[[pd.DataFrame], Iterable[str]]
"""Words a failure, given the rows that were unexpected."""


@dataclass
class Suite:
    """Expectations of one frame. Frames hold counts and row numbers, never answers."""

    name: str
    frame: pd.DataFrame
    checks: dict[str, tuple[Severity, Any, Explain]] = field(default_factory=dict)

    def stop(self, name: str, expectation: Any, explain: Explain) -> "Suite":
        """Add an expectation whose failure stops the run."""
        self.checks[name] = ("stop", expectation, explain)
        return self

    def warn(self, name: str, expectation: Any, explain: Explain) -> "Suite":
        """Add an expectation whose failure is a warning."""
        self.checks[name] = ("warn", expectation, explain)
        return self


def validate(suites: Iterable[Suite]) -> list[Finding]:
    """Run the suites with Great Expectations."""
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("warehouse").add_dataframe_asset("frame")
    batches = asset.add_batch_definition_whole_dataframe("whole")
    findings = []
    for suite in suites:
        for name, (_, expectation, _) in suite.checks.items():
            expectation.meta = {"check": name}
        expectations = [expectation for _, expectation, _ in suite.checks.values()]
        outcome = batches.get_batch({"dataframe": suite.frame}).validate(
            gx.ExpectationSuite(name=suite.name, expectations=expectations),
            result_format={"result_format": "COMPLETE", "return_unexpected_index_query": False},
        )
        results = {each.expectation_config.meta["check"]: each for each in outcome.results}
        for name in suite.checks:
            findings += _findings(suite, name, results[name])
    return findings


def _findings(suite: Suite, name: str, result: Any) -> list[Finding]:
    severity, expectation, explain = suite.checks[name]
    if not result.success and not result.result:
        raise TrialhouseError(f"The check `{name}` could not run: {result.exception_info}")
    unexpected = suite.frame.loc[result.result.get("unexpected_index_list") or []]
    texts: list[str | None] = [None] if result.success else list(explain(unexpected))
    return [
        Finding(
            suite=suite.name,
            name=name,
            expectation=expectation.expectation_type,
            severity=severity,
            passed=bool(result.success),
            parameters=json.dumps(expectation.configuration.kwargs, default=str),
            rows_checked=len(suite.frame),
            rows_unexpected=len(unexpected),
            message=text,
        )
        for text in texts
    ]


def located(rows: pd.DataFrame) -> str:
    """`data/a.csv, rows 3 and 9`, for a frame with `file` and `file_row`."""
    return "; ".join(place(file, numbers) for file, numbers in rows.groupby("file")["file_row"])


def by_file(cause: str) -> Explain:
    """One message per file, naming its unexpected rows."""
    return lambda rows: [f"{located(part)}: {cause}" for _, part in rows.groupby("file")]


def by_group(keys: list[str], cause: str) -> Explain:
    """One message per set of rows that belong together."""
    return lambda rows: [
        f"{located(part)}: {cause}" for _, part in rows.groupby(keys, dropna=False, sort=False)
    ]
