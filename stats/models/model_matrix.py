"""The design as a full matrix, for the models that cannot absorb their blocks."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from stats.arrays import Codes, Floats, Mask, dummies, group_codes
from stats.inference.coefficients import Coefficients, Margin
from stats.inference.sandwich import Sandwich, cluster_codes
from stats.inference.scores import InformationFactors, Vcov, sandwich_vcov
from stats.models.linear import fit_linear


class ModelMatrix:
    """The independent columns, standardised, and then a dummy for each block."""

    def __init__(
        self, outcome: Floats, columns: Floats, blocks: Codes | None, essential: int | None
    ) -> None:
        self.blocks = np.zeros(len(outcome), np.intp) if blocks is None else group_codes(blocks)
        self.linear = fit_linear(outcome, columns, se="hc0", blocks=blocks, essential=essential)
        self.residual_df = float(self.linear.df or 1)
        """The residual degrees of freedom."""
        self.columns, self.kept = columns, self.linear.kept
        kept_columns = columns[:, self.kept]
        self.centre, self.scale = kept_columns.mean(axis=0), kept_columns.std(axis=0)
        self.slopes = self.standardised(columns)

    @cached_property
    def _dummies(self) -> Floats:
        return dummies(self.blocks)

    def standardised(self, columns: Floats) -> Floats:
        """The kept columns of some rows of the design."""
        return np.asarray((columns[:, self.kept] - self.centre) / self.scale)

    def matrix(self, columns: Floats | None = None, rows: Mask | slice = slice(None)) -> Floats:
        """With block dummies: of every row, or of some rows with other columns."""
        slopes = self.slopes if columns is None else self.standardised(columns)
        return np.column_stack([slopes, self._dummies[rows]])

    def mapping(self, size: int, starts: tuple[int, ...] = (0,)) -> Floats:
        """From a model's parameters to the design's coefficients, followed by the parameters.

        The model has the slopes at each of `starts`.
        """
        width, kept = self.columns.shape[1], np.array(self.kept, np.intp)
        mapping = np.vstack([np.zeros((width * len(starts), size)), np.eye(size)])
        for part, start in enumerate(starts):
            mapping[part * width + kept, start + np.arange(len(kept))] = 1 / self.scale
        return mapping

    def coefficients(
        self,
        parameters: Floats,
        bread: Floats,
        vcov: Vcov,
        starts: tuple[int, ...] = (0,),
    ) -> Coefficients:
        """From `parameters` (p,), and the inverse information `bread` (p, p)."""
        mapping, df_of, joint = self.mapping(len(parameters), starts), vcov.df_of, vcov.joint
        return replace(
            self.linear,
            values=mapping @ parameters,
            covariance=mapping @ vcov.covariance @ mapping.T,
            model_covariance=mapping @ bread @ mapping.T,
            df=None,
            df_of=df_of and (lambda weights: df_of(weights @ mapping)),
            joint=joint and (lambda matrix: joint(matrix @ mapping)),
            negligible=1e-9,
            sandwich=None,
            notes=[],
            columns={},
        )

    def with_sandwich(
        self,
        se: str,
        parameters: Floats,
        bread: Floats,
        scores: Floats,
        units: Codes | None,
        information_factors: InformationFactors,
    ) -> Coefficients:
        """With the errors that the plan asks for, and what is needed to judge them."""
        fitted = self.coefficients(
            parameters, bread, sandwich_vcov(se, bread, scores, units, information_factors)
        )
        fitted.sandwich = self.sandwich(se, units)
        if se == "classical":
            robust = sandwich_vcov("robust", bread, scores, units, information_factors).covariance
            mapping = self.mapping(len(parameters))
            inflation = len(scores) / self.residual_df if units is None else 1
            fitted.robust_covariance = mapping @ robust @ mapping.T * inflation
        return fitted

    def margin(self, mean: Callable[[Floats, Mask], tuple[float, Floats]]) -> Margin:
        """`mean` takes some rows of the matrix, and its gradient is in the model's parameters."""

        def margin(columns: Floats, rows: Mask) -> tuple[float, Floats]:
            value, gradient = mean(self.matrix(columns, rows), rows)
            return value, np.append(np.zeros(columns.shape[1]), gradient)

        return margin

    def sandwich(self, se: str, clusters: Codes | None) -> Sandwich:
        """What a model's errors would be in the linear fit. Most have Stata's G / (G - 1)."""
        assert self.linear.sandwich
        codes = None if clusters is None else cluster_codes(clusters)
        count = len(self.blocks) if codes is None else codes.max() + 1
        factor = count / (count - 1) if se in ("robust", "cluster") else 1
        return Sandwich(self.linear.sandwich.wls, se, codes, factor)


def invert_information(information: Floats) -> Floats:
    """A parameter that ran off to infinity gets a vast variance."""
    values, vectors = np.linalg.eigh(information)
    return np.asarray(vectors / np.maximum(np.abs(values), 1e-9) @ vectors.T)
