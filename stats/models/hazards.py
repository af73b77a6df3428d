"""Cox's partial likelihood, within strata.

statsmodels' PHReg loops over event times in Python, and has no test of proportional hazards.
"""

import numpy as np
from scipy.special import chdtrc

from stats.arrays import Codes, Floats, Mask, group_codes, group_sums
from stats.models.newton_raphson import Point


class PartialLikelihood:
    """A moment is a time within a stratum. Its other methods describe the last point."""

    def __init__(
        self, time: Floats, is_event: Mask, columns: Floats, strata: Codes, is_efron: bool
    ) -> None:
        self.columns, self.is_event = columns, is_event
        self.moment = group_codes(strata * len(time) + group_codes(time))
        self._stratum = np.zeros(self.moment.max() + 1, np.intp)
        self._stratum[self.moment] = strata
        events = np.flatnonzero(is_event)
        self.events = events[np.argsort(self.moment[events], kind="stable")]
        self._at = at = self.moment[self.events]
        self._tied = np.bincount(at)[at]
        # Efron takes an ever larger share of the tied events out of those at risk.
        self._gone = is_efron * (np.arange(len(at)) - np.searchsorted(at, at)) / self._tied

    def at(self, parameters: Floats) -> Point:
        """The log likelihood and its derivatives."""
        index = self.columns @ parameters
        self._risk = np.exp(index)
        weighted = np.column_stack([np.ones(len(index)), self.columns]) * self._risk[:, None]
        later = _running(group_sums(weighted, self.moment)[::-1], self._stratum[::-1])[::-1]
        tied = group_sums(weighted[self.events], self._at)[self._at]
        totals = later[self._at] - self._gone[:, None] * tied
        self._total, self._means = totals[:, :1], totals[:, 1:] / totals[:, :1]
        value = float((index[self.events] - np.log(self._total[:, 0])).sum())
        gradient = (self.columns[self.events] - self._means).sum(axis=0)
        return Point(parameters, value, gradient, self._information(np.ones(len(self.events))))

    def _expected(self, values: Floats) -> Floats:
        """For each row, the events' values times its chance of being each event, added up."""
        share = values / self._total
        whole, gone = np.zeros((2, len(self._stratum), values.shape[1]))
        np.add.at(whole, self._at, share)
        np.add.at(gone, self._at, share * self._gone[:, None])
        own = _running(whole, self._stratum)[self.moment]
        return np.asarray(self._risk[:, None] * (own - self.is_event[:, None] * gone[self.moment]))

    def _information(self, weights: Floats) -> Floats:
        expected, means = self._expected(weights[:, None]), self._means
        whole = self.columns.T @ (self.columns * expected)
        return np.asarray(whole - means.T @ (means * weights[:, None]))

    def _compared(self) -> tuple[Floats, Floats]:
        """Each row's expected events, and its columns less the others' mean times those."""
        expected = self._expected(np.ones((len(self.events), 1)))
        return expected, self.columns * expected - self._expected(self._means)

    def scores(self) -> Floats:
        """Lin and Wei's residuals."""
        scores = -self._compared()[1]
        means = group_sums(self._means, self._at)[self._at] / self._tied[:, None]
        scores[self.events] += self.columns[self.events] - means
        return scores

    def halves(self) -> tuple[Floats, Floats]:
        """Of the information."""
        expected, apart = self._compared()
        return apart / np.maximum(expected, 1e-12), apart

    def trend_p(self, weights: Floats, clock: Floats) -> float | None:
        """Grambsch and Therneau's score test that one combination changes with each row's clock."""
        own = clock[self.events] - clock[self.events].mean()
        score = own @ (self.columns[self.events] - self._means) @ weights
        plain, crossed, squared = (self._information(own**power) for power in range(3))
        shared = crossed @ weights
        variance = weights @ squared @ weights - shared @ np.linalg.pinv(plain) @ shared
        is_testable = variance > 1e-9 * (weights @ plain @ weights)
        return float(chdtrc(1, score**2 / variance)) if is_testable else None


def _running(rows: Floats, strata: Codes) -> Floats:
    """Running totals within each stratum. Differences of one running total would lose digits."""
    if strata[0] == strata[-1]:
        return np.cumsum(rows, axis=0)
    totals, reach = rows.copy(), 1
    while (is_same := strata[reach:] == strata[:-reach]).any():
        totals[reach:] += np.where(is_same[:, None], totals[:-reach], 0)
        reach *= 2
    return totals
