"""How the report names each option."""

METHODS = {
    "ols": "ordinary least squares",
    "lin": "Lin's regression, with the arms interacted with centred covariates",
    "iptw": "least squares weighted by the inverse of each arm's share of its block",
    "logit": "logistic regression",
    "firth": "Firth's penalised logistic regression",
    "poisson": "Poisson regression",
    "negbin": "negative binomial regression",
    "zero_inflated_poisson": "a zero-inflated Poisson model",
    "zero_inflated_negbin": "a zero-inflated negative binomial model",
    "hurdle_poisson": "a hurdle Poisson model",
    "hurdle_negbin": "a hurdle negative binomial model",
    "iv": "two-stage least squares, with assignment as the instrument for receipt",
    "principal_score": "principal score weighting",
    "principal_stratification": "weighting to those for whom the outcome is defined in either arm",
    "mediation": "mediation analysis",
    "lee_bounds": "Lee's trimming bounds, with Imbens and Manski's interval",
    "rank_sum": "the rank-sum test",
    "paired_t": "the paired t test",
    "signed_rank": "Wilcoxon's signed-rank test",
    "mcnemar": "McNemar's test",
    "change": "a multivariable model of change",
}
MODELS = {"ols": "a linear model", "logit": "a logistic model", "poisson": "a Poisson model"}
ERRORS = {
    "classical": "model-based",
    **{f"hc{kind}": f"robust to unequal variances (HC{kind})" for kind in range(4)},
    "robust": "robust (sandwich)",
    "cluster": "clustered by the unit of randomisation",
    "cr2": "clustered, with Bell and McCaffrey's correction and Satterthwaite's degrees of freedom",
    "bootstrap": "from {draws} bootstrap draws",
    "cluster_bootstrap": "from {draws} bootstrap draws of whole clusters",
}
TESTS = {
    "wald": "",
    "wild_bootstrap": (
        "P-values and intervals come from {draws} draws of the wild cluster bootstrap."
    ),
    "randomisation": "Whole-sample p-values come from {draws} re-randomisations under the design.",
}
ADJUSTMENTS = {
    "none": "",
    "bh": "P-values are adjusted by Benjamini and Hochberg's method.",
    "holm": "P-values are adjusted by Holm's method.",
    "romano_wolf": "P-values are adjusted by Romano and Wolf's stepdown, with {draws} draws.",
}
SPECIFICATIONS = {"pre_specified": "Pre-specified", "amended": "Amended", "post_hoc": "Post hoc"}
