"""Scores a scale: fit its model, drop the items that do not belong, refit once, and predict."""

import math
from dataclasses import dataclass

import numpy as np

from stats.arrays import Floats, Mask
from stats.measurement.factor import FactorFit, fit_factors
from stats.measurement.irt import IrtFit, fit_irt
from stats.measurement.scale_models import FittedScale, ScaleItem, ScaleModel, UnfittableScale


@dataclass(frozen=True)
class Scoring:
    """The plan's settings for one scale."""

    model: str
    items: list[str]
    min_answered: int
    factors: int | None = None
    min_eigenvalue: float = 1
    min_loading: float = 0.3
    discrimination_alpha: float = 0.05
    drop_items: bool = True


def score_scale(scoring: Scoring, answers: Floats, is_fitted: Mask) -> tuple[Floats, FittedScale]:
    """A column of scores per factor, NaN where too few items are answered; and the model.

    A model that cannot be fitted has no factors.
    """
    sample = answers[is_fitted]
    kept = [n for n, each in enumerate(sample.T) if len(np.unique(each[~np.isnan(each)])) > 1]
    dropped = [
        ScaleItem(item=name, kept=False, reason="constant")
        for number, name in enumerate(scoring.items)
        if number not in kept
    ]
    try:
        fit = _fit(scoring, sample[:, kept])
        if scoring.drop_items and any(reasons := _reasons_to_drop(scoring, fit)):
            why = {scoring.items[n]: reason for n, reason in zip(kept, reasons, strict=True)}
            for row in _item_rows(fit, list(why)):
                if reason := why[row.item]:
                    row.kept, row.reason, row.score_weight = False, reason, None
                    dropped.append(row)
            kept = [number for number in kept if not why[scoring.items[number]]]
            fit = _fit(scoring, sample[:, kept])
    except UnfittableScale as cause:
        model = ScaleModel(model=scoring.model, status="failed", note=f"No scores: {cause}.")
        left = [ScaleItem(item=scoring.items[n], kept=False, reason="no_model") for n in kept]
        return np.empty((len(answers), 0)), FittedScale(model, left + dropped)

    scores = fit.scores(answers[:, kept])
    answered = (~np.isnan(answers[:, kept])).sum(axis=1)
    scores[answered < min(scoring.min_answered, len(kept))] = np.nan
    names = [scoring.items[number] for number in kept]
    eigenvalues = fit.eigenvalues.tolist() if isinstance(fit, FactorFit) else []
    items = _item_rows(fit, names) + dropped
    return scores, FittedScale(_summary(scoring, fit, names), items, eigenvalues)


def _fit(scoring: Scoring, answers: Floats) -> FactorFit | IrtFit:
    if scoring.model == "irt":
        return fit_irt(answers)
    return fit_factors(answers, scoring.factors, scoring.min_eigenvalue)


def _reasons_to_drop(scoring: Scoring, fit: FactorFit | IrtFit) -> list[str | None]:
    if isinstance(fit, IrtFit):
        return [
            "wrong_sign"
            if a < 0
            else "not_significant"
            if p > scoring.discrimination_alpha
            else None
            for a, p in zip(fit.discrimination, _p_values(fit), strict=True)
        ]
    largest = [max(row, key=abs) for row in fit.loadings]
    return [
        "weak" if abs(each) < scoring.min_loading else "wrong_sign" if each < 0 else None
        for each in largest
    ]


def _p_values(fit: IrtFit) -> list[float]:
    return [math.erfc(abs(z) / math.sqrt(2)) for z in fit.discrimination / fit.discrimination_se]


def _item_rows(fit: FactorFit | IrtFit, names: list[str]) -> list[ScaleItem]:
    if isinstance(fit, IrtFit):
        return [
            ScaleItem(
                item=name,
                discrimination=fit.discrimination[number],
                discrimination_se=fit.discrimination_se[number],
                discrimination_p=_p_values(fit)[number],
                difficulty=fit.difficulty[number],
                difficulty_se=fit.difficulty_se[number],
            )
            for number, name in enumerate(names)
        ]
    weights = fit.weights
    return [
        ScaleItem(
            item=name,
            factor=factor + 1,
            loading=loading,
            uniqueness=fit.uniqueness[number],
            score_weight=weights[number, factor],
        )
        for number, name in enumerate(names)
        for factor, loading in enumerate(fit.loadings[number])
    ]


def _summary(scoring: Scoring, fit: FactorFit | IrtFit, names: list[str]) -> ScaleModel:
    model = ScaleModel(
        model=scoring.model, n=fit.n, items_kept=len(names), factors=1, iterations=fit.iterations
    )
    notes = []
    if isinstance(fit, IrtFit):
        model.log_likelihood = fit.log_likelihood
    else:
        model.factors = fit.loadings.shape[1]
        if not scoring.factors and fit.eigenvalues[0] <= scoring.min_eigenvalue:
            notes.append(f"No eigenvalue is above {scoring.min_eigenvalue:g}; one factor is kept.")
        if (len(names) - model.factors) ** 2 < len(names) + model.factors:
            notes.append("So few items do not identify the loadings, which follow from the start.")
        if over := [name for name, left in zip(names, fit.uniqueness, strict=True) if left <= 0]:
            model.status = "heywood"
            notes.append(f"Heywood case: the communality of {', '.join(over)} is 1 or more.")
    if not fit.has_converged:
        model.status = "not_converged"
        notes.append("The fit did not converge. The scores are those of its last iteration.")
    reasons = _reasons_to_drop(scoring, fit) if scoring.drop_items else []
    if doubtful := [name for name, reason in zip(names, reasons, strict=False) if reason]:
        notes.append(f"Kept, though short of the rule after the refit: {', '.join(doubtful)}.")
    model.note = " ".join(notes) or None
    return model
