"""An estimate with its standard error, and the test and interval that follow."""

import math
from dataclasses import dataclass

from scipy import special

from stats.result_rows import Estimate
from trialhouse.plan.fits import Fit


@dataclass(frozen=True)
class Hypothesis:
    """What a p-value tests an estimate against."""

    alpha: float
    alternative: str = "two_sided"
    margin: float = 0

    @classmethod
    def of(cls, fit: Fit) -> "Hypothesis":
        """The plan's, for an effect."""
        return cls(fit.settings.alpha, fit.alternative, fit.margin)

    @property
    def is_usual(self) -> bool:
        """Whether it is two-sided, against zero."""
        return self == Hypothesis(self.alpha)

    @property
    def uncovered(self) -> float:
        """What its interval leaves out, so that the end on the tested side agrees with the p."""
        return self.alpha * (1 if self.alternative == "two_sided" else 2)

    def p_value(self, below: float, above: float) -> float:
        """From the chances of a lower and of a higher statistic."""
        return {"lower": below, "higher": above}.get(self.alternative, 2 * min(below, above))

    def mark(self, row: Estimate) -> None:
        """Say in a row what was tested."""
        row.alpha, row.alternative, row.margin = self.alpha, self.alternative, self.margin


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

    def p_under(self, hypothesis: Hypothesis) -> float:
        """Against its margin, on its side."""
        statistic = (self.estimate - hypothesis.margin) / self.std_error
        return hypothesis.p_value(self.below(statistic), self.below(-statistic))

    def fill(self, row: Estimate, hypothesis: Hypothesis, scale: str = "difference") -> None:
        """Write the test into a row of the results."""
        row.estimate, row.std_error, row.df = self.estimate, self.std_error, self.df
        row.statistic = (self.estimate - hypothesis.margin) / self.std_error
        row.p_value, row.scale = self.p_under(hypothesis), scale
        hypothesis.mark(row)
        set_interval(row, *self.interval(hypothesis.uncovered), "wald")


def set_interval(row: Estimate, low: float | None, high: float | None, source: str) -> None:
    """With the ratio's, on a log scale. An end that is None is unbounded."""
    row.ci_low, row.ci_high, row.interval_from = low, high, source
    if row.scale.startswith("log_") and max(row.estimate or 0, high or 0) < 700:
        row.ratio, row.ratio_low, row.ratio_high = (
            None if each is None else math.exp(each) for each in (row.estimate, low, high)
        )


def set_risks(row: Estimate, log_error: float | None, uncovered: float) -> None:
    """From a row's two adjusted shares, and the standard error of their log ratio."""
    treatment, control = row.adjusted_mean_treatment, row.adjusted_mean_control
    assert treatment is not None and control is not None
    if abs(treatment - control) > 1e-9:
        row.number_needed_to_treat = 1 / abs(treatment - control)
    if min(treatment, control) > 1e-9:
        row.risk_ratio = treatment / control
        if log_error and log_error < 50:
            ends = Test(math.log(row.risk_ratio), log_error, row.df).interval(uncovered)
            row.risk_ratio_low, row.risk_ratio_high = (math.exp(min(end, 700)) for end in ends)
