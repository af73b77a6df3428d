"""Cox's partial likelihood, within strata.

statsmodels' PHReg loops over event times in Python, and has no test of proportional hazards.
"""

import numpy as np
from scipy.special import chdtrc

from stats.arrays import Codes, Floats, Mask, group_codes, group_sums
from stats.models.newton_raphson import Evaluation


class PartialLikelihood:
    """Cox (1972), with ties as in Breslow (1974) or Efron (1977).

    `columns` is (n, k), and the other arrays (n,). There is a risk set for each time in each
    stratum. The other methods describe the parameters that were last evaluated.
    """

    def __init__(
        self, time: Floats, is_event: Mask, columns: Floats, strata: Codes, is_efron: bool
    ) -> None:
        self.columns, self.is_event = columns, is_event
        self.risk_set = group_codes(strata * len(time) + group_codes(time))
        self._stratum = np.zeros(self.risk_set.max() + 1, np.intp)
        self._stratum[self.risk_set] = strata
        events = np.flatnonzero(is_event)
        self.events = events[np.argsort(self.risk_set[events], kind="stable")]
        self._event_set = event_set = self.risk_set[self.events]
        self._tied = np.bincount(event_set)[event_set]
        # Efron takes an ever larger share of the tied events out of those at risk.
        rank_among_tied = np.arange(len(event_set)) - np.searchsorted(event_set, event_set)
        self._efron_share = rank_among_tied / self._tied if is_efron else np.zeros(len(events))

    def evaluate(self, parameters: Floats) -> Evaluation:
        """The log likelihood and its derivatives."""
        eta = self.columns @ parameters
        self._risk = np.exp(eta)
        weighted = np.column_stack([np.ones(len(eta)), self.columns]) * self._risk[:, None]
        leaving = group_sums(weighted, self.risk_set)
        at_risk = _cumsum_within(leaving[::-1], self._stratum[::-1])[::-1]
        tied = group_sums(weighted[self.events], self._event_set)[self._event_set]
        totals = at_risk[self._event_set] - self._efron_share[:, None] * tied
        self._total, self._means = totals[:, :1], totals[:, 1:] / totals[:, :1]
        value = float((eta[self.events] - np.log(self._total[:, 0])).sum())
        score = (self.columns[self.events] - self._means).sum(axis=0)
        return Evaluation(parameters, value, score, self._information(np.ones(len(self.events))))

    def _expected(self, values: Floats) -> Floats:
        """For each row, the events' values times its chance of being each event, added up."""
        share = values / self._total
        whole, removed = np.zeros((2, len(self._stratum), values.shape[1]))
        np.add.at(whole, self._event_set, share)
        np.add.at(removed, self._event_set, share * self._efron_share[:, None])
        own = _cumsum_within(whole, self._stratum)[self.risk_set]
        return np.asarray(
            self._risk[:, None] * (own - self.is_event[:, None] * removed[self.risk_set])
        )

    def _information(self, weights: Floats) -> Floats:
        expected, means = self._expected(weights[:, None]), self._means
        whole = self.columns.T @ (self.columns * expected)
        return np.asarray(whole - means.T @ (means * weights[:, None]))

    def _compensators(self) -> tuple[Floats, Floats]:
        """Each row's expected events, and its columns less the others' mean times those."""
        expected = self._expected(np.ones((len(self.events), 1)))
        return expected, self.columns * expected - self._expected(self._means)

    def scores(self) -> Floats:
        """The score residuals (n, k) of Lin and Wei (1989)."""
        scores = -self._compensators()[1]
        means = group_sums(self._means, self._event_set)[self._event_set] / self._tied[:, None]
        scores[self.events] += self.columns[self.events] - means
        return scores

    def information_factors(self) -> tuple[Floats, Floats]:
        """Two (n, k) arrays whose cross-product is about the information."""
        expected, centred = self._compensators()
        return centred / np.maximum(expected, 1e-12), centred

    def trend_p(self, weights: Floats, time_scale: Floats) -> float | None:
        """Grambsch and Therneau's (1994) score test that a combination (k,) changes with time."""
        own = time_scale[self.events] - time_scale[self.events].mean()
        score = own @ (self.columns[self.events] - self._means) @ weights
        plain, crossed, squared = (self._information(own**power) for power in range(3))
        shared = crossed @ weights
        variance = weights @ squared @ weights - shared @ np.linalg.pinv(plain) @ shared
        is_testable = variance > 1e-9 * (weights @ plain @ weights)
        return float(chdtrc(1, score**2 / variance)) if is_testable else None


def _cumsum_within(rows: Floats, strata: Codes) -> Floats:
    """Running totals within each stratum. Differences of one running total would lose digits."""
    if strata[0] == strata[-1]:
        return np.cumsum(rows, axis=0)
    totals, reach = rows.copy(), 1
    while (is_same := strata[reach:] == strata[:-reach]).any():
        totals[reach:] += np.where(is_same[:, None], totals[:-reach], 0)
        reach *= 2
    return totals
