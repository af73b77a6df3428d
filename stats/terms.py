"""The comparisons between arms that an analysis asks for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from stats.sample import AnalyticSample

POOLED = "pooled"


@dataclass(frozen=True)
class Term:
    """One arm minus another, by their positions in the sample's arms."""

    name: str
    treatment: int
    control: int = 0


def comparisons(
    sample: AnalyticSample, contrasts: Sequence[str]
) -> list[tuple[AnalyticSample, list[Term]]]:
    """Each model that the contrasts need, with its terms. Pooled arms need their own."""
    treatments = list(enumerate(sample.arms))[1:]
    terms = [Term(name, arm) for arm, name in treatments if "control" in contrasts]
    if "pairwise" in contrasts:
        terms += [Term(f"{b} - {a}", j, i) for (i, a), (j, b) in combinations(treatments, 2)]
        if "control" not in contrasts:
            # Alone, `pairwise` means every pair, and those with control keep their usual names.
            terms = [Term(name, arm) for arm, name in treatments] + terms
    models = [(sample, terms)] if terms else []
    if POOLED in contrasts:
        merged = replace(sample, arm=np.minimum(sample.arm, 1), arms=[sample.arms[0], POOLED])
        models.append((merged, [Term(POOLED, 1)]))
    return models
