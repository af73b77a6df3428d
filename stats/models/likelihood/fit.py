"""Fits a logit or count model with block effects and Stata's robust errors."""

import math
from dataclasses import replace

import numpy as np

from stats.arrays import Codes, Floats, Mask, dummies, group_codes
from stats.inference.coefficients import Coefficients, LeaveOut, Working, cluster_sums
from stats.models.likelihood.families import Count, Family, Logit
from stats.models.likelihood.newton import Likelihood, NoDispersion, nudged
from stats.models.linear import fit_linear
from stats.result_rows import CountFit, FitRow, ModelFit, NotEstimable
from trialhouse.estimate_notes import Note

_EXTREME = 16
_LARGEST_COUNT = 10


def fit_likelihood(
    family: Family,
    outcome: Floats,
    columns: Floats,
    *,
    se: str,
    blocks: Codes | None = None,
    clusters: Codes | None = None,
    weights: Floats | None = None,
    essential: int | None = None,
) -> Coefficients:
    """As `fit_linear`. A logit turns to Firth's on separation, and counts with no excess variance
    to Poisson. LeaveOut names rows that are predicted perfectly."""
    groups = np.zeros(len(outcome), np.intp) if blocks is None else group_codes(blocks)
    _check_outcome(family, outcome, groups)
    linear = fit_linear(outcome, columns, se="hc0", blocks=groups, essential=essential)
    weights = np.ones(len(outcome)) if weights is None else weights / weights.mean()
    model = _Model(family, outcome, columns, linear.kept, groups, weights)
    notes = []
    try:
        model.maximise()
    except NoDispersion:
        assert isinstance(family, Count)
        model = _Model(
            replace(family, has_dispersion=False), outcome, columns, linear.kept, groups, weights
        )
        model.maximise()
        notes.append(Note("switched_to_poisson"))
    if (separated := model.separated()).any():
        if isinstance(family, Count):
            raise LeaveOut(separated, "predicted_zeros")
        model = _Model(Logit(is_penalised=True), outcome, columns, linear.kept, groups, weights)
        model.maximise()
        notes.append(Note("switched_to_firth"))
    # Under separation the residuals vanish, and a sandwich with them.
    is_firth = model.family.is_penalised
    fit = model.coefficients("classical" if is_firth and se != "cluster" else se, clusters)
    fit.least_covariance = fit.model_covariance if is_firth else None
    return replace(fit, unidentified=linear.unidentified, notes=notes)


def _check_outcome(family: Family, outcome: Floats, blocks: Codes) -> None:
    if outcome.min() < 0:
        raise NotEstimable("negative_counts")
    if family.has_zero_part and (outcome.min() > 0 or np.any(outcome % 1)):
        raise NotEstimable("not_two_part")
    means = (np.bincount(blocks, outcome) / np.bincount(blocks))[blocks]
    constant = (means == 0) | ((means == 1) & isinstance(family, Logit))
    if constant.any() and not family.is_penalised:
        raise LeaveOut(constant, "constant_blocks")


