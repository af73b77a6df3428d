"""A fit as a formula."""

from trialhouse.plan.fits import Fit
from trialhouse.plan.methods import Link

KEY = (
    "In the formulas, Y is the outcome, Y₀ its earlier value, T marks the arm assigned, and β is "
    "the effect. X holds the other covariates, D is receipt and M a mediator. b(block) and w(wave) "
    "are fixed effects, and u is a random intercept."
)
_MEANS = {Link.IDENTITY: "E(Y)", Link.LOGIT: "logit P(Y = 1)", Link.LOG: "log E(Y)"}


def formula(fit: Fit) -> str:
    """Its method's, with the terms that this fit has."""
    settings, record, mean = fit.settings, fit.record, _MEANS[fit.link]
    has_others = bool(set(fit.covariates) - {fit.outcome}) or bool(settings.predictors)
    terms = (["γY₀"] if fit.outcome in fit.covariates else []) + (["δX"] if has_others else [])
    terms += ["b(block)"] if fit.has_block_effects and record.blocks == "effects" else []
    terms += ["w(wave)"] if fit.waves else []
    terms += [f"u({level.replace('_', ' ')})" for level in fit.random]
    if fit.waves and record.takes("random") and not record.takes("covariance"):
        terms.append("u(participant)")
    terms += ["log(exposure)"] if "exposure" in fit.extras else []
    if record.compares == "waves" and fit.link is Link.IDENTITY and not settings.outcome_is_change:
        mean = "E(Y − Y₀)"
    text = record.formula.format(mean=mean, rest="".join(f" + {term}" for term in terms))
    text = text.replace("Y − Y₀", "Y") if settings.outcome_is_change else text
    return text.replace("βT", "β(wave)T") if settings.repeated == "by_wave" and fit.waves else text
