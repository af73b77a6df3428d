"""What an estimator is given."""

from dataclasses import dataclass

from numpy.random import Generator

from stats.arrays import Codes
from stats.resampling import generator
from stats.romano_wolf import Pool
from stats.sample import AnalyticSample
from trialhouse.plan.fits import Fit


@dataclass(frozen=True)
class Task:
    """A fit, with what it needs to draw the same random numbers wherever it runs."""

    fit: Fit
    seed: int
    pool: Pool | None = None
    closed_gate: str | None = None
    """Why the fit is not to be made."""

    def random(self, *purpose: object) -> Generator:
        """A stream that is this fit's own."""
        fit = self.fit
        return generator(self.seed, fit.analysis, fit.variant, fit.outcome, fit.wave, *purpose)

    def blocks(self, sample: AnalyticSample) -> Codes | None:
        """The blocks that get fixed effects."""
        return sample.block if self.fit.has_block_effects else None
