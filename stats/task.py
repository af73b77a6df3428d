"""What an estimator is given."""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from stats.arrays import Codes
from stats.sample import AnalyticSample
from trialhouse.estimate_notes import Note
from trialhouse.plan.fits import Fit, Script


def generator(seed: int, *purpose: object) -> Generator:
    """A stream of its own for each purpose, so that adding an analysis changes no other."""
    digest = hashlib.sha256(repr(purpose).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16])])


@dataclass(frozen=True)
class Task:
    """A fit, with what it needs to draw the same random numbers wherever it runs."""

    fit: Fit
    seed: int
    closed_gate: Note | None = None
    """Why the fit is not to be made."""
    script: Script | None = None

    def random(self, *purpose: object) -> Generator:
        """A stream that is this fit's own."""
        fit = self.fit
        return generator(self.seed, fit.analysis, fit.variant, fit.outcome, fit.wave, *purpose)

    def blocks(self, sample: AnalyticSample) -> Codes | None:
        """The blocks that get fixed effects."""
        return sample.block if self.fit.has_block_effects else None
