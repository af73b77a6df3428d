"""Romano-Wolf beside a loop of statsmodels refits, and beside pyfixest's wild bootstrap."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyfixest
from statsmodels.regression.linear_model import OLS

from benchmarks.cluster_trial import CLUSTERS, OUTCOMES, Trial, pool, romano_wolf
from benchmarks.timing import report, timed
from stats.arrays import Codes, Floats, dummies
from stats.inference.romano_wolf import pool_counts
from stats.models.linear import fit_linear

_DRAWS = 1999


def stepdown(scratch: Path) -> None:
    """The loop gets the same draws, so its p-values must be the same."""
    trial = Trial.draw(25, np.random.default_rng(1))
    trial.outcomes += np.outer(trial.columns[:, 0], np.linspace(0, 0.2, OUTCOMES))
    own, expected = timed(lambda: _with_trialhouse(trial))
    loop, looped = timed(lambda: _with_statsmodels(trial))
    _with_pyfixest(trial, 19)
    wild, from_wild = timed(lambda: _with_pyfixest(trial, _DRAWS))
    np.testing.assert_allclose(looped, expected, atol=1e-12)
    np.testing.assert_allclose(from_wild, expected, atol=0.06)
    report(
        "Romano-Wolf",
        f"{own:.2f} s: {loop / own:.0f} times statsmodels ({loop:.0f} s); {wild / own:.1f} "
        f"times pyfixest ({wild:.1f} s)",
    )


def _with_trialhouse(trial: Trial) -> Floats:
    fits = [
        fit_linear(
            outcome, trial.columns, se="cluster", blocks=trial.stratum, clusters=trial.cluster
        )
        for outcome in trial.outcomes.T
    ]
    return np.array(romano_wolf(fits, [trial.cluster] * OUTCOMES, 1, pool(_DRAWS, 1)), float)


def _with_statsmodels(trial: Trial) -> Floats:
    design = np.column_stack([trial.columns, dummies(trial.stratum)])
    members = [np.flatnonzero(trial.cluster == unit) for unit in range(CLUSTERS)]

    def refit(rows: Codes, groups: Codes) -> Floats:
        options = {"groups": groups, "use_correction": False}
        models = (OLS(outcome[rows], design[rows], hasconst=True) for outcome in trial.outcomes.T)
        fits = [model.fit(cov_type="cluster", cov_kwds=options) for model in models]
        return np.array([(fit.params[0], fit.bse[0]) for fit in fits]).T

    estimates, errors = refit(np.arange(len(design)), trial.cluster)
    null = []
    for counts in np.concatenate(list(pool_counts(pool(_DRAWS, 1)))):
        drawn = [members[unit] for unit in np.repeat(np.arange(CLUSTERS), counts.astype(int))]
        again, spread = refit(
            np.concatenate(drawn), np.repeat(np.arange(CLUSTERS), list(map(len, drawn)))
        )
        null.append(np.abs(again - estimates) / spread)
    observed, p_values, highest = np.abs(estimates / errors), np.empty(OUTCOMES), 0.0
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
