"""An estimate with its standard error, and the test and interval that follow."""

import math
from dataclasses import dataclass

from scipy import special

from stats.result_rows import Estimate


@dataclass(frozen=True)
class Test:
    """With no degrees of freedom the test is a z test."""

    estimate: float
    std_error: float
    df: float | None

    @property
    def p_value(self) -> float:
        """Two-sided, against zero."""
        return 2 * self.below(-abs(self.estimate / self.std_error))

    def below(self, statistic: float) -> float:
        """The chance of a lower statistic."""
        return float(special.stdtr(self.df, statistic) if self.df else special.ndtr(statistic))

    def interval(self, alpha: float) -> tuple[float, float]:
        """The interval that covers 1 - alpha."""
        level = 1 - alpha / 2
        quantile = float(special.stdtrit(self.df, level) if self.df else special.ndtri(level))
        return self.estimate - quantile * self.std_error, self.estimate + quantile * self.std_error

    def fill(self, row: Estimate, alpha: float, scale: str = "difference") -> None:
        """Write the test into a row of the results."""
        row.estimate, row.std_error, row.df = self.estimate, self.std_error, self.df
        row.p_value, row.statistic, row.scale = self.p_value, self.estimate / self.std_error, scale
        set_interval(row, *self.interval(alpha), "wald")


def set_interval(row: Estimate, low: float | None, high: float | None, source: str) -> None:
    """With the ratio's, on a log scale. An end that is None is unbounded."""
    row.ci_low, row.ci_high, row.interval_from = low, high, source
    if row.scale.startswith("log_") and max(row.estimate or 0, high or 0) < 700:
        row.ratio, row.ratio_low, row.ratio_high = (
            None if each is None else math.exp(each) for each in (row.estimate, low, high)
        )
