"""The table of methods. CONTRIBUTING.md shows how to add one."""

from dataclasses import replace

from trialhouse.plan.methods.record import Errors, Link, Method


def _as_named(*kinds: str) -> dict[str, str]:
    return {kind: kind for kind in kinds}


_LINEAR = Errors(
    "hc1", "cluster", _as_named("classical", "hc0", "hc1", "hc2", "hc3", "cluster", "cr2")
)
_LIKELIHOOD = Errors(
    "robust",
    "cluster",
    _as_named("classical", "hc0", "cluster", "cr2") | {"hc1": "robust"},
    locked_as={"cr2": "cluster"},
)
_PENALISED = Errors(
    "robust",
    "cluster",
    _as_named("classical", "cluster", "cr2"),
    locked_as={"cr2": "cluster", "hc0": "hc0"},
)
_TWO_STAGE = Errors(
    "hc0",
    "cluster",
    _as_named("classical", "hc0", "hc1", "cluster", "cr2"),
    locked_as={"cr2": "cluster"},
)
_BOOTSTRAP = Errors(
    "bootstrap", "cluster_bootstrap", {"hc1": "bootstrap", "cluster": "cluster_bootstrap"}
)
_OF_A_MEAN = Errors(
    "classical", "cluster", _as_named("classical", "cluster", "cr2"), locked_as={"cr2": "cluster"}
)
_OF_RANKS = replace(_OF_A_MEAN, locked_as={"cluster": "classical", "cr2": "classical"})
_BY_BLOCK = Errors(
    "robust",
    "cluster",
    _as_named("classical", "cluster", "cr2") | {"hc1": "robust"},
    is_lenient=False,
)
_MODEL_BASED = replace(_BY_BLOCK, plain="classical", clustered="classical")
_SANDWICH = Errors("sandwich", "sandwich", {**_BY_BLOCK.kinds, "hc0": "sandwich"}, is_lenient=False)
_UNCLUSTERED = Errors("classical", "classical", _as_named("classical"))

_COVARIATES = frozenset({"covariates", "outcome_covariates", "baseline"})
_SUBGROUPS = frozenset({"subgroups", "median_splits", "baseline_subgroup"})
_SIDED = frozenset({"alternative", "margin"})
_IMPUTED = frozenset({"missing_outcomes", "imputation"})
_OF_ARMS = _COVARIATES | _SUBGROUPS | _SIDED | {"cluster_by"}
_OF_A_MODEL = _OF_ARMS | {"prior"}
_OF_A_MIXED_MODEL = _OF_A_MODEL | _IMPUTED | {"random", "repeated", "slopes_by_wave"}
_RECEIPT = frozenset({"received", "thresholds"})
_EARLIER = frozenset({"from_wave", "outcome_is_change"})
_OF_PREDICTORS = _COVARIATES | {"predictors", "model", "cluster_by"}
_OF_PREDICTORS |= {"min_per_parameter", "when_too_few"}

