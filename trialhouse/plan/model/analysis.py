"""What is estimated."""

from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from trialhouse.plan.methods import METHODS, MODELS
from trialhouse.plan.model.base import SCALAR_SCHEMA, AlsoWritten, Section, Several, Switch, Text

BENCHMARK = "benchmark"

if TYPE_CHECKING:
    Method = str
    Model = str
else:
    Method = Literal[*METHODS]
    Model = Literal[*MODELS]
StandardErrors = Literal["classical", "hc0", "hc1", "hc2", "hc3", "cluster", "cr2"]
Contrast = Literal["control", "pairwise", "pooled", "joint", "factorial"]


class MethodByType(Section):
    """A method for each type of outcome."""

    continuous: Method = "ols"
    """For every outcome that is neither of the others."""
    binary: Method = "ols"
    """For a binary measure, or an integer item from 0 to 1."""
    count: Method = "ols"
    """For a count measure, or an integer item with `min: 0` and no `max`."""


class ModelByType(Section):
    """An outcome model for each type of outcome."""

    continuous: Model = "ols"
    """For every outcome that is neither of the others."""
    binary: Model = "ols"
    """For a binary measure, or an integer item from 0 to 1."""
    count: Model = "ols"
    """For a count measure, or an integer item with `min: 0` and no `max`."""


class Gate(Section):
    """The test that must be significant, by its adjusted p if it has one, for a fit to be made."""

    analysis: Text
    """The analysis that holds the test."""
    variant: Text = BENCHMARK
    """Its variant."""
    outcome: Text | None = None
    """Left out: the fit's own outcome if that analysis has it, or else any."""
    wave: Text | None = None
    """Left out: the fit's own wave."""
    term: Text | None = None
    """Left out: `joint` if that analysis has it, or else any."""

    def outcomes(self, own: str, tested: set[str]) -> set[str]:
        """Which of the outcomes that the other analysis tests can open the gate for `own`."""
        return {self.outcome} if self.outcome else {own} & tested or tested


class Prior(Section):
    """A normal prior on the effect size, counted in the favourable direction."""

    mean: float = 0
    """The typical effect size of such programmes."""
    sd: float = Field(gt=0)
    """The spread of their effect sizes."""
    thresholds: list[float] = Field(default=[0, 0.05, 0.1], min_length=1)
    """Effect sizes whose chance of being exceeded is reported."""
    source: Text | None = None
    """Where the prior comes from. The report quotes it."""


class Imputation(Section):
    """How missing outcomes are imputed."""

    draws: int = Field(default=100, ge=2, le=10_000)
    """The number of imputations."""
    shifts: Several[float] = []
    """Amounts that are each added to the treatment arms' imputed values, for a tipping point."""


class Population(Section):
    """A named set of participants."""

    where: Text
    """A condition at baseline. Write `wave.name` to read a later wave."""
    label: Text | None = None
    """Its name in reports."""


def _for_every_type(value: Any) -> Any:
    return dict.fromkeys(MethodByType.model_fields, value) if isinstance(value, str) else value


def _named(key: str) -> BeforeValidator:
    return BeforeValidator(lambda value: {key: value} if isinstance(value, str) else value)


PopulationOrCondition = Annotated[Population, _named("where"), AlsoWritten(SCALAR_SCHEMA)]


