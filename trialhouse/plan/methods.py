"""The kinds of method, by what they need of a plan."""

LINEAR = frozenset({"ols", "lin", "iptw"})
LOGISTIC = frozenset({"logit", "firth"})
TWO_PART = frozenset(
    {"zero_inflated_poisson", "zero_inflated_negbin", "hurdle_poisson", "hurdle_negbin"}
)
COUNT = frozenset({"poisson", "negbin"}) | TWO_PART
LIKELIHOOD = LOGISTIC | COUNT

ONE_EQUATION = (LINEAR | LIKELIHOOD) - TWO_PART
"""Those that Romano-Wolf can resample and response weights can weight."""
COMPLIER = frozenset({"iv", "principal_score"})
BOOTSTRAPPED = frozenset({"principal_score", "principal_stratification", "mediation", "lee_bounds"})
WITH_MODEL = frozenset({"principal_score", "principal_stratification", "mediation", "change"})
PAIRED = frozenset({"paired_t", "signed_rank", "mcnemar"})
WITHIN_PERSON = PAIRED | {"change"}
"""Those that compare waves, not arms."""
UNADJUSTED = PAIRED | {"lee_bounds", "rank_sum"}
"""Those that take no covariates."""
WITHOUT_SUBGROUPS = frozenset({"mediation", "change"}) | UNADJUSTED


def standard_errors(method: str, model: str, asked: str | None, has_clusters: bool) -> str:
    """The kind of standard error that a method gives when the plan asks for `asked`."""
    is_clustered = asked in ("cluster", "cr2") or (asked is None and has_clusters)
    if method in BOOTSTRAPPED:
        return "cluster_bootstrap" if is_clustered else "bootstrap"
    if method in PAIRED or method == "rank_sum":
        return "cluster" if is_clustered and method == "paired_t" else "classical"
    if method in LINEAR or (method == "change" and model == "ols"):
        return asked or ("cluster" if is_clustered else "hc1")
    if is_clustered:
        return "cluster"
    if method == "iv":
        return asked if asked in ("classical", "hc1") else "hc0"
    return asked if asked in ("classical", "hc0") else "robust"
