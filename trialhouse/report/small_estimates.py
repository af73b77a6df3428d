"""Finds the estimates that rest on a small count, or from which one could be worked out."""

from collections.abc import Iterator
from typing import Protocol

from trialhouse.estimate_notes import from_json
from trialhouse.plan.fits import Fit
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report.masking import Masking
from trialhouse.study.warehouse import Row


class _Estimates(Protocol):
    """What is needed of the report's context."""

    resolved: ResolvedPlan

    @property
    def masking(self) -> Masking: ...

    @property
    def estimates(self) -> list[Row]: ...

    def arm_summaries(self, fit: Fit) -> list[Row]: ...

    def fit(self, row: Row) -> Fit: ...


class SmallEstimates:
    """Without `min_cell` there are none."""

    def __init__(self, context: _Estimates) -> None:
        self.context = context
        self._groups: dict[tuple[str, ...], list[str]] = {}
        if not context.masking.minimum:
            return
        for row in context.estimates:
            if row["subgroup_kind"] == "level" and self._is_small(row):
                self._groups.setdefault(_subgroup_key(row), []).append(row["subgroup_level"])

    def hides(self, row: Row) -> bool:
        """A difference from a masked group would give that group's effect back."""
        if not self.context.masking.minimum:
            return False
        return self._is_small(row) or any(
            row["subgroup_kind"] == "joint"
            or (
                row["subgroup_kind"] == "difference"
                and level in (row["subgroup_level"], row["subgroup_reference"])
            )
            for level in self._groups.get(_subgroup_key(row), [])
        )

    def hides_size(self, row: Row) -> bool:
        """The sizes of the other groups would give a masked group's size away."""
        return _subgroup_key(row) in self._groups

    def _is_small(self, row: Row) -> bool:
        context = self.context
        if context.masking.is_small(row["n"], row["n_treatment"], row["n_control"]):
            return True
        for side in ("treatment", "control"):
            events, size = row[f"events_{side}"], row[f"n_{side}"]
            if events is not None and context.masking.is_small(events, size - events):
                return True
        # A difference of shares and its odds ratio or Cox index give both shares.
        if not context.resolved.variables[row["outcome"]].is_binary:
            return False
        arms = [each for each in context.arm_summaries(context.fit(row)) if each["arm"] is not None]
        counts = [n for each in arms for n in (each["events"], each["n"] - each["events"])]
        return context.masking.is_small(*counts, *_events(row))


def _subgroup_key(row: Row) -> tuple[str, ...]:
    """What the rows of one subgroup variable have in common."""
    keys = ("analysis", "variant", "outcome", "wave", "term", "subgroup_variable")
    return tuple(row[key] for key in keys)


def _events(row: Row) -> Iterator[float]:
    for side in ("treatment", "control"):
        if (share := row[f"adjusted_mean_{side}"]) is not None:
            n = row[f"n_{side}"] or row["n"]
            yield from (share * n, (1 - share) * n)
    for note in from_json(row["note_facts"]):
        if note.code == "discordant_pairs":
            yield from note.people
