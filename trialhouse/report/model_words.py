"""A model's groups, waves and further variables, in sentences. They need only the plan."""

import json
from collections.abc import Iterator

from trialhouse.plan.fits import CLUSTER, Fit
from trialhouse.plan.methods import Link
from trialhouse.report.context import Context
from trialhouse.text import listing

_COVARIANCES = {"unstructured": "unstructured", "exchangeable": "exchangeable", "ar1": "AR(1)"}
_LIKELIHOODS = {"reml": "restricted maximum likelihood", "ml": "maximum likelihood"}
_DEGREES = {
    "satterthwaite": "Tests have Satterthwaite's degrees of freedom.",
    "kenward_roger": "Errors and degrees of freedom are Kenward and Roger's.",
    "normal": "Tests use the normal distribution.",
}


def model_sentences(context: Context, fit: Fit) -> Iterator[str]:
    """Nothing, for a plain regression."""
    settings, takes = fit.settings, fit.record.takes
    if fit.script:
        yield f"The script is {fit.script}, and its estimate is read as a difference."
        if settings.parameters:
            yield f"Its parameters are {json.dumps(settings.parameters, ensure_ascii=False)}."
        if fit.waves:
            effects = (
                "an effect at each" if settings.repeated == "by_wave" else "one effect for all"
            )
            yield f"It is given all the waves together, and returns {effects}."
        return
    cluster = context.variable(settings.cluster_by) if settings.cluster_by else "cluster"
    levels = [cluster if name == CLUSTER else context.variable(name) for name in fit.random]
    if fit.waves and takes("random") and not takes("covariance"):
        levels.append("participant")
    if levels:
        yield f"There is a random intercept for each {' within each '.join(reversed(levels))}."
    if fit.waves:
        effects = "an effect at each" if settings.repeated == "by_wave" else "one effect for all"
        yield f"One model covers the waves, with a mean for each and {effects}."
        if settings.slopes_by_wave:
            names = listing(map(context.variable, settings.slopes_by_wave))
            yield f"The slope of {names} at baseline differs by wave."
    if takes("link"):
        link = {Link.LOGIT: "logit", Link.LOG: "log"}.get(fit.link, "identity")
        within = "participants" if fit.waves else cluster + ("s" if not settings.cluster_by else "")
        kind = _COVARIANCES[(fit.waves and settings.covariance) or "exchangeable"]
        yield f"For a {fit.outcome_type} outcome the link is the {link}."
        if fit.waves or fit.is_clustered:
            yield f"The working correlation within {within} is {kind}."
    if takes("likelihood"):
        if fit.waves:
            kind = _COVARIANCES[settings.covariance or "unstructured"]
            yield f"The covariance within participants is {kind}."
        yield f"It is fitted by {_LIKELIHOODS[settings.likelihood]}."
        if fit.se == "classical" or settings.df == "normal":
            yield _DEGREES[settings.df]
    elif takes("random"):
        way = "adaptive quadrature" if len(levels) == 1 else "Laplace's approximation"
        yield f"The likelihood is by {way}."
    if "event" in fit.extras:
        event = context.variable(fit.extras["event"].name)
        yield f"The event is {event}, and ties are handled as {settings.ties.title()} did."
    if "exposure" in fit.extras:
        yield f"The logarithm of {context.variable(fit.extras['exposure'].name)} is the offset."
    if fit.factors:
        yield "A main effect is the plain mean of its two simple effects."
    if fit.extremes:
        yield f"Missing outcomes are set to {fit.extremes[0]:g} or {fit.extremes[1]:g}."


def imputation_sentence(fit: Fit) -> str:
    """Empty unless outcomes are imputed."""
    if not fit.is_imputed:
        return ""
    own = fit.settings.imputation
    clusters = ", allowing for clusters" if fit.is_clustered else ""
    shifts = listing(f"{each:g}" for each in own.shifts)
    return (
        f"Missing outcomes are imputed {own.draws:,} times by chained equations, within each arm, "
        f"from the covariates and the other waves{clusters}, "
        "and pooled by Rubin's rules with Barnard and Rubin's degrees of freedom."
        + (f" The treatment arms' imputed values are also shifted by {shifts}." if shifts else "")
    )
