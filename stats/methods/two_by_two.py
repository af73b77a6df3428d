"""Tests of two shares: Fisher's, Pearson's, and within blocks Cochran, Mantel and Haenszel's."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from stats.arrays import Floats, group_codes
from stats.inference.effect_sizes import Group, set_effect_size
from stats.inference.resampling import invert_test
from stats.inference.wald import Hypothesis, set_interval, set_risks
from stats.result_rows import Estimate, FitResult, NotEstimable
from stats.sample import AnalyticSample
from stats.task import Task
from stats.terms import comparisons


@dataclass(frozen=True)
class _Tables:
    """Each array is (2, blocks): control, and then treatment."""

    events: Floats
    sizes: Floats
    is_stratified: bool

    @property
    def weights(self) -> Floats:
        """Mantel and Haenszel's (1959), as shares."""
        own = self.sizes.prod(axis=0) / self.sizes.sum(axis=0)
        return np.asarray(own / own.sum())

    @property
    def risks(self) -> Floats:
        return (self.events / self.sizes) @ self.weights

    def z(self, null: float) -> float:
        """Miettinen and Nurminen's (1985) score. Without blocks its variance is Mee's (1984)."""
        if abs(null) >= 1:
            return -math.inf * null
        (control, treated), total, events = (
            self.sizes,
            self.sizes.sum(axis=0),
            self.events.sum(axis=0),
        )
        # Control's most likely risk under the null is a root of this cubic.
        square = ((treated + 2 * control) * null - total - events) / total
        linear = ((control * null - total - 2 * self.events[0]) * null + events) / total
        constant = self.events[0] * null * (1 - null) / total
        v = square**3 / 27 - square * linear / 6 + constant / 2
        u = np.sqrt(np.maximum(square**2 / 9 - linear / 3, 1e-100)) * np.where(v < 0, -1, 1)
        risk = 2 * u * np.cos((np.pi + np.arccos(np.clip(v / u**3, -1, 1))) / 3) - square / 3
        risks = np.array([risk, risk + null] if null else [events / total] * 2).clip(0, 1)
        variances = (risks * (1 - risks) / self.sizes).sum(axis=0)
        variances *= total / (total - self.is_stratified)
        distance = float(self.risks[1] - self.risks[0]) - null
        return distance / math.sqrt(max(float(self.weights**2 @ variances), 1e-300))

    def std_error(self) -> float:
        """Sato's (1989), which holds for blocks of any size. For one block it is Wald's."""
        (c, a), (n0, n1), total = self.events, self.sizes, self.sizes.sum(axis=0)
        p = (n1**2 * c - n0**2 * a + n1 * n0 * (n0 - n1) / 2) / total**2
        q = (a * (n0 - c) + c * (n1 - a)) / (2 * total)
        variance = (self.risks[1] - self.risks[0]) * p.sum() + q.sum()
        return math.sqrt(max(variance, 0)) / float((n1 * n0 / total).sum())

    def log_ratio_error(self) -> float | None:
        """Greenland and Robins's (1985)."""
        (c, a), (n0, n1), total = self.events, self.sizes, self.sizes.sum(axis=0)
        below = float((a * n0 / total).sum() * (c * n1 / total).sum())
        above = float(((n1 * n0 * (a + c) - a * c * total) / total**2).sum())
        return math.sqrt(above / below) if below else None


def chi_squared(task: Task, sample: AnalyticSample) -> FitResult:
    """There is no continuity correction. The interval inverts the test."""

    def test(row: Estimate, tables: _Tables, hypothesis: Hypothesis) -> None:
        z = tables.z(hypothesis.margin)
        row.test = row.interval_from = task.fit.method
        row.statistic, row.p_value = z**2, hypothesis.p_value(float(ndtr(z)), float(ndtr(-z)))

    return _estimate(task, sample, test)


def fisher(task: Task, sample: AnalyticSample) -> FitResult:
    """The interval is the score test's."""
    from scipy.stats import fisher_exact

    def test(row: Estimate, tables: _Tables, hypothesis: Hypothesis) -> None:
        side = {"lower": "less", "higher": "greater"}.get(hypothesis.alternative, "two-sided")
        table = np.column_stack([tables.events, tables.sizes - tables.events])[::-1].astype(int)
        row.test, row.p_value = task.fit.method, float(fisher_exact(table, side).pvalue)
        row.add_note("another_interval")

    return _estimate(task, sample, test)


def _estimate(
    task: Task, sample: AnalyticSample, test: Callable[[Estimate, _Tables, Hypothesis], None]
) -> FitResult:
    result, hypothesis = FitResult(), Hypothesis.of(task.fit)
    for merged, terms in comparisons(sample, task.fit.settings.contrasts):
        for term in terms:
            pair, row = term.alone(merged), term.row(merged)
            row.n = pair.size
            result.estimates.append(row)
            try:
                tables = _tables(pair, task.fit.has_block_effects, row)
            except NotEstimable as failure:
                row.fail_for(failure)
                continue
            _describe(row, pair, tables, hypothesis)
            test(row, tables, hypothesis)
    return result


def _tables(pair: AnalyticSample, is_stratified: bool, row: Estimate) -> _Tables:
    if not row.n_treatment or not row.n_control:
        raise NotEstimable("empty_side")
    blocks = group_codes(pair.block if is_stratified else np.zeros_like(pair.block))
    events, sizes = np.zeros((2, 2, blocks.max() + 1))
    np.add.at(events, (pair.arm, blocks), pair.outcome)
    np.add.at(sizes, (pair.arm, blocks), 1)
    if not (has_both := sizes.all(axis=0)).any():
        raise NotEstimable("no_block_has_both")
    if not has_both.all():
        row.add_note("blocks_add_nothing", people=int(sizes[:, ~has_both].sum()))
    return _Tables(events[:, has_both], sizes[:, has_both], is_stratified)


def _describe(row: Estimate, pair: AnalyticSample, tables: _Tables, hypothesis: Hypothesis) -> None:
    control, treatment = tables.risks.tolist()
    row.adjusted_mean_treatment, row.adjusted_mean_control = treatment, control
    row.estimate, row.std_error = (estimate := treatment - control), tables.std_error() or None
    hypothesis.mark(row)

    def p_value(distance: float) -> float:
        return 2 * float(ndtr(-abs(tables.z(estimate - distance))))

    set_interval(row, *invert_test(p_value, estimate, 1 / pair.size, hypothesis.uncovered), "score")
    set_risks(row, tables.log_ratio_error(), hypothesis.uncovered)
    sides = (Group.of(pair.outcome[pair.arm == arm]) for arm in (1, 0))
    set_effect_size(row, estimate, row.std_error, control, *sides, is_binary=True)
