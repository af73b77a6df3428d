"""Simulated trials with PANKH's design."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from stats.arrays import Codes, Floats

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