class Variant(Section):
    """The keys of an analysis. A variant replaces those that it names."""

    label: Text | None = None
    """Its name in reports."""
    outcomes: Several[Text] = []
    """Numeric items or measures. There is one fit for each outcome and wave."""
    waves: Several[Text] = []
    """Left out: every wave after the baseline at which the outcome is measured."""
    method: Annotated[
        MethodByType, BeforeValidator(_for_every_type), AlsoWritten({"enum": get_args(Method)})
    ] = Field(default_factory=MethodByType)
    """The estimator, or one for each type of outcome. Left out: `ols`."""
    covariates: Several[Text] = []
    """Attributes, or items and measures at baseline. Categories enter as dummies."""
    outcome_covariates: dict[str, Several[Text]] = {}
    """Further covariates for some of the outcomes."""
    baseline: Switch[Literal["false", "true", "where_measured"]] = "false"
    """Adjust for the outcome's own baseline value. `where_measured` passes over outcomes that have
    none."""
    missing_covariates: Literal["indicator", "drop"] = "indicator"
    """Fill a missing covariate and add a flag, or leave the participant out."""
    fill: Literal["mean", "median", "by_type", "zero_if_binary"] = "mean"
    """What fills a missing number. `by_type` is the median for whole numbers, and `zero_if_binary`
    0 for a binary variable. Both are otherwise the mean."""
    blocks: bool = True
    """Include block fixed effects."""
    iptw_above: float | None = Field(default=None, ge=0, lt=1)
    """Switch from block effects to `iptw`'s weights when more than this share of the sample is in
    one-arm blocks. It is for `ols`, `iv` and the principal methods."""
    weights: Literal["none", "response"] = "none"
    """`response` weights each participant by the inverse of their modelled chance of responding."""
    se: StandardErrors | None = None
    """Left out: what Stata's `vce(cluster)` gives if there are clusters, or else `vce(robust)`."""
    test: Literal["wald", "wild_bootstrap", "randomisation"] = "wald"
    """Where the p-value comes from."""
    contrasts: Several[Contrast] = Field(default=["control"], min_length=1)
    """Each arm against control, treatment arms against each other, all of them together, one test
    that no arm differs, or the main effects and interaction of two factors."""
    population: Text | None = None
    """One of the plan's `populations`. Left out: everyone randomised."""
    where: Text | None = None
    """A condition on the outcome's wave that a participant must meet."""
    exclude: Several[Literal["unreliable", "outlier", "late"]] = []
    """Leave out participants with one of these flags at the outcome's wave."""
    exclude_baseline: Several[Literal["unreliable", "outlier"]] = []
    """Treat baseline values with one of these flags as missing covariates."""
    subgroups: Several[Text] = []
    """Baseline variables whose levels each get an effect, from one model with the interaction."""
    median_splits: Several[Text] = []
    """Baseline numbers that give the subgroups `high` (above the sample's median) and `low`."""
    baseline_subgroup: bool = False
    """Also split by the outcome's baseline value, if it has one: at the median, unless binary."""
    balance: Several[Text] = []
    """Baseline variables to compare between arms, beside the covariates and the outcome's own."""
    balance_filled: bool = False
    """Compare arms on the filled values that the model uses, not only on the observed ones."""
    balance_both: bool = False
    """Also compare them the other way, filled or observed, and report each sample in full."""
    balance_covariates: Several[Text] = []
    """Baseline variables that the comparisons are adjusted for, beside any block effects."""
    received: Text | None = None
    """For `iv` and `principal_score`: the variable that says who received the programme, or how
    much of it."""
    thresholds: Several[float] = []
    """Doses at or above which the programme counts as received. Each gets its own estimate."""
    mediators: Several[Text] = []
    """For `mediation`: variables that are each taken as the only mediator."""
    mediator_wave: Text | None = None
    """The wave at which the mediators are read. Left out: the outcome's."""
    mediator_baseline: bool = False
    """Also adjust both models for the mediator's own baseline value, if it has one."""
    model: Annotated[
        ModelByType, BeforeValidator(_for_every_type), AlsoWritten({"enum": get_args(Model)})
    ] = Field(default_factory=ModelByType)
    """The outcome's model under `principal_score`, `principal_stratification`, `mediation`,
    `change` and `association`, or one for each type of outcome. Left out: `ols`."""
    from_wave: Text | None = None
    """For paired tests and `change`: the earlier wave. Left out: the baseline."""
    outcome_is_change: bool = False
    """For paired tests and `change`: the outcome is a change already, so nothing is subtracted."""
    normality_p: float | None = Field(default=None, gt=0, lt=1)
    """Switch from `paired_t` to `signed_rank` when the changes' Shapiro-Wilk p is below this."""
    predictors: Several[Text] = []
    """For `change` and `association`: variables read at the outcome's wave, such as attendance."""
    min_per_parameter: float = Field(default=5, ge=0)
    """For those two: the fewest participants, or for a logit the fewest of the rarer outcome, that
    each parameter needs."""
    when_too_few: Literal["refuse", "one_at_a_time"] = "refuse"
    """With fewer: no estimate, or a model for each variable alone, which for a logit is Firth's."""
    cluster_by: Text | None = None
    """An attribute that stands in for the design's cluster in errors and random intercepts. Arms
    may vary within it."""
    random: Several[Text] | None = None
    """For mixed models: nested random intercepts, outermost first, from `cluster` and attributes.
    Left out: the cluster, if there is one."""
    likelihood: Literal["reml", "ml"] = "reml"
    """For `mixed`: restricted or full maximum likelihood."""
    df: Literal["satterthwaite", "kenward_roger", "normal"] = "satterthwaite"
    """For `mixed`: the degrees of freedom of tests with model-based errors."""
    repeated: Literal["none", "by_wave", "common"] = "none"
    """Fit all the analysis's waves in one model, with an arm's effect at each or one for all."""
    covariance: Literal["unstructured", "exchangeable", "ar1"] | None = None
    """With `repeated`: between a participant's waves. Left out: `unstructured` for `mixed`, and
    `exchangeable` for `gee`."""
    slopes_by_wave: Several[Text] = []
    """With `repeated`: covariates that have a slope of their own at each wave. The outcome's name
    stands for its baseline value."""
    link: Literal["logit", "log", "identity"] = "logit"
    """For `gee` with a binary outcome: it gives an odds ratio, a risk ratio or a difference."""
    event: Text | None = None
    """For `cox`, whose outcome is the time: the variable that is 1 for an event, and 0 for none."""
    ties: Literal["breslow", "efron"] = "breslow"
    """For `cox`: how events at the same time are handled."""
    exposure: Text | None = None
    """For count models: the time or size at risk. Its logarithm is the offset."""
    missing_outcomes: Literal["drop", "impute"] = "drop"
    """`impute` fills them many times, within each arm, from the covariates and the other waves."""
    imputation: Imputation = Field(default_factory=Imputation)
    """With `missing_outcomes: impute`."""
    alternative: Literal["two_sided", "lower", "higher"] = "two_sided"
    """The side of the margin on which an effect is looked for."""
    margin: float = 0
    """What effects are tested against, on the estimate's scale: for a ratio, its logarithm."""
    gate: Annotated[Gate, _named("analysis"), AlsoWritten(SCALAR_SCHEMA)] | None = None
    """Fit only where another analysis, named here, finds a significant effect."""
    only_below_n: int | None = Field(default=None, ge=1)
    """Fit only where the analytic sample is smaller than this."""
    adjust: Literal["none", "bh", "holm", "bonferroni", "sharpened_q", "romano_wolf"] = "none"
    """The correction for multiple tests, over all outcomes, waves and terms of one variant."""
    alpha: float = Field(default=0.05, gt=0, lt=1)
    """The level of tests. Intervals cover `1 - alpha`, or for a one-sided test `1 - 2 alpha`."""
    replications: int = Field(default=1000, ge=20, le=1_000_000)
    """The number of draws of a bootstrap or a permutation test."""
    prior: Prior | None = None
    """Adds a Bayesian reading of each effect size."""

    def is_set(self, key: str) -> bool:
        """Whether a key differs from its default."""
        return bool(getattr(self, key) != _default(key))


@cache
def _default(key: str) -> Any:
    return Variant.model_fields[key].get_default(call_default_factory=True)


class Analysis(Variant):
    """A benchmark analysis and its sensitivity analyses."""

    outcomes: Several[Text] = Field(min_length=1)
    """Numeric items or measures. There is one fit for each outcome and wave."""
    variants: dict[Text, Variant] = {}
    """Sensitivity analyses: each is this analysis with some keys replaced."""

    def all_variants(self) -> dict[str, Variant]:
        """The benchmark and each variant, with every key filled in."""
        inherited = {key: getattr(self, key) for key in Variant.model_fields if key != "label"}
        benchmark = Variant.model_construct(**inherited)
        return {BENCHMARK: benchmark} | {
            name: benchmark.model_copy(
                update={key: getattr(variant, key) for key in variant.model_fields_set}
            )
            for name, variant in self.variants.items()
            if name != BENCHMARK
        }
