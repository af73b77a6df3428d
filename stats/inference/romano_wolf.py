"""Romano and Wolf's stepdown correction, by the wild bootstrap.

Each test's draws impose its own null and have the errors that it reports. Changing signs keeps
every block and every rare event in every draw, which resampling people does not. A logit or count
model is redrawn as the linear fit that it ended on.
"""

import numpy as np

from stats.arrays import Floats
from stats.inference.sandwich import Sandwich
from stats.inference.wald import Test
from stats.inference.wild_bootstrap import (
    WildRefit,
    flips_whole_blocks,
    multipliers,
    uncorrected_error,
)
from stats.sample import AnalyticSample
from stats.task import Task, generator

_DRAWS_AT_ONCE = 250


def null_statistics(
    task: Task, sample: AnalyticSample, sandwich: Sandwich, tests: list[tuple[Floats, Test]]
) -> list[Floats]:
    """For each influence vector and its test, the absolute t in every draw.

    People, clusters and blocks have the same numbers in all samples, so a family's fits share
    their signs wherever they run.
    """
    fit, level = task.fit, "person" if sandwich.clusters is None else "cluster"
    if flips_whole_blocks(sandwich, [influence for influence, _ in tests]):
        level = "block"
    numbers, groups = np.unique(getattr(sample, level), return_inverse=True)
    values, residuals = multipliers(len(numbers)), sandwich.wls.residuals
    refits = [
        WildRefit(
            sandwich,
            influence,
            residuals + test.estimate * influence / (influence @ influence),
            groups,
        )
        for influence, test in tests
    ]
    statistics: list[list[Floats]] = [[] for _ in tests]
    for first in range(0, fit.settings.replications, _DRAWS_AT_ONCE):
        random = generator(task.seed, "romano_wolf", fit.analysis, fit.variant, level, first)
        size = min(_DRAWS_AT_ONCE, fit.settings.replications - first)
        uniform = random.random((numbers[-1] + 1, size))[numbers]
        signs = values[(uniform * len(values)).astype(np.intp)]
        for drawn, each in zip(statistics, refits, strict=True):
            estimates, scores = each(signs)
            std_errors = np.sqrt(np.einsum("ij,ij->j", scores, scores))
            drawn.append(np.abs(estimates) / np.maximum(std_errors, 1e-150))
    # The draws take the factor that lies between their kind of error and the reported one.
    return [
        np.concatenate(drawn) * uncorrected_error(sandwich, influence) / test.std_error
        for drawn, (influence, test) in zip(statistics, tests, strict=True)
    ]


def step_down(observed: Floats, null: Floats, raw: Floats) -> Floats:
    """The adjusted p of each absolute t, never below its own: Romano and Wolf (2005, 2016).

    `observed` and `raw` are (tests,), and `null` is (draws, tests).
    """
    order = np.argsort(-observed, kind="stable")
    # The largest null statistic among a test and all those that are less extreme.
    largest = np.maximum.accumulate(null[:, order[::-1]], axis=1)[:, ::-1]
    counts = (largest >= observed[order] * (1 - 1e-9)).sum(axis=0)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate((1 + counts) / (len(null) + 1))
    return np.maximum(adjusted, raw)
