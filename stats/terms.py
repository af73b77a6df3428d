"""The comparisons between arms that an analysis asks for."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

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

    def row(self, sample: AnalyticSample, part: str | None = None) -> Estimate:
        """An empty estimate of this term, with the sample's sizes."""
        return Estimate(
            term=f"{self.name}: {part}" if part else self.name,
            part=part,
            n=sample.size,
            n_treatment=int(np.count_nonzero(sample.arm == self.treatment)),
            n_control=int(np.count_nonzero(sample.arm == self.control)),
        )

    def alone(self, sample: AnalyticSample) -> AnalyticSample:
        """The sample of only its two arms."""
        pair = sample.take((sample.arm == self.treatment) | (sample.arm == self.control))
        names = [sample.arms[self.control], sample.arms[self.treatment]]
        return replace(pair, arm=(pair.arm == self.treatment).astype(np.intp), arms=names)


def comparisons(
    sample: AnalyticSample, contrasts: Collection[str]
) -> list[tuple[AnalyticSample, list[Term]]]:
    """Each model that the contrasts need, with its terms. Pooled arms need their own."""
    treatments = list(enumerate(sample.arms))[1:]
    terms = [Term(name, arm) for arm, name in treatments if "control" in contrasts]
    if "pairwise" in contrasts:
        terms += [Term(f"{b} - {a}", j, i) for (i, a), (j, b) in combinations(treatments, 2)]
        if "control" not in contrasts:
            # Alone, `pairwise` means every pair, and those with control keep their usual names.
            terms = [Term(name, arm) for arm, name in treatments] + terms
    models = [(sample, terms)] if terms or JOINT in contrasts else []
    if POOLED in contrasts:
        merged = replace(sample, arm=np.minimum(sample.arm, 1), arms=[sample.arms[0], POOLED])
        models.append((merged, [Term(POOLED, 1)]))
    return models
