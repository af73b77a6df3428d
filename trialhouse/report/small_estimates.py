"""Finds the estimates that rest on a small count, or from which one could be worked out."""

import re
from collections.abc import Iterator
from typing import Protocol

from trialhouse.estimate_notes import from_json
from trialhouse.plan.fits import Fit
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report.masking import Masking
from trialhouse.study.warehouse import Row

_EVENTS = """
    select
        sample_id,
        count(*) filter (where outcome_value = 1) as ones,
        count(*) filter (where outcome_value = 0) as zeros
    from marts.sample_members
    where left_out is null
    group by sample_id, arm
"""


class _Estimates(Protocol):
    """What is needed of the report's context."""

    resolved: ResolvedPlan

    @property
    def masking(self) -> Masking: ...

    @property
    def estimates(self) -> list[Row]: ...

    def rows(self, query: str) -> list[Row]: ...

    def fit(self, row: Row) -> Fit: ...


class SmallEstimates:
    """Without `min_cell` there are none."""

    def __init__(self, context: _Estimates) -> None:
        self.context = context
        self._rare: set[int] = set()
        self._groups: dict[tuple[str, ...], list[str]] = {}
        if not context.masking.minimum:
            return
        self._rare = {
            row["sample_id"]
            for row in context.rows(_EVENTS)
            if context.masking.is_small(row["ones"], row["zeros"])
        }
        for row in context.estimates:
            name, equals, level = (row["subgroup"] or "").partition(" = ")
            if equals and ":" not in name and self._is_small(row):
                self._groups.setdefault(_division(row), []).append(level)

    def hides(self, row: Row) -> bool:
        """A difference from a masked group would give that group's effect back."""
        if not self.context.masking.minimum:
            return False
        _, _, between = (row["subgroup"] or "").partition(": ")
        return self._is_small(row) or any(
            between == "joint"
            or between.startswith(f"{level} - ")
            or between.endswith(f" - {level}")
            for level in self._groups.get(_division(row), [])
        )

    def hides_size(self, row: Row) -> bool:
        """The sizes of the other groups would give a masked group's size away."""
        return _division(row) in self._groups

    def _is_small(self, row: Row) -> bool:
        context = self.context
        if context.masking.is_small(row["n"], row["n_treatment"], row["n_control"]):
            return True
        for side in ("treatment", "control"):
            events, size = row[f"events_{side}"], row[f"n_{side}"]
            if events is not None and context.masking.is_small(events, size - events):
                return True
        # A difference of shares and its odds ratio or Cox index give both shares.
        return context.resolved.variables[row["outcome"]].is_binary and (
            context.resolved.sample_ids[context.fit(row).sample] in self._rare
            or context.masking.is_small(*_events(row))
        )


def _division(row: Row) -> tuple[str, ...]:
    """What the rows of one subgroup variable have in common."""
    name = re.split("[ :]", row["subgroup"] or "")[0]
    return row["analysis"], row["variant"], row["outcome"], row["wave"], row["term"], name


def _events(row: Row) -> Iterator[float]:
    for side in ("treatment", "control"):
        if (share := row[f"adjusted_mean_{side}"]) is not None:
            n = row[f"n_{side}"] or row["n"]
            yield from (share * n, (1 - share) * n)
    for note in from_json(row["note_facts"]):
        if note.code == "discordant_pairs":
            yield from note.people
