"""The commands that trace a report's numbers."""

import shlex

from trialhouse.plan.model.analysis import BENCHMARK
from trialhouse.study.warehouse import Row


def trace(*words: str) -> str:
    """A command, as it is typed in the study's folder."""
    return shlex.join(["trialhouse", words[0], ".", *words[1:]])


def trace_of(row: Row) -> str:
    """The command that explains an estimate."""
    variant = ["--variant", row["variant"]] if row["variant"] != BENCHMARK else []
    which = ["--outcome", row["outcome"], "--wave", row["wave"]]
    return trace("explain", "--analysis", row["analysis"], *variant, *which)
