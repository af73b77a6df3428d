"""Stata's own output, as statsmodels installs it with its tests."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels import datasets
from statsmodels.discrete.tests.results import results_count_robust_cluster as counts
from statsmodels.discrete.tests.results import results_glm_logit_constrained as logits
from statsmodels.regression.tests.results import results_grunfeld_ols_robust_cluster as firms
from statsmodels.regression.tests.results import results_macro_ols_robust as macro

from stats.models.likelihood.families import Count, Logit
from stats.models.likelihood.fit import fit_likelihood
from stats.models.linear import fit_linear


def assert_agrees(fit, stata, slopes, tolerance):
    """Stata's table has the estimate, its error, the statistic, p and the interval's ends."""
    for weights, row in zip(np.eye(slopes), stata.params_table, strict=False):
        test = fit.test(weights)
        assert (test.estimate, test.std_error) == pytest.approx(row[:2], rel=tolerance)
        assert test.p_value == pytest.approx(row[3], abs=tolerance)
        assert test.interval(0.05) == pytest.approx(row[4:6], abs=tolerance * 10 * row[1])


@pytest.mark.parametrize(
    "name",
    [
        *(f"poisson_{kind}" for kind in ("hc1", "clu")),
        *(f"poisson_exposure_{kind}" for kind in ("nonrobust", "hc1", "clu")),
        *(f"negbin_{kind}" for kind in ("hc1", "clu", "exposure_nonrobust", "exposure_clu")),
    ],
)
def test_poisson_and_nbreg(name):
    ships = pd.read_csv(Path(counts.__file__).with_name("ships.csv"), index_col=False).dropna()
    fit = fit_likelihood(
        Count(has_dispersion="negbin" in name),
        ships["accident"].to_numpy(float),
        ships[["yr_con", "op_75_79"]].to_numpy(float),
        se={"hc1": "robust", "clu": "cluster", "nonrobust": "classical"}[name.split("_")[-1]],
        clusters=ships["ship"].to_numpy(int),
        offset=np.log(ships["service"].to_numpy(float)) if "exposure" in name else None,
    )
    assert_agrees(fit, getattr(counts, f"results_{name}"), 2, 1e-4)


@pytest.mark.parametrize(
    ("se", "stata"),
    [("classical", logits.results_noconstraint), ("robust", logits.results_noconstraint_robust)],
)
def test_a_binomial_glm(se, stata):
    data = datasets.spector.load_pandas()
    fit = fit_likelihood(Logit(), data.endog.to_numpy(), data.exog.to_numpy(), se=se)
    assert_agrees(fit, stata, 3, 1e-4)


@pytest.mark.parametrize(
    ("se", "is_weighted", "stata"),
    [
        ("cluster", False, firms.results_cluster),
        ("cluster", True, firms.results_cluster_wls_small),
        ("hc1", True, firms.results_hc1_wls_small),
    ],
)
def test_regress(se, is_weighted, stata):
    # Stata's copy of the data has the first ten firms.
    data = datasets.grunfeld.load_pandas().data[:200]
    fit = fit_linear(
        data["invest"].to_numpy(),
        data[["value", "capital"]].to_numpy(),
        se=se,
        clusters=pd.factorize(data["firm"])[0],
        weights=1 / data["value"].to_numpy() if is_weighted else None,
    )
    assert_agrees(fit, stata, 2, 1e-6)


def test_regress_with_robust_errors():
    data = datasets.macrodata.load_pandas().data
    growth = 400 * np.diff(np.log(data[["realinv", "realgdp"]].to_numpy()), axis=0)
    fit = fit_linear(growth[:, 0], np.column_stack([growth[:, 1], data["realint"][:-1]]), se="hc1")
    assert_agrees(fit, macro.results_hc0, 2, 1e-6)
