"""Whether intervals and Romano-Wolf keep their nominal levels under PANKH's design."""

import math
from pathlib import Path

import numpy as np

from benchmarks.cluster_trial import Trial, pool, romano_wolf
from benchmarks.timing import report
from stats.inference.wild_bootstrap import WildBootstrap
from stats.models.likelihood.families import Logit
from stats.models.likelihood.fit import fit_likelihood
from stats.models.linear import fit_linear

_TRIALS, _DRAWS, _ALPHA = 1000, 499, 0.05


def calibration(scratch: Path) -> None:
    """Each share must lie within three Monte Carlo errors of its nominal level."""
    trials = [_one_trial(seed) for seed in range(_TRIALS)]
    error = math.sqrt(_ALPHA * (1 - _ALPHA) / _TRIALS)
    for name in trials[0]:
        share = float(np.mean([trial[name] for trial in trials]))
        report(name, f"{share:.1%} (Monte Carlo error {error:.1%})")
        assert min(abs(share - _ALPHA), abs(1 - share - _ALPHA)) < 3 * error


def _one_trial(seed: int) -> dict[str, bool]:
    """Four outcomes are linear and three binary, and each has lost its own tenth of the sample."""
    random = np.random.default_rng(seed)
    trial = Trial.draw(5, random)
    fits, clusters = [], []
    for position, outcome in enumerate(trial.outcomes.T):
        rows = random.random(len(outcome)) > 0.1
        columns, blocks, cluster = trial.columns[rows], trial.stratum[rows], trial.cluster[rows]
        fits.append(
            fit_linear(outcome[rows], columns, se="cluster", blocks=blocks, clusters=cluster)
            if position < 4
            else fit_likelihood(
                Logit(),
                1.0 * (outcome[rows] > 0.7),
                columns,
                se="cluster",
                blocks=blocks,
                clusters=cluster,
            )
        )
        clusters.append(cluster)
    arm = np.eye(trial.columns.shape[1])[0]
    cr2 = fit_linear(
        trial.outcomes[:, 0], trial.columns, se="cr2", blocks=trial.stratum, clusters=trial.cluster
    )
    assert fits[0].working
    wild = WildBootstrap(fits[0].working, arm, clusters[0], _DRAWS, random)
    adjusted = romano_wolf(fits, clusters, 2, pool(_DRAWS, seed))
    return {
        "Coverage, OLS with clustered errors": fits[0].test(arm).p_value > _ALPHA,
        "Coverage, CR2": cr2.test(arm).p_value > _ALPHA,
        "Coverage, wild cluster bootstrap": wild.p_value(fits[0].values[0]) > _ALPHA,
        "Coverage, logit with clustered errors": fits[-1].test(arm).p_value > _ALPHA,
        "Familywise error, Romano-Wolf over 14 tests": any(
            p is not None and p <= _ALPHA for p in adjusted
        ),
    }
