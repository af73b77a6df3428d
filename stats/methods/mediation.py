"""Total, direct and indirect effects through one mediator at a time."""

import math

import numpy as np

from stats.arrays import Floats
from stats.design import Design
from stats.inference.clusters import require_replication
from stats.inference.resampling import bootstrap_weights, finite_draws
from stats.inference.wald import set_interval
from stats.models.batched import BatchedFit, BatchedModel, inverse_link
from stats.models.linear import fit_linear
from stats.result_rows import FAILURES, Estimate, FitResult, NotEstimable
from stats.sample import AnalyticSample
from stats.task import Task
from stats.terms import Term, comparisons
from trialhouse.plan.expressions.parser import Reference
from trialhouse.plan.methods import Link

_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(9)


def estimate_mediation(task: Task, sample: AnalyticSample) -> FitResult:
    """Three rows for each term and mediator, on those who have both it and the outcome."""
    result = FitResult()
    for merged, terms in comparisons(sample, task.fit.settings.contrasts):
        for mediator in task.fit.inputs:
            measured = merged.take(~merged.inputs[mediator.column].is_missing)
            for term in terms:
                parts = (
                    f"{kind} {mediator.name}"
                    for kind in ("indirect via", "direct beside", "total with")
                )
                rows = [term.row(measured, part) for part in parts]
                try:
                    _estimate(task, measured, mediator, term, rows)
                except FAILURES as failure:
                    for row in rows:
                        row.fail_for(failure)
                result.estimates += rows
    return result


def _estimate(
    task: Task, sample: AnalyticSample, mediator: Reference, term: Term, rows: list[Estimate]
) -> None:
    fit, alpha = task.fit, task.fit.settings.alpha
    if not rows[0].n_treatment or not rows[0].n_control:
        raise NotEstimable("empty_side_of_mediation")
    for arm in (term.treatment, term.control):
        require_replication(sample, sample.arm == arm, fit.is_clustered)
    if fit.link is Link.LOG and sample.outcome.min() < 0:
        raise NotEstimable("negative_counts")
    paths = _MediationModels(task, sample, mediator, term)
    (point,) = paths.effects(np.ones((1, sample.size)))
    if not np.isfinite(point).all():
        raise NotEstimable("separated_mediation")
    random = task.random("bootstrap", term.name, mediator.name)
    batches = bootstrap_weights(sample, fit.is_clustered, fit.settings.replications, random)
    draws, failed = finite_draws(np.concatenate([paths.effects(counts) for counts in batches]))
    for row, estimate, own in zip(rows, point, draws.T, strict=True):
        row.estimate, row.std_error = float(estimate), float(own.std(ddof=1))
        # These order statistics leave out zero just when the p below is under alpha.
        outer = math.ceil(alpha * (len(own) + 1) / 2 - 1e-9) - 2
        ends = np.sort(own)[[outer, -1 - outer]].tolist() if outer >= 0 else [None, None]
        set_interval(row, ends[0], ends[1], "bootstrap")
        beyond = min(np.count_nonzero(own <= 0), np.count_nonzero(own >= 0))
        row.p_value = min(1, 2 * (1 + int(beyond)) / (len(own) + 1))
        row.p_value_is_bound = not beyond
        row.test, row.replications, row.failed_draws = (
            "bootstrap",
            fit.settings.replications,
            failed,
        )
        row.add_note("mediator_wave", wave=mediator.wave)


class _MediationModels:
    """The mediator's model and the outcome's, without an interaction between arm and mediator."""

    def __init__(self, task: Task, sample: AnalyticSample, mediator: Reference, term: Term) -> None:
        fit, blocks = task.fit, task.blocks(sample)
        own = [name for name in fit.mediator_baselines if name == mediator.name]
        covariates = list(dict.fromkeys([*fit.covariates, *own]))
        design = Design(sample, covariates, [np.ones(sample.size, bool)])
        values = sample.inputs[mediator.column]
        self.mediator, self.link = values.values, fit.link
        linear = fit_linear(
            self.mediator, design.columns, se="hc0", blocks=blocks, essential=design.essential
        )
        linear.test(design.weights(term, 0))
        assert linear.df
        self.inflation = sample.size / linear.df
        columns = design.columns[:, linear.kept]
        self.arms = sum(column < design.essential for column in linear.kept)
        # How each row's arm columns would change on the control side, and on the treatment side.
        self.arm_shifts = [
            (design.assigned_to(arm, 0)[:, linear.kept] - columns)[:, : self.arms].T
            for arm in (term.control, term.treatment)
        ]
        is_logit = values.is_binary and fit.link is not Link.IDENTITY
        self.mediator_link = Link.LOGIT if is_logit else Link.IDENTITY
        self.mediator_model = BatchedModel(self.mediator_link, self.mediator, columns, blocks)
        self.outcome_model = BatchedModel(
            fit.link, sample.outcome, np.column_stack([columns, self.mediator]), blocks
        )
        self.warm_start: tuple[BatchedFit | None, BatchedFit | None] = (None, None)

    def effects(self, counts: Floats) -> Floats:
        """The natural indirect and direct effects and their sum, in the outcome's units.

        The mediation formula of Imai, Keele and Yamamoto (2010). `counts` is (draws, n), and the
        result (draws, 3).
        """
        mediator_fit = self.mediator_model.fit(counts, self.warm_start[0])
        outcome_fit = self.outcome_model.fit(counts, self.warm_start[1])
        # The first call is for the estimate, from which every draw then starts.
        self.warm_start = (self.warm_start[0] or mediator_fit, self.warm_start[1] or outcome_fit)
        shares, slope = counts / counts.sum(axis=1, keepdims=True), outcome_fit.coefficients[:, -1:]
        variance = (shares * (self.mediator - mediator_fit.index) ** 2).sum(
            axis=1, keepdims=True
        ) * self.inflation

        def mean(side: int, mediator_side: int) -> Floats:
            """Had everyone been on one side, with the mediator that they would have on another."""
            index = (
                outcome_fit.index
                + outcome_fit.coefficients[:, : self.arms] @ self.arm_shifts[side]
                - slope * self.mediator
            )
            expected = (
                mediator_fit.index
                + mediator_fit.coefficients[:, : self.arms] @ self.arm_shifts[mediator_side]
            )
            if self.mediator_link is Link.LOGIT:
                probability = inverse_link(Link.LOGIT, expected)
                with_it, without = (
                    inverse_link(self.link, each) for each in (index + slope, index)
                )
                means = probability * with_it + (1 - probability) * without
            elif self.link is Link.LOGIT:
                index, sd = index + slope * expected, slope * np.sqrt(variance)
                nodes = zip(_NODES, _NODE_WEIGHTS / _NODE_WEIGHTS.sum(), strict=True)
                means = np.asarray(
                    sum(
                        weight * inverse_link(Link.LOGIT, index + node * sd)
                        for node, weight in nodes
                    )
                )
            else:
                lognormal = slope**2 * variance / 2 if self.link is Link.LOG else 0
                means = inverse_link(self.link, index + slope * expected + lognormal)
            return np.asarray((shares * means).sum(axis=1))

        neither, direct, both = mean(0, 0), mean(1, 0), mean(1, 1)
        return np.column_stack([both - direct, direct - neither, both - neither])
