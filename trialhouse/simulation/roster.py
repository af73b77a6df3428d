"""Simulated participants, randomised as the design says."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from trialhouse.plan.model.design import ONLY_ARM
from trialhouse.plan.model.plan import Plan

Array = NDArray[Any]


@dataclass
class Roster:
    """An entry per randomised participant."""

    participant: Array
    arm: Array
    cluster: Array
    """Numbered from 0. Without clusters, each participant is their own."""
    blocks: dict[str, Array]
    enrolled: Array

    @property
    def size(self) -> int:
        """How many were randomised."""
        return len(self.participant)


def draw_roster(plan: Plan, size: int, random: Generator) -> Roster:
    """Place participants in clusters and blocks, and assign arms in the planned ratio."""
    design, settings = plan.design, plan.simulation
    units = min(settings.clusters, size) if design.cluster else size
    cluster = np.sort(np.arange(size) % units)
    levels = {column: block_levels(plan, column) for column in design.blocks}
    if design.cluster:
        # Strata of clusters are made to measure, so they are equal in size.
        shape = [len(each) for each in levels.values()] or [1]
        drawn = list(np.unravel_index(np.arange(units) % np.prod(shape), shape))
    else:
        drawn = [random.choice(len(each), units, p=list(each.values())) for each in levels.values()]
    block = np.unique(np.array([*drawn, np.zeros(units)]), axis=1, return_inverse=True)[1]
    days = np.sort(random.integers(0, settings.enrolment_days, size))
    return Roster(
        participant=np.arange(1, size + 1).astype(str).astype(object),
        arm=assign_arms(plan, block.ravel(), random)[cluster],
        cluster=cluster,
        blocks={
            column: np.array(list(each), object)[positions][cluster]
            for (column, each), positions in zip(levels.items(), drawn, strict=False)
        },
        enrolled=np.datetime64(settings.enrolment_starts) + days,
    )


def attribute_in(plan: Plan, column: str) -> str | None:
    """The attribute that is read from a column of the roster, if one is."""
    roster = plan.forms[0]
    names = (name for name in plan.attributes if roster.column(name).lower() == column.lower())
    return next(names, None)


def block_levels(plan: Plan, column: str) -> dict[str, float]:
    """A blocking column's levels and their shares."""
    count = plan.simulation.blocks.get(column)
    codes = [str(level) for level in range(1, (count or 3) + 1)]
    if name := attribute_in(plan, column):
        codebook, distribution = plan.attributes[name], plan.simulation.variables.get(name)
        if distribution and distribution.shares:
            total = sum(distribution.shares.values())
            return {code: share / total for code, share in distribution.shares.items()}
        if codebook.values:
            codes = list(codebook.values)[:count]
        elif codebook.min is not None:
            last = codebook.min + (count or 3) - 1 if codebook.max is None else codebook.max
            codes = [str(level) for level in range(math.ceil(codebook.min), int(last) + 1)][:count]
    return dict.fromkeys(codes, 1 / len(codes))


def assign_arms(plan: Plan, block: Array, random: Generator) -> Array:
    """Deal arms out in their ratio along a shuffled list of each block's units."""
    design = plan.design
    ratios = {code: arm.ratio for code, arm in design.arms.items()}
    if not ratios:
        ratios = (
            {design.control: 1, _other_arm(design.control): 1} if design.control else {ONLY_ARM: 1}
        )
    arms = np.array(list(ratios), object)
    units = len(block)
    # Each arm's turns are evenly spaced, so any stretch of the list is close to the ratio.
    turns = [(np.arange(units) + random.random()) / ratio for ratio in ratios.values()]
    dealt = np.argsort(np.concatenate(turns), kind="stable")[:units] // units
    assigned = np.empty(units, object)
    assigned[np.lexsort((random.random(units), block))] = arms[dealt]
    return assigned


def _other_arm(control: str) -> str:
    if control.isdecimal():
        return "2" if control == "1" else "1"
    return "treatment" if control.lower() != "treatment" else "other"
