"""Checks that a gate names a test that the plan makes."""

from trialhouse.plan.review.analyses.place import VariantReview


def review_gate(variant: VariantReview) -> None:
    """Every gated fit must have a test to wait for, and that test must not wait itself."""
    review, gate, at = variant.review, variant.settings.gate, variant.at("gate")
    if not gate or ("analyses", gate.analysis) in review.damaged:
        return
    if not review.is_among(at, gate.analysis, review.plan.analyses, "an analysis"):
        return
    variants = review.plan.analyses[gate.analysis].all_variants()
    if not review.is_among(at, gate.variant, variants, f"a variant of `{gate.analysis}`"):
        return
    if variants[gate.variant].gate:
        variant.add("gate", f"`{gate.analysis}` has a gate itself. Name an analysis with none.")
    if gate.outcome:
        review.is_among(at, gate.outcome, variants[gate.variant].outcomes, "one of its outcomes")
    if gate.term in ("joint", "pooled"):
        review.is_among(at, gate.term, variants[gate.variant].contrasts, "one of its contrasts")
    fits = review.resolved.fits
    tested = {
        (fit.outcome, wave)
        for fit in fits
        if (fit.analysis, fit.variant) == (gate.analysis, gate.variant)
        for wave in (fit.wave, *fit.stands_for)
    }
    for fit in fits:
        if (fit.analysis, fit.variant) == (variant.analysis, variant.variant) and tested:
            wave = gate.wave or fit.wave
            outcomes = gate.outcomes(fit.outcome, {outcome for outcome, _ in tested})
            if not any((outcome, wave) in tested for outcome in outcomes):
                variant.add("gate", f"`{gate.analysis}` has no such test at `{wave}`.")