OLS = Method(
    name="ols",
    words="ordinary least squares",
    estimates="A difference, with block effects",
    estimator="least_squares:ols",
    is_arm_model=True,
    errors=_LINEAR,
    tests=("wald", "wild_bootstrap", "randomisation"),
    corrections=(*Method.corrections, "romano_wolf"),
    contrasts=("control", "pairwise", "pooled", "joint", "factorial"),
    keys=_OF_A_MODEL | _IMPUTED | {"weights", "iptw_above"},
    refit="least_squares",
    stata="regress",
)
LIN = replace(
    OLS,
    name="lin",
    words="Lin's regression, with the arms interacted with centred covariates",
    estimates="A difference, with each arm's own slopes and block effects",
    estimator="least_squares:lin",
    keys=_OF_A_MODEL | _IMPUTED | {"weights"},
    refit="interacted",
    formula=("{mean} = α + βT{rest} + T × (the same terms, centred)"),
)
LIN_WEIGHTED = replace(
    LIN,
    name="lin_weighted",
    words=(
        "Lin's weighted regression, with the arms interacted with centred covariates and weights "
        "in place of block effects"
    ),
    estimates="A difference, with each arm's own slopes, weighted by block",
    estimator="least_squares:lin_weighted",
    blocks="weights",
    needs_blocks=True,
)
IPTW = replace(
    LIN,
    name="iptw",
    words="least squares weighted by the inverse of each arm's share of its block",
    estimates="A difference, weighted by block in place of block effects",
    estimator="least_squares:iptw",
    blocks="weights",
    needs_blocks=True,
    refit="least_squares",
)
LOGIT = replace(
    LIN,
    name="logit",
    words="logistic regression",
    estimates="A log odds ratio, with its ratio and marginal effect",
    estimator="generalised:logit",
    outcomes=("binary",),
    errors=_LIKELIHOOD,
    tests=("wald", "randomisation"),
    link=Link.LOGIT,
    in_small_blocks="`method: conditional_logit`",
    refit="logistic",
    stata="logit",
)
FIRTH = replace(
    LOGIT,
    name="firth",
    words="Firth's penalised logistic regression",
    estimator="generalised:firth",
    errors=_PENALISED,
    refit=None,
    stata="firthlogit",
)
CONDITIONAL_LOGIT = Method(
    name="conditional_logit",
    words="conditional logistic regression within blocks",
    estimates="A log odds ratio within blocks, however small they are",
    estimator="conditional:conditional_logit",
    is_arm_model=True,
    outcomes=("binary",),
    blocks="strata",
    needs_blocks=True,
    errors=_BY_BLOCK,
    contrasts=OLS.contrasts,
    keys=_OF_ARMS | _IMPUTED,
    link=Link.LOGIT,
    refit="conditional",
    stata="clogit",
    formula=("{mean} = α(block) + βT{rest}"),
)
POISSON = replace(
    LOGIT,
    name="poisson",
    words="Poisson regression",
    estimates="A log rate ratio, with its ratio and marginal effect",
    estimator="generalised:poisson",
    outcomes=OLS.outcomes,
    keys=LOGIT.keys | {"exposure"},
    link=Link.LOG,
    in_small_blocks="",
    refit="log_linear",
    stata="poisson",
)
NEGBIN = replace(
    POISSON,
    name="negbin",
    words="negative binomial regression",
    estimator="generalised:negbin",
    in_small_blocks="`method: poisson`",
    refit="negative_binomial",
    stata="nbreg",
)
ZERO_INFLATED_POISSON = Method(
    name="zero_inflated_poisson",
    words="a zero-inflated Poisson model",
    estimates="The log ratio of adjusted means, and the terms `: count part` and `: zero part`",
    estimator="generalised:zero_inflated_poisson",
    is_arm_model=True,
    errors=_LIKELIHOOD,
    keys=_OF_A_MODEL | {"exposure"},
    link=Link.LOG,
    in_small_blocks="`method: poisson`",
    parts=("count part", "zero part"),
    stata="zip",
    formula=(
        "P(Y = y) = π·1(y = 0) + (1 − π)·f(y; μ), with log μ = α + βT{rest}, and logit π "
        "linear in T and X"
    ),
)
ZERO_INFLATED_NEGBIN = replace(
    ZERO_INFLATED_POISSON,
    name="zero_inflated_negbin",
    words="a zero-inflated negative binomial model",
    estimator="generalised:zero_inflated_negbin",
    stata="zinb",
)
HURDLE_POISSON = replace(
    ZERO_INFLATED_POISSON,
    name="hurdle_poisson",
    words="a hurdle Poisson model",
    estimator="generalised:hurdle_poisson",
    stata="",
    formula=(
        "P(Y = 0) = π and P(Y = y | Y > 0) = f(y; μ) / (1 − f(0; μ)), with log μ = α + "
        "βT{rest}, and logit π linear in T and X"
    ),
)
HURDLE_NEGBIN = replace(
    HURDLE_POISSON,
    name="hurdle_negbin",
    words="a hurdle negative binomial model",
    estimator="generalised:hurdle_negbin",
)
ORDINAL = Method(
    name="ordinal",
    words="proportional-odds regression",
    estimates="The log odds ratio of a higher value",
    estimator="ordinal:ordinal",
    is_arm_model=True,
    errors=_BY_BLOCK,
    contrasts=OLS.contrasts,
    keys=_OF_A_MODEL | _IMPUTED,
    link=Link.LOGIT,
    in_small_blocks="`method: rank_sum`",
    refit="proportional_odds",
    stata="ologit",
    formula=("logit P(Y > k) = α(k) + βT{rest}"),
)
COX = Method(
    name="cox",
    words="Cox's proportional-hazards regression",
    estimates="A log hazard ratio, with the log-rank test and Kaplan-Meier tables",
    estimator="survival:cox",
    is_arm_model=True,
    outcomes=("continuous", "count"),
    blocks="strata",
    errors=_BY_BLOCK,
    contrasts=OLS.contrasts,
    keys=_OF_ARMS | {"event", "ties"},
    needs=("event",),
    refit="hazards",
    stata="stcox",
    formula=("log h(t) = log h₀(t) + βT{rest}"),
)
MIXED = Method(
    name="mixed",
    words="a linear mixed model",
    estimates="A difference, with random intercepts or repeated measures",
    estimator="correlated:mixed",
    is_arm_model=True,
    errors=_MODEL_BASED,
    contrasts=OLS.contrasts,
    keys=_OF_A_MIXED_MODEL | {"likelihood", "df", "covariance"},
    models_clusters=True,
    refit="linear_mixed",
    stata="mixed",
)
MIXED_LOGIT = replace(
    MIXED,
    name="mixed_logit",
    words="a logistic model with random intercepts",
    estimates="A log odds ratio for those who share a random intercept",
    estimator="correlated:mixed_generalised",
    outcomes=("binary",),
    keys=_OF_A_MIXED_MODEL,
    link=Link.LOGIT,
    in_small_blocks="`blocks: false`, with the block's attribute in `random`",
    refit="generalised_mixed",
    stata="melogit",
)
MIXED_POISSON = replace(
    MIXED_LOGIT,
    name="mixed_poisson",
    words="a Poisson model with random intercepts",
    estimates="A log rate ratio, with random intercepts",
    outcomes=OLS.outcomes,
    keys=_OF_A_MIXED_MODEL | {"exposure"},
    link=Link.LOG,
    in_small_blocks="",
    stata="mepoisson",
)
GEE = replace(
    MIXED,
    name="gee",
    words="generalised estimating equations",
    estimates="A population-averaged effect: logit if binary, Poisson for a count, or else linear",
    estimator="correlated:gee",
    errors=_SANDWICH,
    keys=_OF_A_MIXED_MODEL - {"random"} | {"covariance", "link", "exposure"},
    in_small_blocks="`link: identity`, or `method: conditional_logit`",
    refit="estimating_equations",
    stata="xtgee",
)
IV = Method(
    name="iv",
    words="two-stage least squares, with assignment as the instrument for receipt",
    estimates="The effect on compliers; with `thresholds`, terms such as `: sessions >= 3`",
    estimator="instrumental:two_stage",
    is_arm_model=True,
    compares="two_arms",
    errors=_TWO_STAGE,
    contrasts=("control", "pooled"),
    keys=_OF_A_MODEL | _RECEIPT | {"iptw_above"},
    needs=("received",),
    section="compliers",
    among="among compliers",
    refit="two_stage",
    stata="ivregress 2sls",
    formula=("D = a + bT + …, and then Y = α + βD̂{rest} + ε"),
)
PRINCIPAL_SCORE = replace(
    IV,
    name="principal_score",
    words="principal score weighting",
    estimator="principal:principal_score",
    errors=_BOOTSTRAP,
    keys=IV.keys | {"model"},
    is_bootstrapped=True,
    needs_binary_receipt=True,
    refit=None,
    stata="",
    formula=(
        "{mean} = α + βT{rest}, on the treated with D = 1 and the controls weighted by P(D = 1 | X)"
    ),
)
PRINCIPAL_SCORE_SANDWICH = replace(
    PRINCIPAL_SCORE,
    name="principal_score_sandwich",
    words="principal score weighting, with the scores taken as known",
    estimator="principal:given_scores",
    errors=None,
    is_bootstrapped=False,
    weighs_first=True,
)
PRINCIPAL_STRATIFICATION = Method(
    name="principal_stratification",
    words="weighting to those for whom the outcome is defined in either arm",
    estimates="The effect on those for whom a measure `applies` in either arm",
    estimator="principal:principal_stratification",
    is_arm_model=True,
    compares="two_arms",
    errors=_BOOTSTRAP,
    keys=_OF_A_MODEL | {"model", "iptw_above"},
    is_bootstrapped=True,
    keeps_missing_outcomes=True,
    needs_strata=True,
    section="compliers",
    among="among those for whom it would be defined in either arm",
    formula=("{mean} = α + βT{rest}, weighted to those for whom Y is defined"),
)
MEDIATION = Method(
    name="mediation",
    words="mediation analysis",
    estimates="`: indirect via m`, `: direct beside m` and `: total with m`",
    estimator="mediation:estimate_mediation",
    errors=_BOOTSTRAP,
    keys=_COVARIATES | {"mediators", "mediator_wave", "mediator_baseline", "model", "cluster_by"},
    needs=("mediators",),
    is_bootstrapped=True,
    section="mediators",
    formula=("M = a + bT + …, and {mean} = α + βT + θM{rest}"),
)
LEE_BOUNDS = Method(
    name="lee_bounds",
    words="Lee's trimming bounds, with Imbens and Manski's interval",
    estimates="`: lower` and `: upper`, for those who would respond in either arm",
    estimator="bounds:lee_bounds",
    compares="two_arms",
    blocks="chance",
    errors=_BOOTSTRAP,
    corrections=(),
    keys=frozenset({"cluster_by"}),
    gives_bounds=True,
    is_bootstrapped=True,
    keeps_missing_outcomes=True,
    stata="leebounds",
    formula=(
        "E(Y | T = 1) − E(Y | T = 0), with the arm that responds more trimmed from each end in turn"
    ),
)
EXTREME_BOUNDS = replace(
    LEE_BOUNDS,
    name="extreme_bounds",
    words="worst-case bounds, with Imbens and Manski's interval",
    estimates="`: lower` and `: upper`, with missing outcomes at the ends of their range",
    estimator="bounds:extreme_bounds",
    errors=replace(_LINEAR, is_lenient=False),
    is_bootstrapped=False,
    needs_range=True,
    refit="worst_case",
    stata="regress",
)
CHI_SQUARED = Method(
    name="chi_squared",
    words="the chi-squared test, which within blocks is Cochran, Mantel and Haenszel's",
    estimates="A risk difference, with its risk ratio",
    estimator="two_by_two:chi_squared",
    outcomes=("binary",),
    compares="two_arms",
    blocks="strata",
    errors=_UNCLUSTERED,
    keys=_SIDED,
    refit="pearson",
    stata="cs",
    formula=("P(Y = 1 | T = 1) − P(Y = 1 | T = 0)"),
)
FISHER = replace(
    CHI_SQUARED,
    name="fisher",
    words="Fisher's exact test",
    estimator="two_by_two:fisher",
    blocks="none",
    keys=frozenset({"alternative"}),
    refit="exact",
)
RANK_SUM = Method(
    name="rank_sum",
    words="the rank-sum test",
    estimates="The chance of a higher value than control's, less a half",
    estimator="rank_sum:estimate_rank_sum",
    compares="two_arms",
    blocks="strata",
    errors=_UNCLUSTERED,
    stata="ranksum",
    formula=("P(Y₁ > Y₀) + ½·P(Y₁ = Y₀) − ½, for one person from each arm"),
)
PAIRED_T = Method(
    name="paired_t",
    words="the paired t test",
    estimates="`change`: the mean, within participants",
    estimator="paired:paired_t",
    compares="waves",
    blocks="none",
    errors=_OF_A_MEAN,
    keys=_EARLIER | _SIDED | {"normality_p", "cluster_by"},
    refit="mean_change",
    stata="ttest",
    formula=("E(Y − Y₀)"),
)
SIGNED_RANK = replace(
    PAIRED_T,
    name="signed_rank",
    words="Wilcoxon's signed-rank test",
    estimates="`change`: the median, within participants",
    estimator="paired:signed_rank",
    errors=_OF_RANKS,
    keys=_EARLIER | {"cluster_by"},
    is_median=True,
    refit="median_change",
    stata="signrank",
    formula=("The pseudo-median of Y − Y₀"),
)
MCNEMAR = replace(
    PAIRED_T,
    name="mcnemar",
    words="McNemar's test",
    estimates="`change`: in a share, within participants",
    estimator="paired:mcnemar",
    outcomes=("binary",),
    errors=_UNCLUSTERED,
    keys=frozenset({"from_wave"}),
    refit="share_change",
    stata="mcc",
)
CHANGE = Method(
    name="change",
    words="a multivariable model of change",
    estimates="`change: x` for each covariate and predictor",
    estimator="change:estimate_change",
    compares="waves",
    blocks="none",
    errors=None,
    keys=_OF_PREDICTORS | _EARLIER,
    is_effect=False,
    formula=("{mean} = α{rest}"),
)
ASSOCIATION = replace(
    CHANGE,
    name="association",
    words="a multivariable model of the outcome at one wave",
    estimates="`association: x` for each covariate and predictor, over all arms",
    keys=_OF_PREDICTORS,
)
SAMPLE_MEAN = Method(
    name="sample_mean",
    words="the sample's mean or share, with its interval",
    estimates="`mean`: over all arms, with no test",
    estimator="paired:sample_mean",
    compares="waves",
    blocks="none",
    errors=Errors("classical", "cluster", _OF_A_MEAN.kinds, is_lenient=False),
    corrections=(),
    keys=frozenset({"cluster_by"}),
    is_effect=False,
    is_tested=False,
    formula="E(Y)",
)

METHODS = {each.name: each for each in list(vars().values()) if isinstance(each, Method)}
MODELS = {
    OLS.name: "a linear model",
    LOGIT.name: "a logistic model",
    POISSON.name: "a Poisson model",
}
"""The methods that `model` can name, with the report's words for them."""
