"""Simulated trials with PANKH's design, and Romano-Wolf on them."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from stats.arrays import Codes, Floats
from stats.inference.coefficients import Coefficients
from stats.inference.romano_wolf import null_statistics, step_down
from stats.result_rows import Estimate
from stats.task import Pool

PEOPLE, CLUSTERS, STRATA, OUTCOMES = 5971, 90, 3, 7
ICC, CORRELATION = 0.05, 0.4


@dataclass
class Trial:
    """No arm has any effect."""

    outcomes: Floats
    columns: Floats
    """Two treatment arms, then covariates."""
    cluster: Codes

    @property
    def stratum(self) -> Codes:
        """Each row's."""
        return self.cluster // (CLUSTERS // STRATA)

    @classmethod
    def draw(cls, covariates: int, random: Generator) -> "Trial":
        """Clusters of unequal size, ten of each arm in each stratum, and correlated outcomes."""
        cluster = np.sort(
            random.choice(CLUSTERS, PEOPLE, p=random.dirichlet(np.full(CLUSTERS, 12)))
        )
        arm = random.permuted(
            np.tile(np.arange(CLUSTERS // STRATA) % 3, (STRATA, 1)), axis=1
        ).ravel()
        baseline = random.normal(size=(PEOPLE, covariates))

        def correlated(rows: int) -> Floats:
            shared, own = random.normal(size=(rows, 1)), random.normal(size=(rows, OUTCOMES))
            return np.asarray(CORRELATION**0.5 * shared + (1 - CORRELATION) ** 0.5 * own)

        noise = ICC**0.5 * correlated(CLUSTERS)[cluster] + (1 - ICC) ** 0.5 * correlated(PEOPLE)
        return cls(
            noise + 0.3 * baseline[:, :1],
            np.column_stack([np.eye(3)[arm[cluster], 1:], baseline]),
            cluster,
        )


def pool(draws: int, seed: int) -> Pool:
    """Clusters are resampled within strata."""
    units = np.arange(CLUSTERS)
    return Pool(units, units // (CLUSTERS // STRATA), draws, seed, ("benchmark", ""))


def romano_wolf(
    fits: list[Coefficients], clusters: list[Codes], arms: int, drawn: Pool
) -> list[float | None]:
    """The adjusted p of each fit's first `arms` coefficients."""
    statistics = []
    for fit, cluster in zip(fits, clusters, strict=True):
        assert fit.working
        contrasts = np.eye(len(fit.kept))[:arms]
        statistics += null_statistics(fit.working, cluster, contrasts, fit.values[:arms], drawn)
    rows = [Estimate(term="") for _ in statistics]
    step_down(rows, statistics)
    return [row.p_adjusted for row in rows]
