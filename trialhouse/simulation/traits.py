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
        return self._latent(name) + self.shift(name)

    def _latent(self, name: str) -> Array:
        """An item follows its scale, and a scale follows the index that it is part of."""
        if not (scale := self.scale_of.get(name)):
            return self._trait()
        if scale not in self.traits:
            self.traits[scale] = self._latent(scale)
        sign = -1 if name in self.plan.measures[scale].reverse else 1
        noise = self._trait() if name in self.plan.measures else self.random.normal(size=self.shape)
        return sign * LOADING * self.traits[scale] + math.sqrt(1 - LOADING**2) * noise

    def _share_of_effect(self, outcome: str, name: str) -> float:
        """How far an item moves when an outcome moves by one standard deviation."""
        scale = self.plan.measures.get(outcome)
        if not scale or not scale.parts:
            return float(name == outcome)
        # The spread of the parts' mean, so that `size` is the scale's own effect size.
        spread = math.sqrt(LOADING**2 + (1 - LOADING**2) / len(scale.parts))
        return spread * sum(
            self._share_of_effect(part, name) * (-1 if part in scale.reverse else 1)
            for part in scale.parts
        )

    def shift(self, name: str) -> Array:
        """What treatment adds to an item's scores."""
        plan, shift = self.plan, np.zeros(self.shape)
        for effect in plan.simulation.effects:
            if not (size := effect.size * self._share_of_effect(effect.outcome, name)):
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
