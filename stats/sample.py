"""An analytic sample, as arrays."""

from dataclasses import dataclass, replace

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
    is_binary: bool
    arm: Codes
    """Each row's position in `arms`."""
    arms: list[str]
    """Every arm of the trial, control first, even one with nobody in this sample."""
    block: Codes
    cluster: Codes
    baseline: dict[str, Baseline]

    @property
    def size(self) -> int:
        """How many are in it."""
        return len(self.outcome)

    def take(self, rows: Mask | Codes) -> "AnalyticSample":
        """The same sample for some rows."""
        return replace(
            self,
            outcome=self.outcome[rows],
            arm=self.arm[rows],
            block=self.block[rows],
            cluster=self.cluster[rows],
            baseline={name: each.take(rows) for name, each in self.baseline.items()},
        )
