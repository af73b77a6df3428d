"""Romano-Wolf beside a loop of statsmodels refits, and beside pyfixest's wild bootstrap."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyfixest
from statsmodels.regression.linear_model import OLS

from benchmarks.calibration.cells import resolve
from benchmarks.cluster_trial import CLUSTERS, OUTCOMES, Trial
from benchmarks.timing import report, timed
from stats.arrays import Floats, dummies
from stats.inference.romano_wolf import null_statistics, step_down
from stats.models.linear import fit_linear
from stats.sample import AnalyticSample
from stats.task import Task

_DRAWS = 1999


def stepdown(scratch: Path) -> None:
    """Each side has its own draws, so p-values agree up to their Monte Carlo error."""
    trial = Trial.draw(25, np.random.default_rng(1))
    trial.outcomes += np.outer(trial.columns[:, 0], np.linspace(0, 0.2, OUTCOMES))
    analysis = {"outcomes": ["y0"], "waves": ["post"], "replications": _DRAWS}
    (fit,) = resolve(True, True, {"a": analysis}).fits
    own, expected = timed(lambda: _with_trialhouse(trial, Task(fit, 1)))
    loop, looped = timed(lambda: _with_statsmodels(trial))
    _with_pyfixest(trial, 19)
    wild, from_wild = timed(lambda: _with_pyfixest(trial, _DRAWS))
    np.testing.assert_allclose(looped, expected, atol=0.05)
    np.testing.assert_allclose(from_wild, expected, atol=0.06)
    report(
        "Romano-Wolf",
        f"{own:.2f} s: {loop / own:.0f} times statsmodels ({loop:.0f} s); {wild / own:.1f} "
        f"times pyfixest ({wild:.1f} s)",
    )


def _with_trialhouse(trial: Trial, task: Task) -> Floats:
    rows, observed, null = np.arange(len(trial.cluster)), [], []
    for outcome in trial.outcomes.T:
        sample = AnalyticSample(
            outcome, False, rows * 0, [], trial.stratum, trial.cluster, {}, rows, rows >= 0
        )
        fitted = fit_linear(
            outcome, trial.columns, se="cluster", blocks=trial.stratum, clusters=trial.cluster
        )
        assert fitted.sandwich
        test = fitted.test(arm := np.eye(trial.columns.shape[1])[0])
        observed.append(abs(test.estimate / test.std_error))
        null += null_statistics(task, sample, fitted.sandwich, [(fitted.influence(arm), test)])
    return step_down(np.array(observed), np.column_stack(null), np.zeros(OUTCOMES))


def _with_statsmodels(trial: Trial) -> Floats:
    design, random = (
        np.column_stack([trial.columns, dummies(trial.stratum)]),
        np.random.default_rng(2),
    )

    def refit(outcomes: Floats) -> Floats:
        models = (OLS(outcome, design, hasconst=True) for outcome in outcomes.T)
        fits = [each.fit(cov_type="cluster", cov_kwds={"groups": trial.cluster}) for each in models]
        return np.abs([fit.tvalues[0] for fit in fits])

    restricted = np.column_stack([OLS(y, design[:, 1:]).fit().resid for y in trial.outcomes.T])
    signs = random.choice([-1, 1], (_DRAWS, CLUSTERS, 1))
    null = [refit(restricted * each[trial.cluster]) for each in signs]
    observed, p_values, highest = refit(trial.outcomes), np.empty(OUTCOMES), 0.0
    order = np.argsort(-observed)
    for step, outcome in enumerate(order):
        count = np.sum(np.array(null)[:, order[step:]].max(axis=1) >= observed[outcome])
        p_values[outcome] = highest = max(highest, (1 + count) / (_DRAWS + 1))
    return p_values


def _with_pyfixest(trial: Trial, draws: int) -> Floats:
    columns = {
        f"x{at}": x
        for at, x in enumerate(np.column_stack([trial.columns, dummies(trial.stratum)[:, 1:]]).T)
    }
    outcomes = {f"y{at}": y for at, y in enumerate(trial.outcomes.T)}
    table = pd.DataFrame({**columns, **outcomes, "cluster": trial.cluster})
    with warnings.catch_warnings(action="ignore"):
        fits = [
            pyfixest.feols(f"{name} ~ {' + '.join(columns)}", table, vcov={"CRV1": "cluster"})
            for name in outcomes
        ]
        return np.asarray(pyfixest.rwolf(fits, "x0", draws, seed=1).loc["RW Pr(>|t|)"], float)
