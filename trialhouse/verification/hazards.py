"""Cox's model."""

import numpy as np
from statsmodels.duration.hazard_regression import PHReg

from trialhouse.verification.design import Array, Design, Fitted
from trialhouse.verification.likelihood import SOLVED, require_convergence
from trialhouse.verification.sandwich import likelihood_covariance


def cox(design: Design) -> Fitted:
    """Blocks are strata. What only varies between them is left out."""
    matrix, strata = design.matrix().without_intercepts(), design["block"] * design.has_blocks
    ties, is_event = design.fit.settings.ties, design["event"] > 0
    # Only the order of times counts, and statsmodels would take a time of 0 for late entry.
    times = np.unique(design["y"], return_inverse=True)[1] + 1.0
    model = PHReg(times, matrix.values, is_event * 1, strata=strata, ties=ties)
    parameters = model.fit().params
    require_convergence(np.abs(model.score(parameters)).max() < SOLVED)
    scores = np.zeros(matrix.values.shape)
    for rows in (strata == each for each in np.unique(strata)):
        scores[rows] = _score_residuals(
            times[rows], is_event[rows], matrix.values[rows], parameters, ties == "efron"
        )
    covariance = likelihood_covariance(design, scores, model.hessian(parameters))
    return Fitted("PHReg", matrix, parameters, covariance)


def _score_residuals(
    times: Array, is_event: Array, x: Array, parameters: Array, is_efron: bool
) -> Array:
    """Lin and Wei's (1989), of one stratum, (n, k). statsmodels' own residuals are not these."""
    scores, risks = np.zeros(x.shape), np.exp(x @ parameters)
    for time in np.unique(times[is_event]):
        fails = is_event & (times == time)
        count = fails.sum()
        steps = count if is_efron else 1
        for step in range(steps):
            at_risk = risks * (times >= time) * (1 - fails * step / steps)
            shares = at_risk / at_risk.sum()
            scores += ((fails - count * shares) / steps)[:, None] * (x - shares @ x)
    return scores
