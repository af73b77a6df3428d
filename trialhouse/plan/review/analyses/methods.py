"""Checks that a method suits its outcome, the design and the other keys."""

from trialhouse.plan import methods
from trialhouse.plan.expressions.parser import Reference
from trialhouse.plan.review.analyses.place import VariantReview
from trialhouse.plan.variables import Variable

# A key that is written where no method reads it would only look like part of the analysis.
_READ_BY = {
    "received": methods.COMPLIER,
    "thresholds": methods.COMPLIER,
    "mediators": {"mediation"},
    "mediator_wave": {"mediation"},
    "mediator_baseline": {"mediation"},
    "model": methods.WITH_MODEL,
    "from_wave": methods.WITHIN_PERSON,
    "outcome_is_change": methods.WITHIN_PERSON,
    "normality_p": {"paired_t"},
    "predictors": {"change"},
    "iptw_above": {"ols"},
}


def outcome_type(variant: VariantReview, outcome: Variable) -> str:
    """`binary`, `count` or `continuous`."""
    codebook = variant.review.resolved.codebook.get(outcome.name)
    is_unbounded = codebook and codebook.type == "integer" and codebook.bounds == (0, None)
    is_count = outcome.type == "count" or is_unbounded
    return "binary" if outcome.is_binary else "count" if is_count else "continuous"


def review_unread_keys(variant: VariantReview) -> None:
    """Report keys that neither this variant nor any that inherits them has a use for."""
    analysis = variant.review.plan.analyses[variant.analysis]
    heirs = (
        [variant.settings]
        if variant.variant in analysis.variants
        else analysis.all_variants().values()
    )
    used = {method for settings in heirs for method in vars(settings.method).values()}
    for key, readers in _READ_BY.items():
        if variant.is_own(key) and getattr(variant.settings, key) and not used & readers:
            names = " or ".join(f"`{name}`" for name in sorted(readers))
            variant.add(key, f"`{key}` has no effect unless `method` is {names}.")


def review_method(variant: VariantReview, outcome: Variable, method: str, model: str) -> None:
    """Report what keeps a method from running as the plan describes it."""
    settings, design = variant.settings, variant.review.plan.design
    needs_binary = method in {*methods.LOGISTIC, "mcnemar"} or model == "logit"
    has_subgroups = settings.subgroups or settings.median_splits or settings.baseline_subgroup
    faults = [
        (
            not design.arm and method not in methods.WITHIN_PERSON,
            "method",
            f"`{method}` compares arms. Set `design.arm` and `design.control`, or compare waves "
            "with `paired_t`.",
        ),
        (
            needs_binary and not outcome.is_binary,
            "model" if model == "logit" else "method",
            f"`{outcome.name}` is not binary. Give it `min: 0` and `max: 1`, or choose by type, "
            "as in `{binary: logit}`.",
        ),
        (
            method == "mcnemar" and settings.outcome_is_change,
            "method",
            "`mcnemar` needs the outcome at both waves. Remove `outcome_is_change`.",
        ),
        (
            method == "iptw" and not design.blocks,
            "method",
            "`iptw` weights within blocks. Set `design.blocks`.",
        ),
        (
            method in methods.COMPLIER and not settings.received,
            "method",
            f"`{method}` needs `received`, the variable that says who took part.",
        ),
        (
            method == "mediation" and not settings.mediators,
            "method",
            "`mediation` needs `mediators`.",
        ),
        (
            method == "principal_stratification" and not outcome.is_conditional,
            "method",
            f"`{outcome.name}` has no `applies` that reads a later answer, so it has no strata.",
        ),
        (
            method in {"rank_sum", "signed_rank", "mcnemar"} and design.cluster and not settings.se,
            "method",
            f"`{method}` ignores clusters. Choose another method, or accept that with "
            "`se: classical`.",
        ),
        (
            settings.se in ("cluster", "cr2") and not design.cluster,
            "se",
            "clustered errors need `design.cluster`.",
        ),
        (
            has_subgroups and method in methods.WITHOUT_SUBGROUPS,
            "method",
            f"`{method}` has no subgroups. Remove them, and use variants with `where`.",
        ),
        (
            "joint" in settings.contrasts and method not in methods.ONE_EQUATION,
            "contrasts",
            f"`{method}` has no joint test.",
        ),
        (
            "pairwise" in settings.contrasts and method in methods.COMPLIER,
            "contrasts",
            f"`{method}` compares an arm with control. Use `control` or `pooled`.",
        ),
        (
            settings.test == "wild_bootstrap" and method not in methods.LINEAR,
            "test",
            f"the wild bootstrap is for `ols`, `lin` and `iptw`, not `{method}`.",
        ),
        (
            settings.test == "randomisation" and method not in methods.ONE_EQUATION,
            "test",
            f"`{method}` has no randomisation test.",
        ),
        (
            settings.weights == "response" and method not in methods.ONE_EQUATION,
            "weights",
            f"`{method}` cannot be weighted by response.",
        ),
        (
            settings.adjust == "romano_wolf"
            and method not in {*methods.ONE_EQUATION, "lee_bounds"},
            "adjust",
            f"Romano-Wolf cannot resample `{method}`. Use `holm`.",
        ),
    ]
    for is_wrong, key, cause in faults:
        if is_wrong and not variant.is_damaged:
            variant.add(key, cause)


