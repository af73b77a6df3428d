"""Warns of options that change nothing. Released plans may have them, so they are no mistakes."""

from trialhouse.plan.fits import Fit
from trialhouse.plan.methods import OPTIONS
from trialhouse.plan.review.analyses.place import VariantReview
from trialhouse.text import listing


def warn_of_ignored_keys(variant: VariantReview, fits: list[Fit]) -> None:
    """One warning for each method of a variant that passes over what the plan asks."""
    ignored: dict[str, dict[str, None]] = {}
    promised = (key for key, option in OPTIONS.items() if option.warns_unless == "every_fit")
    asked = list(filter(variant.settings.is_set, promised))
    for fit in fits:
        for key in asked:
            if not fit.uses(key):
                ignored.setdefault(fit.method, {})[key] = None
    for method, keys in ignored.items():
        named = (f"`se: {variant.settings.se}`" if key == "se" else f"`{key}`" for key in keys)
        cause = f"`{method}` does not use {listing(named)}."
        if "se" in keys:
            kinds = next(fit for fit in fits if fit.method == method).errors.kinds
            cause += f" It takes {listing(f'`se: {kind}`' for kind in kinds)}." if kinds else ""
        variant.warn("method" if variant.is_own("method") else next(iter(keys)), cause)


def warn_of_idle_keys(variant: VariantReview) -> None:
    """Once all fits are known, since a benchmark's key may be there for its variants."""
    is_benchmark = variant.variant not in variant.review.plan.analyses[variant.analysis].variants
    fits = [
        fit
        for fit in variant.review.resolved.fits
        if fit.analysis == variant.analysis and (is_benchmark or fit.variant == variant.variant)
    ]
    for key in (key for key, option in OPTIONS.items() if option.warns_unless == "any_fit"):
        is_written = variant.is_own(key) and variant.settings.is_set(key)
        if fits and is_written and not any(fit.uses(key) for fit in fits):
            variant.warn(key, f"`{key}` changes nothing in this analysis. Remove it.")
