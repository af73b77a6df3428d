"""The models that a plan's analyses call for."""

from dataclasses import dataclass, field

from trialhouse.plan.expressions.parser import Reference
from trialhouse.plan.methods import METHODS, OPTIONS, Errors, Link, Method
from trialhouse.plan.model.analysis import Variant

ALL_WAVES = "all"
"""The wave of what a model's waves have in common."""
CLUSTER = "cluster"
"""In `random`: the design's cluster, or what stands in for it."""


@dataclass(frozen=True)
class Sample:
    """What decides who is in a fit. Fits that agree on it share one sample."""

    outcome: str
    wave: str
    population: str | None
    where: str | None
    """The vetted SQL of the analysis's condition."""
    has_inputs: str | None
    """The SQL that says whether a participant has what else the method reads."""
    exclude: tuple[str, ...]
    exclude_baseline: tuple[str, ...]
    required: tuple[str, ...]
    """Baseline variables without which a participant is left out."""
    fill: str
    needs_block: bool
    needs_cluster: bool
    keeps_missing_outcomes: bool
    """Whether the method also looks at those who have no outcome."""


@dataclass(frozen=True)
class Subgroup:
    """A baseline variable that divides a sample."""

    name: str
    is_median_split: bool = False


@dataclass(frozen=True)
class Fit:
    """One model: a variant of an analysis, for one outcome at one wave."""

    analysis: str
    variant: str
    settings: Variant
    sample: Sample
    method: str
    model: str
    """The outcome's model, for the methods that have one."""
    se: str
    has_block_effects: bool
    covariates: tuple[str, ...]
    balance: tuple[str, ...]
    """The baseline variables whose equivalence is assessed."""
    subgroups: tuple[Subgroup, ...]
    inputs: tuple[Reference, ...]
    """What the method reads beside outcome and covariates: the dose, the mediators, or the earlier
    outcome and then the predictors."""
    mediator_baselines: tuple[str, ...]
    favourable: str | None
    is_endogenous: bool
    """Whether something that happened after randomisation decides who is in it."""
    min_clusters: int
    """With fewer left than this, clustered errors get a warning."""
    outcome_type: str
    link: Link
    is_clustered: bool
    """Whether it allows for the design's clusters, or for the groups of `cluster_by`."""
    extras: dict[str, Reference] = field(default_factory=dict)
    """What it reads by role: `event`, `exposure`, `cluster_by`, `random NAME`, and for imputation
    the outcome `at WAVE`."""
    random: tuple[str, ...] = ()
    """The levels with a random intercept, outermost first."""
    waves: tuple[str, ...] = ()
    """With repeated measures, all that share its model. The last one's fit carries it out."""
    factors: tuple[str, ...] = ()
    """The two columns whose main effects and interaction it gives."""
    extremes: tuple[float, float] | None = None
    """The lowest and highest values that the outcome can take, if it has both."""
    is_further_factor: bool = False
    """Whether the outcome exists only if its factor model retains it."""

    def uses(self, key: str) -> bool:
        """Whether an option can change anything in it."""
        return self.record.takes(key) and bool(OPTIONS[key].used_if(self))

    @property
    def references(self) -> tuple[Reference, ...]:
        """Its inputs and its extras."""
        return (*self.inputs, *self.extras.values())

    @property
    def has_earlier_outcome(self) -> bool:
        """Whether its first input is the value that the outcome changed from."""
        return self.record.takes("from_wave") and not self.settings.outcome_is_change

    @property
    def is_imputed(self) -> bool:
        """Whether missing outcomes are imputed."""
        return self.settings.missing_outcomes == "impute" and self.record.takes("missing_outcomes")

    @property
    def errors(self) -> Errors:
        """Those that its method has."""
        return self.record.errors_with(METHODS[self.model])

    @property
    def is_random(self) -> bool:
        """Whether it draws random numbers."""
        is_resampled = self.settings.test != "wald" or self.settings.adjust == "romano_wolf"
        return self.record.is_bootstrapped or is_resampled or self.is_imputed

    @property
    def record(self) -> Method:
        """Its method's entry in the table of methods."""
        return METHODS[self.method]

    @property
    def outcome(self) -> str:
        """The dependent variable."""
        return self.sample.outcome

    @property
    def wave(self) -> str:
        """The wave at which the outcome is taken."""
        return self.sample.wave

    @property
    def baseline_variables(self) -> tuple[str, ...]:
        """Everything that it reads at baseline."""
        splits = (subgroup.name for subgroup in self.subgroups)
        return (*self.covariates, *self.balance, *splits, *self.mediator_baselines)