def method_inputs(
    variant: VariantReview, outcome: Variable, wave: str, method: str
) -> list[Reference]:
    """What a method reads beside the outcome and the covariates."""
    settings, review = variant.settings, variant.review
    if method in methods.COMPLIER:
        for dose in variant.variables("received"):
            if method == "principal_score" and not dose.is_binary and not settings.thresholds:
                variant.add("received", f"`{dose.name}` is not binary. Add `thresholds`.")
        return _read_at(variant, "received", wave)
    if method == "mediation":
        read_at = _no_later(variant, "mediator_wave", settings.mediator_wave or wave, wave)
        if read_at == review.plan.baseline != wave:
            variant.add("mediator_wave", "treatment cannot change a mediator at baseline.")
        if read_at == wave and outcome.name in settings.mediators:
            variant.add("mediators", f"`{outcome.name}` cannot mediate its own effect.")
        return _read_at(variant, "mediators", read_at)
    if method not in methods.WITHIN_PERSON:
        return []
    predictors = _read_at(variant, "predictors", wave) if method == "change" else []
    if settings.outcome_is_change:
        return predictors
    earlier = _no_later(variant, "from_wave", settings.from_wave or review.plan.baseline, wave)
    if earlier == wave or earlier not in outcome.waves:
        variant.add("outcomes", f"`{outcome.name}` has no value at `{earlier}` to change from.")
        return []
    return [Reference(outcome.name, earlier), *predictors]


def _no_later(variant: VariantReview, key: str, named: str, wave: str) -> str:
    order = list(variant.review.plan.waves)
    if not variant.review.waves(variant.at(key), [named]):
        return order[0] if key == "from_wave" else wave
    if order.index(named) > order.index(wave):
        variant.add(key, f"`{named}` comes after the outcome's wave, `{wave}`.")
    return named


def _read_at(variant: VariantReview, key: str, wave: str) -> list[Reference]:
    references = []
    for each in variant.variables(key):
        if not each.is_numeric and (key, each.type) != ("predictors", "category"):
            variant.add(key, f"`{each.name}` is a {each.type}, not a number.", each.name)
        elif wave in each.waves:
            references.append(Reference(each.name, wave))
        elif key != "mediators" and len(each.waves) == 1:
            references.append(Reference(each.name, each.waves[0]))
        else:
            variant.add(key, f"`{each.name}` is not measured at `{wave}`.", each.name)
    return references
