"""Warns of a plan's options that change nothing."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
from great_expectations import expectations as gxe

from expectations.suite import Suite
from trialhouse.plan.resolved import ResolvedPlan


def option_suite(resolved: ResolvedPlan) -> Suite:
    """The report is circulated, so a plan is named without its folder."""
    texts = [str(replace(w, file=w.file and Path(w.file.name))) for w in resolved.warnings]
    return Suite("plan", pd.DataFrame({"ignored": [None, *texts]})).warn(
        "options_are_used",
        gxe.ExpectColumnValuesToBeNull(column="ignored"),
        lambda rows: list(rows["ignored"]),
    )
