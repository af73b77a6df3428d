"""The normal scores behind simulated answers: stable over waves, and moved by treatment."""

import math

import numpy as np
from numpy.random import Generator

from trialhouse.plan.model.plan import Plan
from trialhouse.simulation.roster import Array, Roster

LOADING = 0.75
"""How strongly an item of a scale follows the scale's trait."""


class Traits:
    """Scores have a row per wave and a column per participant."""

    def __init__(self, plan: Plan, roster: Roster, random: Generator) -> None:
        self.plan, self.roster, self.random = plan, roster, random
        self.shape = (len(plan.waves), roster.size)
        self.scale_of = {
            part: name for name, each in reversed(plan.measures.items()) for part in each.parts
        }
        self.traits: dict[str, Array] = {}

    def scores(self, name: str) -> Array:
        """Standard normal in the control arm. An attribute's are the same at every wave."""
        if name in self.plan.attributes:
            return np.broadcast_to(self._trait()[0], self.shape)
        if scale := self.scale_of.get(name):
            if scale not in self.traits:
                self.traits[scale] = self._trait()
            sign = -1 if name in self.plan.measures[scale].reverse else 1
            noise = self.random.standard_normal(self.shape)
            scores = sign * LOADING * self.traits[scale] + math.sqrt(1 - LOADING**2) * noise
        else:
            scores = self._trait()
        return scores + self.shift(name)

    def shift(self, name: str) -> Array:
        """What treatment adds to an item's scores."""
        plan, shift = self.plan, np.zeros(self.shape)
        for effect in plan.simulation.effects:
            scale = plan.measures.get(effect.outcome)
            if scale and name in scale.parts:
                # The spread of the items' mean, so that `size` is the scale's own effect size.
                spread = math.sqrt(LOADING**2 + (1 - LOADING**2) / len(scale.parts))
                size = effect.size * spread * (-1 if name in scale.reverse else 1)
            elif name == effect.outcome:
                size = effect.size
            else:
                continue
            arm = self.roster.arm
            treated = np.isin(arm, effect.arms) if effect.arms else arm != plan.design.control
            waves = np.isin(list(plan.waves), effect.waves or list(plan.waves)[1:])
            shift += size * np.outer(waves, treated)
        return shift

    def _trait(self) -> Array:
        settings, cluster, normal = self.plan.simulation, self.roster.cluster, self.random.normal
        icc = settings.icc if self.plan.design.cluster else 0
        stable = max(settings.stability, icc)
        return np.asarray(
            normal(0, math.sqrt(icc), cluster.max() + 1)[cluster]
            + normal(0, math.sqrt(stable - icc), self.roster.size)
            + normal(0, math.sqrt(1 - stable), self.shape)
        )