class _Model:
    """Its parameters are for standardised columns, then block dummies, then the other parts."""

    def __init__(
        self,
        family: Family,
        outcome: Floats,
        columns: Floats,
        kept: list[int],
        blocks: Codes,
        weights: Floats,
    ) -> None:
        self.method, self.family = family.method, family
        self.columns, self.kept, self.blocks = columns, kept, blocks
        self.centre, self.scale = columns[:, kept].mean(axis=0), columns[:, kept].std(axis=0)
        self.dummies = dummies(blocks)
        designs = self._designs(columns, np.ones(len(outcome), bool))
        self.likelihood = Likelihood(self.family, outcome, designs, weights)
        self.parameters = np.zeros(sum(design.shape[1] for design in designs))

    def _designs(self, columns: Floats, rows: Mask) -> list[Floats]:
        standard, ones = (
            (columns[:, self.kept] - self.centre) / self.scale,
            np.ones((len(columns), 1)),
        )
        return [
            np.column_stack([standard, self.dummies[rows]]),
            *[np.column_stack([standard, ones])] * self.family.has_zero_part,
            *[ones] * self.family.has_dispersion,
        ]

    def maximise(self) -> None:
        likelihood, width = self.likelihood, self.likelihood.designs[0].shape[1]
        if isinstance(self.family, Count):
            poisson = replace(likelihood, family=Count(False), designs=likelihood.designs[:1])
            self.parameters[len(self.kept) : width] = math.log(likelihood.outcome.mean())
            self.parameters[:width] = poisson.maximise(self.parameters[:width])
            if self.family == poisson.family or self.separated().any():
                return
        self.parameters = likelihood.maximise(self.parameters)

    def separated(self) -> Mask:
        """The rows whose outcome some combination of columns predicts without error."""
        index, design = self.likelihood.predictors(self.parameters)[0], self.likelihood.designs[0]
        if isinstance(self.family, Count):
            extreme = (index < -_EXTREME) & (self.likelihood.outcome == 0)
            extreme &= not (self.family.has_zero_part and self.parameters[design.shape[1] :].any())
        else:
            extreme = (np.abs(index) > _EXTREME) & (not self.family.is_penalised)
        is_needed = extreme.any() and np.linalg.matrix_rank(design[~extreme]) < design.shape[1]
        return np.asarray(extreme & is_needed)

    def coefficients(self, se: str, clusters: Codes | None) -> Coefficients:
        likelihood, parameters = self.likelihood, self.parameters
        information = likelihood.information(parameters)
        values, vectors = np.linalg.eigh(information)
        inverse = vectors / np.maximum(np.abs(values), 1e-9) @ vectors.T
        slopes = likelihood.slopes(parameters, information)
        scores = np.column_stack(
            [d * s[:, None] for d, s in zip(likelihood.designs, slopes, strict=True)]
        )
        if se == "cluster":
            assert clusters is not None
            scores = cluster_sums(scores, clusters)
        influence = scores @ inverse
        correction = 1 if se == "hc0" else len(scores) / (len(scores) - 1)
        covariance = inverse if se == "classical" else influence.T @ influence * correction

        # The result leads with the design's own columns, for each part, and ends with the raw ones.
        width, kept = self.columns.shape[1], np.array(self.kept, np.intp)
        starts = [0, likelihood.designs[0].shape[1]][: 1 + self.family.has_zero_part]
        mapping = np.vstack(
            [np.zeros((width * len(starts), len(parameters))), np.eye(len(parameters))]
        )
        for part, start in enumerate(starts):
            mapping[part * width + kept, start + np.arange(len(kept))] = 1 / self.scale
        curvature = np.maximum(likelihood.curvatures(parameters)[0][0], 1e-12)
        return Coefficients(
            mapping @ parameters,
            mapping @ covariance @ mapping.T,
            df=None,
            kept=self.kept,
            unidentified=np.zeros((0, width)),
            n_clusters=len(scores) if se == "cluster" else None,
            negligible=1e-9,
            working=Working(self.columns[:, kept], curvature, slopes[0], self.blocks),
            scale="log_odds_ratio" if isinstance(self.family, Logit) else "log_rate_ratio",
            margin=lambda columns, rows: self._margin(columns, rows, width * len(starts)),
            zero_part=width if self.family.has_zero_part else None,
            model_covariance=mapping @ inverse @ mapping.T,
            columns={"method": self.method, "se": se},
            diagnostics=self._diagnostics(),
        )

    def _margin(self, columns: Floats, rows: Mask, leading: int) -> tuple[float, Floats]:
        designs = self._designs(columns, rows)
        predictors = self.likelihood.predictors(self.parameters, designs)
        shares = self.likelihood.weights[rows] / self.likelihood.weights[rows].sum()
        slopes = nudged(self.family.mean, predictors)
        gradient = [
            design.T @ (shares * slope) for design, slope in zip(designs, slopes, strict=True)
        ]
        return float(shares @ self.family.mean(predictors)), np.concatenate(
            [np.zeros(leading), *gradient]
        )

    def _diagnostics(self) -> list[FitRow]:
        likelihood, size = self.likelihood, len(self.parameters)
        outcome, value = likelihood.outcome, likelihood.value(self.parameters)
        rows: list[FitRow] = [
            ModelFit(
                method=self.method,
                n=len(outcome),
                parameters=size,
                log_likelihood=value,
                aic=2 * size - 2 * value,
                bic=math.log(len(outcome)) * size - 2 * value,
                dispersion=math.exp(self.parameters[-1]) if self.family.has_dispersion else None,
            )
        ]
        if isinstance(self.family, Logit) or np.any(outcome % 1):
            return rows
        predictors = likelihood.predictors(self.parameters)
        predicted = [
            float(np.exp(self.family.log_likelihood(0 * outcome + count, predictors)[0]).mean())
            for count in range(_LARGEST_COUNT)
        ]
        capped = np.minimum(outcome, _LARGEST_COUNT)
        return rows + [
            CountFit(
                method=self.method,
                count=count,
                observed=float(np.mean(capped == count)),
                predicted=share,
            )
            for count, share in enumerate([*predicted, max(1 - sum(predicted), 0)])
        ]
