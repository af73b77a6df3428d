"""The impact estimates of one fit: each term, in the whole sample and in each subgroup."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from stats.arrays import Floats, Mask
from stats.design import Design
from stats.effect_sizes import UNDEFINED, standardised
from stats.inference import Coefficients
from stats.linear import fit_linear
from stats.results import Estimate, NotEstimable
from stats.sample import AnalyticSample
from stats.terms import Term, comparisons
from trialhouse.plan.fits import Fit
from trialhouse.text import listing


def estimate_impacts(fit: Fit, sample: AnalyticSample) -> list[Estimate]:
    """Every estimate that a fit calls for. One that cannot be made says why."""
    estimates: list[Estimate] = []
    for merged, terms in comparisons(sample, fit.settings.contrasts):
        for subgroup in [None, *fit.settings.subgroups]:
            model = _Model(fit, merged, subgroup)
            for term in terms:
                estimates += model.estimates(term)
    return estimates


class _Model:
    """One regression, and the rows that are read off it."""

    def __init__(self, fit: Fit, sample: AnalyticSample, subgroup: str | None) -> None:
        self.fit, self.subgroup = fit, subgroup
        if subgroup:
            sample = sample.take(~sample.baseline[subgroup].is_missing)
        self.sample = sample
        self.groups: dict[str, Mask] = (
            sample.baseline[subgroup].groups() if subgroup else {"": np.ones(sample.size, bool)}
        )
        covariates = [name for name in fit.covariates if name != subgroup]
        self.design = Design(sample, covariates, list(self.groups.values()))
        self.fitted: Coefficients | NotEstimable
        try:
            self.fitted = self._solve()
        except NotEstimable as reason:
            self.fitted = reason

    def _solve(self) -> Coefficients:
        sample, design = self.sample, self.design
        if not sample.size:
            raise NotEstimable("Nobody is in the analytic sample.")
        if np.ptp(sample.outcome) == 0:
            raise NotEstimable("Everyone in the analytic sample has the same outcome.")
        fitted = fit_linear(
            sample.outcome,
            design.columns,
            se=self.fit.se,
            blocks=sample.block if self.fit.sample.needs_block else None,
            clusters=sample.cluster,
            essential=design.essential,
        )
        if omitted := design.omitted(fitted.kept):
            fitted.notes.append(f"Constant or collinear, and so left out: {listing(omitted)}.")
        return fitted

    def estimates(self, term: Term) -> Iterator[Estimate]:
        levels = list(self.groups)
        if not levels:
            note = f"Nobody in the analytic sample has `{self.subgroup}`."
            yield Estimate(term=term.name, subgroup=self.subgroup, status="no_data", note=note)
        for group, level in enumerate(levels):
            label = f"{self.subgroup} = {level}" if self.subgroup else None
            row = self._tested(term, label, [group], self.design.weights(term, group))
            if row.status == "ok":
                self._describe(row, term, group)
            yield row
        for first, second in combinations(range(len(levels)), 2):
            label = f"{self.subgroup}: {levels[second]} - {levels[first]}"
            weights = self.design.weights(term, second) - self.design.weights(term, first)
            yield self._tested(term, label, [first, second], weights)

    def _side(self, arm: int, group: int) -> Floats:
        rows: Mask = self.design.groups[group] & (self.sample.arm == arm)
        return self.sample.outcome[rows]

    def _tested(
        self, term: Term, label: str | None, groups: list[int], weights: Floats
    ) -> Estimate:
        sizes = {
            arm: [len(self._side(arm, group)) for group in groups]
            for arm in (term.treatment, term.control)
        }
        row = Estimate(
            term=term.name,
            subgroup=label,
            n=self.sample.size,
            n_treatment=sum(sizes[term.treatment]),
            n_control=sum(sizes[term.control]),
        )
        if empty := [self.sample.arms[arm] for arm, counts in sizes.items() if 0 in counts]:
            row.status = "no_data"
            row.add_note(f"Nobody in {listing(f'`{arm}`' for arm in empty)} is in this comparison.")
            return row
        try:
            if isinstance(self.fitted, NotEstimable):
                raise self.fitted
            test = self.fitted.test(weights)
        except NotEstimable as reason:
            row.status, row.note = "not_estimable", str(reason)
            return row
        row.estimate, row.std_error, row.df = test.estimate, test.std_error, test.df
        row.ci_low, row.ci_high = test.interval(self.fit.settings.alpha)
        row.p_value, row.n_clusters = test.p_value, self.fitted.n_clusters
        for note in self.fitted.notes:
            row.add_note(note)
        if any(1 in counts for counts in sizes.values()):
            row.add_note("One side has a single participant, so the standard error is too small.")
        return row

    def _describe(self, row: Estimate, term: Term, group: int) -> None:
        """Add adjusted means and the effect size."""
        assert isinstance(self.fitted, Coefficients) and row.estimate is not None
        rows = self.design.groups[group]
        moved = self.design.assigned_to(term.control, group) - self.design.columns[rows]
        shift = moved.mean(axis=0)
        control = self._side(term.control, group)
        control_mean = float(control.mean())
        if self.fitted.identifies(shift):
            control_mean = float(self.sample.outcome[rows].mean() + shift @ self.fitted.values)
            row.adjusted_mean_control = control_mean
            row.adjusted_mean_treatment = control_mean + row.estimate
        treatment = self._side(term.treatment, group)
        size = standardised(row.estimate, control_mean, treatment, control, self.sample.is_binary)
        row.effect_size, row.effect_size_wwc = size.value, size.corrected
        row.effect_size_kind = size.kind
        if size.value is None:
            row.add_note(UNDEFINED[size.kind])
