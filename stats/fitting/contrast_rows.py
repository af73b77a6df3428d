"""Reads the rows of `results.estimates` off one fitted model."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from stats.arrays import Floats
from stats.design import Design
from stats.fitting.means import describe, margin
from stats.fitting.retests import retest
from stats.inference import cautions
from stats.inference.clusters import require_replication
from stats.inference.coefficients import Coefficients
from stats.inference.romano_wolf import null_statistics
from stats.inference.wald import Test, set_interval
from stats.result_rows import FAILURES, Estimate, FitResult, NotEstimable, reasons
from stats.task import Task
from stats.terms import JOINT, Term
from trialhouse.estimate_notes import Note

Signs = dict[int, int]
"""The groups that a row compares, each with its sign."""

_FEWEST_TO_RESAMPLE = 5
_BESIDE = {"few_clusters": "cr2", "uncorrected_errors": "hc1"}
"""The cautions whose remedy is worked out too, with the errors that it has."""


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
    with_errors: Callable[[str], Coefficients]
    """The same model with another `se`."""

    def read_into(
        self, result: FitResult, terms: list[Term], part: str | None, has_joint: bool
    ) -> None:
        """Add the rows of some terms, and what Romano-Wolf needs of them."""
        resampled: dict[int, tuple[Floats, Test]] = {}
        for term, each in product(terms, [part, *self.task.fit.record.parts]):
            for label, signs in self._comparisons():
                row = self._row(term, each, label, signs)
                if self._is_resampled(row, term, signs):
                    assert isinstance(self.fitted, Coefficients)
                    weights = self._weights(term, signs)
                    test = self.fitted.lever(weights), self.fitted.test(weights)
                    resampled[len(result.estimates)] = test
                result.estimates.append(row)
        if has_joint:
            result.estimates.append(self._joint())
        if resampled:
            assert isinstance(self.fitted, Coefficients) and self.fitted.sandwich
            tests = list(resampled.values())
            drawn = null_statistics(self.task, self.design.sample, self.fitted.sandwich, tests)
            result.statistics |= zip(resampled, drawn, strict=True)

    def _is_resampled(self, row: Estimate, term: Term, signs: Signs) -> bool:
        """With a handful of events on a side, draws say little about the statistic."""
        if row.status != "ok" or self.task.fit.settings.adjust != "romano_wolf":
            return False
        is_binary = self.design.sample.is_binary
        return all(
            min(np.count_nonzero(side), np.count_nonzero(side - is_binary)) >= _FEWEST_TO_RESAMPLE
            for side in self._sides(term, signs)
        )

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

    def _sides(self, term: Term, groups: Iterable[int]) -> list[Floats]:
        return [self.design.side(a, g) for a in (term.treatment, term.control) for g in groups]

    def _row(self, term: Term, part: str | None, label: str | None, signs: Signs) -> Estimate:
        design, sample = self.design, self.design.sample
        row = term.row(sample, part)
        sizes = {a: [len(design.side(a, g)) for g in signs] for a in (term.treatment, term.control)}
        row.subgroup, row.n_treatment, row.n_control = label, *map(sum, sizes.values())
        if empty := [sample.arms[arm] for arm, each in sizes.items() if not min(each, default=0)]:
            reason = Note("empty_arms", arms=empty)
            row.fail("not_estimable" if self.left_out else "no_data", *self.left_out, reason)
            return row
        try:
            fitted = self._model_for(row, sizes, signs)
            for group in signs:
                self._require_effect(fitted, term, group, part, len(signs) > 1)
            test, scale = self._test(fitted, term, signs, part)
            profile = self._profile(fitted, term, signs)
        except FAILURES as failure:
            row.fail("not_estimable", *reasons(failure))
            return row
        test.fill(row, self.task.fit.settings.alpha, scale)
        if profile:
            _use_profile(row, *profile)
        if any(1 in each for each in sizes.values()):
            row.add_note("single_participant")
        if len(signs) == 1 and (fitted.zero_part is None or not part):
            describe(row, design, fitted, term, *signs)
        weights = self._weights(term, signs)
        retest(self.task, design, fitted, term, weights, row)
        if row.test != "randomisation":
            row.add_notes(*cautions.of_the_shape(self.task.fit, fitted, weights))
        if row.test == "wald":
            for note in cautions.of_a_contrast(self.task.fit, fitted, weights, row.df):
                row.add_notes(note)
                if (se := _BESIDE.get(note.code)) and se in self.task.fit.errors.kinds:
                    with suppress(*FAILURES):
                        _set_beside(
                            row,
                            se,
                            self._test(self.with_errors(se), term, signs, part)[0],
                            self.task.fit.settings.alpha,
                        )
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

    def _require_effect(
        self, fitted: Coefficients, term: Term, group: int, part: str | None, is_compared: bool
    ) -> None:
        """What rests on an effect that cannot be estimated cannot be either."""
        try:
            if is_compared:
                self._test(fitted, term, {group: 1}, part)
            # Covariates lend residuals to a group whose outcome never varies, but no information.
            is_constant = not np.ptp(np.concatenate(self._sides(term, [group])))
            if is_constant and fitted.robust_covariance is None and not fitted.profile:
                raise NotEstimable("no_variation")
        except NotEstimable as failure:
            failure.notes[:0] = [Note("rests_on_a_group")] * is_compared
            raise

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
                if not self.design.side(arm, group).any():
                    raise NotEstimable("only_zeros")
                mean, slope = margin(self.design, fitted, arm, group)
                value, gradient = value + side * math.log(mean), gradient + side * slope / mean
        df = fitted.df_of(gradient) if fitted.df_of else None
        return Test(value, fitted.usable_error(gradient), df), fitted.scale

    def _profile(
        self, fitted: Coefficients, term: Term, signs: Signs
    ) -> tuple[float | None, float | None, float] | None:
        """For Firth's logit, when everyone on a side has the same outcome."""
        if not fitted.profile or all(np.ptp(side) for side in self._sides(term, signs)):
            return None
        weights = fitted.padded(self._weights(term, signs))
        return fitted.profile(weights, self.task.fit.settings.alpha)

    def _joint(self) -> Estimate:
        sample, fit = self.design.sample, self.task.fit
        row, arms = Estimate(term=JOINT, n=sample.size), range(len(sample.arms))
        try:
            contrasts = [self.design.arm_weights(arm, 0) for arm in arms[1:]]
            fitted = self._model_for(row, arms, [0])
            row.statistic, row.p_value, row.df = fitted.joint_test(contrasts)
        except NotEstimable as reason:
            row.fail("not_estimable", *reason.notes)
            return row
        notes = [
            note
            for each in contrasts
            for note in (
                *cautions.of_the_shape(fit, fitted, each),
                *cautions.of_a_contrast(fit, fitted, each, row.df),
            )
        ]
        row.add_notes(*{note.code: note for note in notes}.values())
        if fit.settings.test != "wald":
            row.add_note("wald_instead")
        return row


def _use_profile(row: Estimate, low: float | None, high: float | None, p_value: float) -> None:
    """The profile knows nothing of clusters, so with them it can only widen Wald's interval."""
    assert row.ci_low is not None and row.ci_high is not None and row.p_value is not None
    source = "profile_likelihood"
    if row.n_clusters:
        low, high = low and min(low, row.ci_low), high and max(high, row.ci_high)
        p_value, source = max(p_value, row.p_value), "wald"
    row.p_value, row.test = p_value, source
    set_interval(row, low, high, source)
    row.add_note("widened_by_profile" if row.n_clusters else "profile_likelihood")


def _set_beside(row: Estimate, se: str, test: Test, alpha: float) -> None:
    row.remedy_se, row.remedy_p_value = se, test.p_value
    row.remedy_ci_low, row.remedy_ci_high = low, high = test.interval(alpha)
    if row.ratio and high < 700:
        row.add_note("ratio_beside", se=se, low=math.exp(low), high=math.exp(high), p=test.p_value)
    else:
        row.add_note("beside", se=se, low=low, high=high, p=test.p_value)
