"""Fits a logit or count model with block effects and Stata's robust errors."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stats.arrays import Codes, Floats, Mask, group_codes
from stats.inference.coefficients import Coefficients, LeaveOut
from stats.inference.sandwich import CLUSTERED
from stats.inference.scores import Vcov, sandwich_vcov
from stats.inference.weighted_fit import WeightedFit
from stats.models.likelihood.diagnostics import diagnostics
from stats.models.likelihood.families import Count, Family, Logit
from stats.models.likelihood.newton import Likelihood, NoDispersion, central_differences
from stats.models.likelihood.profile import penalised_profile
from stats.models.model_matrix import ModelMatrix, invert_information
from stats.result_rows import NotEstimable
from trialhouse.estimate_notes import Note

_EXTREME = 16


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
    nuisance: Sequence[int] = (),
    offset: Floats | None = None,
) -> Coefficients:
    """As `fit_linear`. Counts with no excess variance turn to Poisson.

    LeaveOut names the rows that blocks or the `nuisance` columns predict perfectly. On any other
    separation a logit turns to Firth's.
    """
    if outcome.min() < 0:
        raise NotEstimable("negative_counts")
    if family.has_zero_part and (outcome.min() > 0 or np.any(outcome % 1)):
        raise NotEstimable("not_two_part")
    if not family.is_penalised:
        leave_out_predicted(outcome, columns[:, list(nuisance)], blocks, isinstance(family, Logit))
    fixed = ModelMatrix(outcome, columns, blocks, essential)
    weights = np.ones(len(outcome)) if weights is None else weights / weights.mean()
    notes = []
    try:
        model = _Model(family, outcome, fixed, weights, offset)
    except NoDispersion:
        assert isinstance(family, Count)
        model = _Model(replace(family, has_dispersion=False), outcome, fixed, weights, offset)
        notes.append(Note("switched_to_poisson"))
    if (separated := model.separated()).any():
        if isinstance(family, Count):
            raise LeaveOut(separated, "predicted_zeros")
        if nuisance:
            without_arms = ModelMatrix(outcome, columns[:, list(nuisance)], blocks, 0)
            if (rows := _Model(family, outcome, without_arms, weights, None).separated()).any():
                raise LeaveOut(rows, "predicted_outcomes")
        model = _Model(Logit(is_penalised=True), outcome, fixed, weights, None)
        notes.append(Note("switched_to_firth"))
    # Under separation the residuals vanish, and a sandwich with them.
    is_firth = model.family.is_penalised
    fit = model.coefficients("classical" if is_firth and se not in CLUSTERED else se, clusters)
    if is_firth:
        fit.least_covariance, fit.robust_covariance = fit.model_covariance, None
        mapping = fixed.mapping(len(model.parameters))
        fit.profile = lambda combination, alpha: penalised_profile(
            model.likelihood, model.parameters, combination @ mapping, alpha
        )
    fit.notes = notes
    return fit


def leave_out_predicted(
    outcome: Floats, nuisance: Floats, blocks: Codes | None, is_binary: bool
) -> None:
    """Raise for a block, or one value of a dummy, whose outcomes are all 0 or, if binary, all 1."""

    def is_certain(means: Floats) -> Mask:
        return np.asarray((means == 0) | ((means == 1) & is_binary))

    groups = np.zeros(len(outcome), np.intp) if blocks is None else group_codes(blocks)
    if (rows := is_certain(np.bincount(groups, outcome) / np.bincount(groups))[groups]).any():
        raise LeaveOut(rows, "constant_blocks")
    flags = nuisance[:, ((nuisance == 0) | (nuisance == 1)).all(axis=0)]
    flags = np.column_stack([flags, 1 - flags])
    certain = flags[:, is_certain(outcome @ flags / np.maximum(flags.sum(axis=0), 1))]
    if (rows := np.asarray(certain.any(axis=1))).any():
        raise LeaveOut(rows, "predicted_outcomes" if is_binary else "predicted_zeros")


class _Model:
    """A maximised likelihood. Its parameters are the model matrix's, and then the other parts'."""

    def __init__(
        self,
        family: Family,
        outcome: Floats,
        fixed: ModelMatrix,
        weights: Floats,
        offset: Floats | None,
    ) -> None:
        self.family, self.fixed = family, fixed
        designs = self._designs(fixed.matrix())
        offset = np.zeros(len(outcome)) if offset is None else offset
        self.likelihood = likelihood = Likelihood(family, outcome, designs, weights, offset)
        self.parameters = np.zeros(sum(design.shape[1] for design in designs))
        if isinstance(family, Count):
            poisson = replace(likelihood, family=Count(False), designs=designs[:1])
            width = designs[0].shape[1]
            rate = outcome.sum() / np.exp(offset).sum()
            self.parameters[len(fixed.kept) : width] = math.log(rate)
            self.parameters[:width] = poisson.maximise(self.parameters[:width])
            if family == poisson.family or self.separated().any():
                return
        self.parameters = likelihood.maximise(self.parameters)

    def _designs(self, matrix: Floats) -> list[Floats]:
        ones = np.ones((len(matrix), 1))
        slopes = matrix[:, : len(self.fixed.kept)]
        return [
            matrix,
            *([np.column_stack([slopes, ones])] if self.family.has_zero_part else []),
            *([ones] if self.family.has_dispersion else []),
        ]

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
        likelihood, parameters, fixed = self.likelihood, self.parameters, self.fixed
        information, is_two_part = likelihood.information(parameters), self.family.has_zero_part
        bread, slopes = (
            invert_information(information),
            likelihood.eta_scores(parameters, information),
        )
        scores = np.column_stack(
            [d * s[:, None] for d, s in zip(likelihood.designs, slopes, strict=True)]
        )
        clusters = clusters if se in CLUSTERED else None
        sandwich = fixed.sandwich(se, clusters)
        if not is_two_part:
            sandwich.wls = self._last_irls_step(slopes[0])
        if se == "cr2" and not is_two_part:
            weighted = likelihood.designs[0] * np.sqrt(sandwich.wls.weights)[:, None]
            influences = np.zeros(scores.shape)
            influences[:, : weighted.shape[1]] = weighted @ invert_information(
                weighted.T @ weighted
            )
            vcov = Vcov(
                sandwich.covariance(influences),
                lambda each: sandwich.satterthwaite(influences @ each),
            )
        else:
            vcov = sandwich_vcov(
                se, bread, scores, clusters, lambda: likelihood.information_factors(parameters)
            )
        starts = (0, likelihood.designs[0].shape[1])[: 1 + is_two_part]
        fit, width = (
            fixed.coefficients(parameters, bread, vcov, starts),
            fixed.columns.shape[1],
        )
        if se == "classical":
            influence = scores @ bread @ fixed.mapping(len(parameters), starts).T
            fit.robust_covariance = influence.T @ influence * len(scores) / fixed.residual_df
        return replace(
            fit,
            n_clusters=sandwich.n_clusters,
            sandwich=sandwich,
            scale="log_odds_ratio" if isinstance(self.family, Logit) else "log_rate_ratio",
            margin=lambda columns, rows: self._margin(columns, rows, width * len(starts)),
            zero_part=width if is_two_part else None,
            columns={"method": self.family.method, "se": se},
            diagnostics=diagnostics(likelihood, parameters),
        )

    def _last_irls_step(self, slopes: Floats) -> WeightedFit:
        """The last step of iteratively reweighted least squares."""
        fixed, predictors = self.fixed, self.likelihood.predictors(self.parameters)
        mean = self.family.mean(predictors)
        if isinstance(self.family, Logit):
            variance = precision = np.maximum(mean * (1 - mean), 1e-12)
        else:
            excess = 1 + self.family.has_dispersion * math.exp(min(self.parameters[-1], 20)) * mean
            variance, precision = mean * excess, np.maximum(mean / excess, 1e-12)
        weights = precision * self.likelihood.weights
        wls = WeightedFit.of(fixed.columns[:, fixed.kept], weights, fixed.blocks, slopes)
        return replace(wls, precision=precision, variance=variance)

    def _margin(self, columns: Floats, rows: Mask, leading: int) -> tuple[float, Floats]:
        designs = self._designs(self.fixed.matrix(columns, rows))
        own = replace(self.likelihood, designs=designs, offset=self.likelihood.offset[rows])
        predictors = own.predictors(self.parameters)
        shares = own.weights[rows] / own.weights[rows].sum()
        slopes = central_differences(self.family.mean, predictors)
        gradient = [
            design.T @ (shares * slope) for design, slope in zip(designs, slopes, strict=True)
        ]
        return float(shares @ self.family.mean(predictors)), np.concatenate(
            [np.zeros(leading), *gradient]
        )
