"""The comparisons between arms that an analysis asks for."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations
from operator import or_

import numpy as np

from stats.arrays import Mask
from stats.result_rows import Estimate
from stats.sample import AnalyticSample

POOLED = "pooled"
JOINT = "joint"


@dataclass(frozen=True)
class Term:
    """One arm minus another, by their positions in the sample's arms."""

    name: str
    treatment: int
    control: int = 0
    second: tuple[int, int] | None = None
    """In a factorial design, the same comparison at the other factor's other level."""
    is_interaction: bool = False
    """Whether the second is subtracted. Otherwise the two are averaged."""

    @property
    def signs(self) -> dict[int, float]:
        """The weight of each arm."""
        if not self.second:
            return {self.treatment: 1, self.control: -1}
        own, other = (1, -1) if self.is_interaction else (0.5, 0.5)
        return {
            self.treatment: own,
            self.control: -own,
            self.second[0]: other,
            self.second[1]: -other,
        }

    @property
    def sides(self) -> tuple[list[int], list[int]]:
        """The arms that are added, and those that are subtracted."""
        signs = self.signs
        return [arm for arm in signs if signs[arm] > 0], [arm for arm in signs if signs[arm] < 0]

    def row(
        self, sample: AnalyticSample, part: str | None = None, among: Mask | bool = True
    ) -> Estimate:
        """An empty estimate of this term, with the sample's sizes and events."""
        has_outcome = ~np.isnan(sample.outcome)
        seen = among & has_outcome
        sides = [seen & reduce(or_, (sample.arm == arm for arm in each)) for each in self.sides]
        row = Estimate(
            term=f"{self.name}: {part}" if part else self.name,
            part=part,
            n=sample.people(has_outcome),
        )
        row.n_treatment, row.n_control = map(sample.people, sides)
        row.is_interaction = self.is_interaction
        events = sample.extras["event"].values if "event" in sample.extras else sample.outcome
        has_events = sample.is_binary or "event" in sample.extras
        # Events at several waves are no count of people.
        if has_events and row.n_treatment + row.n_control == sum(map(np.count_nonzero, sides)):
            row.events_treatment, row.events_control = (round(events[each].sum()) for each in sides)
        return row

    def alone(self, sample: AnalyticSample) -> AnalyticSample:
        """The sample of only its two arms."""
        pair = sample.take((sample.arm == self.treatment) | (sample.arm == self.control))
        names = [sample.arms[self.control], sample.arms[self.treatment]]
        return replace(pair, arm=(pair.arm == self.treatment).astype(np.intp), arms=names)


def comparisons(
    sample: AnalyticSample, contrasts: Collection[str], factors: Sequence[str] = ()
) -> list[tuple[AnalyticSample, list[Term]]]:
    """Each model that the contrasts need, with its terms. Pooled arms need their own."""
    treatments = list(enumerate(sample.arms))[1:]
    terms = [Term(name, arm) for arm, name in treatments if "control" in contrasts]
    if "pairwise" in contrasts:
        terms += [Term(f"{b} - {a}", j, i) for (i, a), (j, b) in combinations(treatments, 2)]
        if "control" not in contrasts:
            # Alone, `pairwise` means every pair, and those with control keep their usual names.
            terms = [Term(name, arm) for arm, name in treatments] + terms
    terms += _factorial(sample.arms, *factors) if factors else []
    models = [(sample, terms)] if terms or JOINT in contrasts else []
    if POOLED in contrasts:
        merged = replace(sample, arm=np.minimum(sample.arm, 1), arms=[sample.arms[0], POOLED])
        models.append((merged, [Term(POOLED, 1)]))
    return models


def _factorial(arms: list[str], first: str, second: str) -> list[Term]:
    """Arms are written `a / b`. Anything but two levels of each gives terms that compare nobody."""
    levels = [arm.partition(" / ")[::2] for arm in arms]
    cells = {(a != levels[0][0], b != levels[0][1]): at for at, (a, b) in enumerate(levels)}
    is_crossed = len(arms) == len(cells) == 4 and all(
        len(set(each)) == 2 for each in zip(*levels, strict=True)
    )
    order = [(False, False), (True, False), (False, True), (True, True)]
    neither, a, b, both = [cells[cell] for cell in order] if is_crossed else range(-4, 0)
    return [
        Term(first, a, neither, (both, b)),
        Term(second, b, neither, (both, a)),
        Term(f"{first} x {second}", both, b, (a, neither), is_interaction=True),
    ]
