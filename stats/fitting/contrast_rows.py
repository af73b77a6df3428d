"""Reads the rows of `results.estimates` off one fitted model."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from stats.arrays import Floats, Mask
from stats.design import Design
from stats.inference.clusters import require_replication
from stats.inference.coefficients import Coefficients, Test
from stats.inference.effect_sizes import Group, standardised
from stats.inference.randomisation import randomisation_p
from stats.inference.romano_wolf import null_statistics
from stats.inference.wild_bootstrap import WildBootstrap
from stats.methods.instrumental import WEAK_F
from stats.result_rows import Estimate, FitResult, NotEstimable
from stats.task import Task
from stats.terms import JOINT, Term
from trialhouse.estimate_notes import Note
from trialhouse.plan.methods import METHODS

Signs = dict[int, int]
"""The groups that a row compares, each with its sign."""


@dataclass
class Reader:
    """A model, or why there is none."""

    task: Task
    design: Design
    fitted: Coefficients | list[Note]
    subgroup: str | None
    levels: list[str]
    left_out: list[Note]
    """Notes on the rows that the model could not use."""

    def read_into(
        self, result: FitResult, terms: list[Term], part: str | None, has_joint: bool
    ) -> None:
        """Add the rows of some terms, and what Romano-Wolf needs of them."""
        contrasts: dict[int, Floats] = {}
        parts = [part, *self.task.fit.record.parts]
        for term in terms:
            for each in parts:
                for label, signs in self._comparisons():
                    row = self._row(term, each, label, signs)
                    if row.status == "ok":
                        contrasts[len(result.estimates)] = self._weights(term, signs)
                    result.estimates.append(row)
        if has_joint:
            result.estimates.append(self._joint())
        if self.task.pool and contrasts and isinstance(self.fitted, Coefficients):
            assert self.fitted.working
            sample, matrix = self.design.sample, np.array(list(contrasts.values()))
            statistics = null_statistics(
                self.fitted.working,
                sample.cluster if self.task.fit.sample.needs_cluster else sample.person,
                matrix[:, self.fitted.kept],
                matrix @ self.fitted.values[: matrix.shape[1]],
                self.task.pool,
            )
            for position, (observed, null) in zip(contrasts, statistics, strict=True):
                # The resampled t rests on a sandwich, which separation shrinks.
                if self.fitted.least_covariance is not None:
                    observed = min(observed, abs(result.estimates[position].statistic or 0))
                result.statistics[position] = observed, null

    def _comparisons(self) -> Iterator[tuple[str | None, Signs]]:
        if not self.levels:
            yield self.subgroup, {}
        for group, level in enumerate(self.levels):
            yield f"{self.subgroup} = {level}" if self.subgroup else None, {group: 1}
        for first, second in combinations(range(len(self.levels)), 2):
            label = f"{self.subgroup}: {self.levels[second]} - {self.levels[first]}"
            yield label, {second: 1, first: -1}

    def _weights(self, term: Term, signs: Signs) -> Floats:
        return np.asarray(sum(sign * self.design.weights(term, g) for g, sign in signs.items()))

    def _side(self, arm: int, group: int) -> Floats:
        sample = self.design.sample
        rows: Mask = self.design.groups[group] & (sample.arm == arm) & ~np.isnan(sample.outcome)
        return sample.outcome[rows]

    def _row(self, term: Term, part: str | None, label: str | None, signs: Signs) -> Estimate:
        sample, row = self.design.sample, term.row(self.design.sample, part)
        sizes = {a: [len(self._side(a, g)) for g in signs] for a in (term.treatment, term.control)}
        row.subgroup, row.n_treatment, row.n_control = label, *map(sum, sizes.values())
        if empty := [sample.arms[arm] for arm, each in sizes.items() if not min(each, default=0)]:
            reason = Note("empty_arms", arms=empty)
            row.fail("not_estimable" if self.left_out else "no_data", *self.left_out, reason)
            return row
        try:
            fitted = self._model_for(row, sizes, signs)
            test, scale = self._test(fitted, term, signs, part)
        except NotEstimable as reason:
            row.fail("not_estimable", *reason.notes)
            return row
        test.fill(row, self.task.fit.settings.alpha, scale)
        if any(1 in each for each in sizes.values()):
            row.add_note("single_participant")
        if len(signs) == 1 and (fitted.zero_part is None or not part):
            self._describe(row, fitted, term, *signs)
        self._retest(row, fitted, term, signs)
        return row

    def _model_for(self, row: Estimate, arms: Iterable[int], groups: Iterable[int]) -> Coefficients:
        if isinstance(self.fitted, list):
            raise NotEstimable.because(self.fitted)
        sample = self.design.sample
        if self.fitted.n_clusters:
            for arm, group in product(arms, groups):
                side = self.design.groups[group] & (sample.arm == arm)
                require_replication(sample, side, is_clustered=True)
        vars(row).update(self.fitted.columns)
        row.n_clusters = self.fitted.n_clusters
        row.add_notes(*self.fitted.notes)
        return self.fitted

    def _test(
        self, fitted: Coefficients, term: Term, signs: Signs, part: str | None
    ) -> tuple[Test, str]:
        weights = self._weights(term, signs)
        if fitted.zero_part is None or part == "count part":
            return fitted.test(weights), fitted.scale
        if part:
            return fitted.test(weights, fitted.zero_part), "log_odds_ratio"
        # Treatment moves both parts, so the headline is the log ratio of the adjusted means.
        if not fitted.identifies(weights):
            fitted.test(weights)
        value, gradient = 0.0, np.zeros(len(fitted.values))
        for group, sign in signs.items():
            for arm, side in ((term.treatment, sign), (term.control, -sign)):
                if not self._side(arm, group).any():
                    raise NotEstimable("only_zeros")
                mean, slope = self._margin(fitted, arm, group)
                value, gradient = value + side * math.log(mean), gradient + side * slope / mean
        return Test(value, fitted.usable_error(gradient), None), fitted.scale

    def _joint(self) -> Estimate:
        sample = self.design.sample
        row = Estimate(term=JOINT, n=sample.size)
        try:
            contrasts = [self.design.arm_weights(arm, 0) for arm in range(1, len(sample.arms))]
            fitted = self._model_for(row, range(len(sample.arms)), [0])
            row.statistic, row.p_value, row.df = fitted.joint_test(contrasts)
        except NotEstimable as reason:
            row.fail("not_estimable", *reason.notes)
        return row

    def _margin(self, fitted: Coefficients, arm: int, group: int) -> tuple[float, Floats]:
        """The group's mean prediction had everyone been in one arm, and its gradient."""
        design, rows = self.design, self.design.groups[group]
        assigned = design.assigned_to(arm, group)
        if fitted.margin:
            return fitted.margin(assigned, rows)
        weights = None if design.row_weights is None else design.row_weights[rows]
        shift = np.average(assigned - design.columns[rows], axis=0, weights=weights)
        return float(
            np.average(design.sample.outcome[rows], weights=weights) + shift @ fitted.values
        ), shift

    def _describe(self, row: Estimate, fitted: Coefficients, term: Term, group: int) -> None:
        """Add the adjusted means, the marginal effect and the effect size."""
        assert row.estimate is not None
        design, is_binary = self.design, self.design.sample.is_binary
        treatment, control = self._side(term.treatment, group), self._side(term.control, group)
        control_mean, difference, error = float(control.mean()), row.estimate, row.std_error
        shift = (
            design.assigned_to(term.control, group) - design.columns[design.groups[group]]
        ).mean(axis=0)
        if fitted.first_stage_f:
            row.first_stage_f = fitted.first_stage_f[group]
            if row.first_stage_f is not None and row.first_stage_f < WEAK_F:
                row.add_note("weak_first_stage", limit=WEAK_F)
            if is_binary:
                return
        elif fitted.identifies(shift):
            treatment_mean, first = self._margin(fitted, term.treatment, group)
            control_mean, second = self._margin(fitted, term.control, group)
            row.adjusted_mean_treatment, row.adjusted_mean_control = treatment_mean, control_mean
            if fitted.scale != "difference":
                difference = row.marginal_effect = treatment_mean - control_mean
                is_known = np.isfinite(first).all()
                error = row.marginal_effect_se = (
                    fitted.std_error(first - second) if is_known else None
                )
        elif fitted.scale != "difference":
            return
        size = standardised(
            difference, control_mean, Group.of(treatment), Group.of(control), is_binary
        )
        row.effect_size, row.effect_size_wwc, row.effect_size_kind = (
            size.value,
            size.corrected,
            size.kind,
        )
        row.effect_size_se = error * size.per_unit if error and size.per_unit else None
        if size.value is None:
            row.add_note(f"no_{size.kind}")

    def _retest(self, row: Estimate, fitted: Coefficients, term: Term, signs: Signs) -> None:
        """Replace the p-value by the kind that the plan asks for."""
        fit, sample = self.task.fit, self.design.sample
        test, draws = fit.settings.test, fit.settings.replications
        if test == "wald" or (test == "randomisation" and self.subgroup):
            return
        random = self.task.random(test, row.term, row.subgroup)
        row.test, row.replications = test, draws
        if test == "randomisation":
            used = METHODS[row.method or fit.method]
            has_blocks = fit.has_block_effects and used.blocks == "effects"
            row.p_value = randomisation_p(self.design, term, has_blocks, draws, random)
            return
        assert fitted.working and row.estimate is not None
        clusters = sample.cluster if fit.sample.needs_cluster else sample.person
        weights = self._weights(term, signs)[fitted.kept]
        bootstrap = WildBootstrap(fitted.working, weights, clusters, draws, random)
        row.p_value = bootstrap.p_value(row.estimate)
        gaps = (bootstrap.reach(fit.settings.alpha, direction) for direction in (1, -1))
        row.ci_low, row.ci_high = (None if gap is None else row.estimate - gap for gap in gaps)
        if None in (row.ci_low, row.ci_high):
            row.add_note("unbounded_interval")
