"""The models that a plan's analyses call for."""

from dataclasses import dataclass

from trialhouse.plan.model.analysis import Variant


@dataclass(frozen=True)
class Sample:
    """What decides who is in a fit. Fits that agree on it share one sample."""

    outcome: str
    wave: str
    where: str | None
    """The vetted SQL of the analysis's condition."""
    exclude: tuple[str, ...]
    exclude_baseline: tuple[str, ...]
    required: tuple[str, ...]
    """Baseline variables without which a participant is left out."""
    needs_block: bool
    needs_cluster: bool


@dataclass(frozen=True)
class Fit:
    """One model: a variant of an analysis, for one outcome at one wave."""

    analysis: str
    variant: str
    settings: Variant
    sample: Sample
    covariates: tuple[str, ...]
    balance: tuple[str, ...]
    """The baseline variables whose equivalence is assessed."""
    se: str

    @property
    def outcome(self) -> str:
        """The dependent variable."""
        return self.sample.outcome

    @property
    def wave(self) -> str:
        """The wave at which the outcome is taken."""
        return self.sample.wave
