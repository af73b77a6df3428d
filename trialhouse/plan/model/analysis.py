"""What is estimated."""

from typing import Literal

from pydantic import Field

from trialhouse.plan.model.base import Section, Several, Switch, Text

BENCHMARK = "benchmark"

Method = Literal["ols"]
StandardErrors = Literal["classical", "hc0", "hc1", "hc2", "hc3", "cluster"]
Contrast = Literal["control", "pairwise", "pooled"]


class Variant(Section):
    """The keys of an analysis. A variant replaces those that it names."""

    label: Text | None = None
    """Its name in reports."""
    outcomes: Several[Text] = []
    """Numeric items or measures. There is one fit for each outcome and wave."""
    waves: Several[Text] = []
    """Left out: every wave after the baseline at which the outcome is measured."""
    method: Method = "ols"
    """The estimator."""
    covariates: Several[Text] = []
    """Attributes, or items and measures at baseline. Categories enter as dummies."""
    baseline: Switch[Literal["false", "true", "where_measured"]] = "false"
    """Adjust for the outcome's own baseline value. `where_measured` passes over outcomes that have
    none."""
    missing_covariates: Literal["indicator", "drop"] = "indicator"
    """Fill a missing covariate and add a flag, or leave the participant out."""
    blocks: bool = True
    """Include block fixed effects."""
    se: StandardErrors | None = None
    """Left out: `cluster` when the design has clusters, or else `hc1`."""
    contrasts: Several[Contrast] = Field(default=["control"], min_length=1)
    """Each arm against control, treatment arms against each other, or all of them together."""
    where: Text | None = None
    """A condition on the outcome's wave that a participant must meet."""
    exclude: Several[Literal["unreliable", "outlier", "late"]] = []
    """Leave out participants with one of these flags at the outcome's wave."""
    exclude_baseline: Several[Literal["unreliable", "outlier"]] = []
    """Treat baseline values with one of these flags as missing covariates."""
    subgroups: Several[Text] = []
    """Baseline variables whose levels each get an effect, from one model with the interaction."""
    balance: Several[Text] = []
    """Baseline variables to compare between arms, beside the covariates and the outcome's own."""
    adjust: Literal["none", "bh", "holm"] = "none"
    """The correction for multiple tests, over all outcomes, waves and terms of one variant."""
    alpha: float = Field(default=0.05, gt=0, lt=1)
    """The level of tests. Intervals cover `1 - alpha`."""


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
