"""The wild bootstrap of a fit's t statistic, with the null imposed."""

from collections.abc import Iterable

import numpy as np

from stats.arrays import Codes, Floats, group_codes, group_sums
from stats.inference.sandwich import Sandwich

# With fewer groups than this, two-point weights give too few distinct samples.
_WEBB_BELOW = 12
_WEBB = np.sqrt([0.5, 1, 1.5, 0.5, 1, 1.5]) * [1, 1, 1, -1, -1, -1]
_SMALL_BLOCK, _TINY_BLOCK = 8, 3
_MOST_ABSORBED = 0.3


def multipliers(groups: int) -> Floats:
    """The values from which each group's is drawn: Rademacher's, or Webb's for few groups."""
    return _WEBB if groups < _WEBB_BELOW else np.array([1.0, -1.0])


def flips_whole_blocks(sandwich: Sandwich, influences: list[Floats]) -> bool:
    """Residuals in a small block add up to zero, so they should not change sign one by one.

    But where each block has an effect of its own, changing a whole block's would move nothing.
    """
    units, wls = sandwich.units, sandwich.wls
    count = wls.blocks.max() + 1
    is_small = (units.max() + 1) / count <= (_SMALL_BLOCK if count >= _WEBB_BELOW else _TINY_BLOCK)
    if not is_small or group_codes(units * count + wls.blocks).max() > units.max():
        return False
    absorbed = (group_sums(wls.basis * each[:, None], wls.blocks) for each in influences)
    return all(
        (own**2).sum() < _MOST_ABSORBED * (influence @ influence)
        for own, influence in zip(absorbed, influences, strict=True)
    )


class WildRefit:
    """What a fit would give for residuals whose signs were changed, group by group."""

    def __init__(
        self, sandwich: Sandwich, influence: Floats, residuals: Floats, groups: Codes
    ) -> None:
        """Each of the sandwich's units lies in one group."""
        wls, units = sandwich.wls, sandwich.units
        adjusted = sandwich.adjusted(influence[:, None])[:, 0]
        self.estimates = np.bincount(groups, influence * residuals)
        self.scores = np.bincount(units, adjusted * residuals)[:, None]
        self.group_of = np.zeros(len(self.scores), np.intp)
        self.group_of[units] = groups
        self.refits = list(
            zip(
                wls.projections(adjusted, units),
                wls.projections(residuals, groups),
                strict=True,
            )
        )

    def __call__(self, signs: Floats) -> tuple[Floats, Floats]:
        """The estimates, and each unit's scores. `signs` has a row per group, a column per draw."""
        scores = self.scores * signs[self.group_of]
        for by_unit, by_group in self.refits:
            scores -= by_unit @ (by_group.T @ signs)
        return self.estimates @ signs, scores


def uncorrected_error(sandwich: Sandwich, influence: Floats) -> float:
    """The standard error as the draws have it, without a constant correction."""
    return float(np.sqrt(sandwich.covariance(influence[:, None])[0, 0] / sandwich.correction))


class WildBootstrap:
    """Tests of one estimate against any null value.

    Cameron, Gelbach and Miller (2008), made linear in the null as in Roodman, Nielsen, MacKinnon
    and Webb (2019). `groups` is (n,), and each batch of `signs` (groups, draws).
    """

    def __init__(
        self, sandwich: Sandwich, influence: Floats, groups: Codes, signs: Iterable[Floats]
    ) -> None:
        self.std_error = uncorrected_error(sandwich, influence)
        # Imposing a null that lies `gap` from the estimate adds `gap` times the second part to the
        # residuals. Each draw's estimate and scores are therefore linear in the gap.
        parts = [
            WildRefit(sandwich, influence, part, groups)
            for part in (sandwich.wls.residuals, influence / (influence @ influence))
        ]
        found = []
        for batch in signs:
            (fixed, first), (per_gap, second) = (part(batch) for part in parts)
            products = (first * first, 2 * first * second, second * second)
            found.append([fixed, per_gap, *(each.sum(axis=0) for each in products)])
        self.estimates, self.squares = np.split(np.hstack(found), [2])

    def p_value(self, gap: float) -> float:
        """For the null that the true value is the estimate minus `gap`."""
        variance = np.array([1, gap, gap**2]) @ self.squares
        drawn = np.abs(self.estimates[0] + gap * self.estimates[1]) * self.std_error
        extreme = drawn >= abs(gap) * np.sqrt(np.maximum(variance, 0)) * (1 - 1e-9)
        return (1 + int(extreme.sum())) / (len(drawn) + 1)
