"""Warns of options that change nothing. Released plans may have them, so they are no mistakes."""

from collections.abc import Callable

from trialhouse.plan.fits import Fit
from trialhouse.plan.mistakes import Mistake
from trialhouse.plan.review.analyses.place import VariantReview
from trialhouse.text import listing


def _between_arms(fit: Fit) -> bool:
    return fit.record.compares != "waves"


def _taken(key: str) -> Callable[[Fit], bool]:
    return lambda fit: fit.record.takes(key)


_PROMISED: dict[str, Callable[[Fit], bool]] = {
    "se": lambda fit: fit.settings.se in fit.errors.kinds,
    "adjust": lambda fit: bool(fit.record.corrections),
    **{key: _taken(key) for key in ("covariates", "outcome_covariates", "baseline", "prior")},
    **{key: _taken(key) for key in ("cluster_by", "random", "repeated", "exposure")},
    **{key: _taken(key) for key in ("missing_outcomes", "alternative", "margin")},
}
"""Keys that a reader takes to hold for every fit, even by inheritance, and which fits use them."""

_WRITTEN: dict[str, Callable[[Fit], bool]] = {
    "blocks": lambda fit: fit.record.blocks not in ("weights", "none"),
    "contrasts": _between_arms,
    "balance": _between_arms,
    "balance_filled": _between_arms,
    "balance_both": _between_arms,
    "balance_covariates": _between_arms,
    "missing_covariates": lambda fit: bool(fit.covariates),
    "fill": lambda fit: bool(fit.baseline_variables),
    "exclude_baseline": lambda fit: bool(fit.baseline_variables),
    "iptw_above": lambda fit: fit.record.takes("iptw_above") and fit.has_block_effects,
    "min_per_parameter": _taken("min_per_parameter"),
    "when_too_few": _taken("when_too_few"),
    "replications": lambda fit: fit.is_random and not fit.is_imputed,
    "link": lambda fit: fit.record.takes("link") and fit.outcome_type == "binary",
}
"""Keys that are idle only if no fit under the place where they are written uses them."""


def warn_of_ignored_keys(variant: VariantReview, fits: list[Fit]) -> None:
    """One warning for each method of a variant that passes over what the plan asks."""
    ignored: dict[str, dict[str, None]] = {}
    for fit in fits:
        for key, is_used in _PROMISED.items():
            if variant.settings.is_set(key) and not is_used(fit):
                ignored.setdefault(fit.method, {})[key] = None
    for method, keys in ignored.items():
        named = (f"`se: {variant.settings.se}`" if key == "se" else f"`{key}`" for key in keys)
        remedy = f" It takes {listing(f'`{kind}`' for kind in _kinds(fits, method))}."
        _warn(
            variant,
            "method" if variant.is_own("method") else next(iter(keys)),
            f"`{method}` does not use {listing(named)}.{remedy * ('se' in keys)}",
        )


def warn_of_idle_keys(variant: VariantReview) -> None:
    """Once all fits are known, since a benchmark's key may be there for its variants."""
    is_benchmark = variant.variant not in variant.review.plan.analyses[variant.analysis].variants
    fits = [
        fit
        for fit in variant.review.resolved.fits
        if fit.analysis == variant.analysis and (is_benchmark or fit.variant == variant.variant)
    ]
    for key, is_used in _WRITTEN.items():
        is_written = variant.is_own(key) and variant.settings.is_set(key)
        if fits and is_written and not any(map(is_used, fits)):
            _warn(variant, key, f"`{key}` changes nothing in this analysis. Remove it.")


def _kinds(fits: list[Fit], method: str) -> list[str]:
    return [f"se: {kind}" for kind in next(f for f in fits if f.method == method).errors.kinds]


def _warn(variant: VariantReview, key: str, cause: str) -> None:
    variant.review.resolved.warnings.append(Mistake(variant.at(key), cause))
