"""An analytic sample, as arrays."""

from dataclasses import dataclass, field, replace

import numpy as np

from stats.arrays import Codes, Floats, Mask


@dataclass(frozen=True)
class Baseline:
    """A baseline variable, filled where it was missing."""

    values: Floats
    """The numbers, or for a category each row's position in `levels`."""
    is_missing: Mask
    levels: list[str] | None = None
    is_binary: bool = False

    def take(self, rows: Mask | Codes) -> "Baseline":
        """The same variable for some rows."""
        return replace(self, values=self.values[rows], is_missing=self.is_missing[rows])

    def split_at_median(self) -> "Baseline":
        """As a category: `high` is above the median of the observed values."""
        observed = self.values[~self.is_missing]
        is_high = self.values > (np.median(observed) if len(observed) else 0)
        return Baseline(is_high.astype(float), self.is_missing, ["low", "high"])

    def groups(self) -> dict[str, Mask]:
        """The rows at each level that is observed, in order."""
        observed = np.unique(self.values[~self.is_missing])
        return {
            self.levels[int(value)] if self.levels else str(int(value)): (self.values == value)
            & ~self.is_missing
            for value in observed
        }


@dataclass(frozen=True)
class AnalyticSample:
    """Those who are in one fit."""

    outcome: Floats
    """NaN only for the methods that also look at those who have none."""
    is_binary: bool
    arm: Codes
    """Each row's position in `arms`."""
    arms: list[str]
    """Every arm of the trial, control first, even one with nobody in this sample."""
    block: Codes
    cluster: Codes
    baseline: dict[str, Baseline]
    person: Codes
    """People, blocks and clusters have the same numbers in every sample. A blank is -1."""
    is_applicable: Mask
    inputs: dict[str, Baseline] = field(default_factory=dict)
    """What the method reads from other variables and waves, by column. None is filled."""

    @property
    def size(self) -> int:
        """How many are in it."""
        return len(self.outcome)

    @property
    def assigned_with(self) -> Codes:
        """A number that those who were assigned together share. Without a cluster, nobody does."""
        return np.where(self.cluster >= 0, self.cluster, -1 - self.person)

    def take(self, rows: Mask | Codes) -> "AnalyticSample":
        """The same sample for some rows."""
        return replace(
            self,
            outcome=self.outcome[rows],
            arm=self.arm[rows],
            block=self.block[rows],
            cluster=self.cluster[rows],
            baseline={name: each.take(rows) for name, each in self.baseline.items()},
            person=self.person[rows],
            is_applicable=self.is_applicable[rows],
            inputs={name: each.take(rows) for name, each in self.inputs.items()},
        )

    def respondents(self) -> "AnalyticSample":
        """Those who have the outcome."""
        is_missing = np.isnan(self.outcome)
        return self.take(~is_missing) if is_missing.any() else self
