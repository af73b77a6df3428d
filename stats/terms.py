"""The comparisons between arms that an analysis asks for."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations
from operator import or_
from typing import Any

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
    kind: str | None = None
    """Which of the plan's `contrasts` it is."""

    def columns(self, arms: Sequence[str]) -> dict[str, Any]:
        """What a row of the results says of it, given the sample's arms."""
        return {
            "contrast": self.name,
            "contrast_kind": self.kind,
            "arm_treatment": arms[self.treatment] if self.kind in ("control", "pairwise") else None,
            "arm_control": None if self.second else arms[self.control],
        }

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
            **self.columns(sample.arms),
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
    terms = []
    # Alone, `pairwise` means every pair, and those with control keep their usual names.
    if "control" in contrasts or "pairwise" in contrasts:
        terms += [Term(name, arm, kind="control") for arm, name in treatments]
    if "pairwise" in contrasts:
        pairs = combinations(treatments, 2)
        terms += [Term(f"{b} - {a}", j, i, kind="pairwise") for (i, a), (j, b) in pairs]
    if factors:
        terms += _factorial(sample.arms, *factors)
    models = [(sample, terms)] if terms or JOINT in contrasts else []
    if POOLED in contrasts:
        merged = replace(sample, arm=np.minimum(sample.arm, 1), arms=[sample.arms[0], POOLED])
        models.append((merged, [Term(POOLED, 1, kind=POOLED)]))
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
        Term(first, a, neither, (both, b), kind="factorial"),
        Term(second, b, neither, (both, a), kind="factorial"),
        Term(f"{first} x {second}", both, b, (a, neither), is_interaction=True, kind="factorial"),
    ]
