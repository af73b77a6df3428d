"""The wild cluster bootstrap of a linear fit, with the null imposed."""

import numpy as np
from numpy.random import Generator

from stats.arrays import Codes, Floats, group_codes, group_sums
from stats.inference.coefficients import Working

# With fewer clusters than this, two-point weights give too few distinct samples.
_WEBB_BELOW = 12
_WEBB = np.sqrt([0.5, 1, 1.5, 0.5, 1, 1.5]) * [1, 1, 1, -1, -1, -1]


class WildBootstrap:
    """Tests of one combination of coefficients against any null value."""

    def __init__(
        self, working: Working, weights: Floats, clusters: Codes, draws: int, random: Generator
    ) -> None:
        basis, residuals, to_columns = working.whitened()
        codes = group_codes(clusters)
        count = codes.max() + 1
        signs = random.choice(_WEBB if count < _WEBB_BELOW else [-1.0, 1.0], (draws, count))
        influence = basis @ (weights @ to_columns)
        leverage = group_sums(basis * influence[:, None], codes)
        self.spread = float(np.linalg.norm(np.bincount(codes, influence * residuals)))
        # Imposing a null that lies `gap` from the estimate adds `gap` times the second part to the
        # residuals. Each draw's estimate and cluster scores are therefore linear in the gap.
        estimates, scores = [], []
        for part in (residuals, influence / (influence @ influence)):
            own = signs * np.bincount(codes, influence * part)
            estimates.append(own.sum(axis=1))
            scores.append(own - (signs @ group_sums(basis * part[:, None], codes)) @ leverage.T)
        self.estimates = estimates
        self.squares = [(scores[i] * scores[j]).sum(axis=1) for i, j in ((0, 0), (0, 1), (1, 1))]

    def p_value(self, gap: float) -> float:
        """For the null that the combination equals its estimate minus `gap`."""
        variance = self.squares[0] + 2 * gap * self.squares[1] + gap**2 * self.squares[2]
        drawn = np.abs(self.estimates[0] + gap * self.estimates[1]) * self.spread
        extreme = drawn >= abs(gap) * np.sqrt(np.maximum(variance, 0)) * (1 - 1e-9)
        return (1 + int(extreme.sum())) / (len(drawn) + 1)

    def reach(self, alpha: float, direction: int) -> float | None:
        """The largest gap in one direction that the test does not reject, if there is one."""
        inside, outside = 0.0, direction * self.spread
        while self.p_value(outside) > alpha:
            inside, outside = outside, 2 * outside
            if abs(outside) > 1e4 * self.spread:
                return None
        for _ in range(30):
            middle = (inside + outside) / 2
            inside, outside = (
                (middle, outside) if self.p_value(middle) > alpha else (inside, middle)
            )
        return inside
