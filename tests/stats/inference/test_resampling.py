"""The shortcuts of the resampling methods against loops that refit with statsmodels."""

from itertools import combinations, product

import numpy as np
import pytest
import statsmodels.api as sm

from stats.design import Design
from stats.inference.randomisation import randomisation_p
from stats.inference.resampling import draw_counts
from stats.inference.romano_wolf import null_statistics, pool_counts, step_down
from stats.inference.wild_bootstrap import WildBootstrap
from stats.models.batched import BatchedModel
from stats.models.likelihood.families import Logit
from stats.models.likelihood.fit import fit_likelihood
from stats.models.linear import fit_linear
from stats.result_rows import Estimate
from stats.task import Pool
from stats.terms import Term
from tests.support.fits import sample_of
from trialhouse.plan.methods import METHODS


def clustered_trial(clusters, size, seed=3):
    random = np.random.default_rng(seed)
    cluster = np.sort(random.integers(0, clusters, size))
    columns = np.column_stack([cluster % 2, random.normal(size=size)]).astype(float)
    outcome = (
        columns @ [0.4, 1] + random.normal(0, 0.4, clusters)[cluster] + random.normal(size=size)
    )
    return outcome, columns, cluster, 2 * cluster // clusters


def clustered_t(model, outcome, design, cluster, null):
    fit = model(outcome, design).fit(
        disp=0, cov_type="cluster", cov_kwds={"groups": cluster, "use_correction": False}
    )
    return abs(fit.params[0] - null) / fit.bse[0]


def refitted(model, outcome, design, cluster, pool, null):
    statistics = []
    for counts in np.concatenate(list(pool_counts(pool))):
        drawn = [
            np.flatnonzero(cluster == unit) for unit in np.repeat(pool.units, counts.astype(int))
        ]
        rows, copies = (
            np.concatenate(drawn),
            np.repeat(np.arange(len(drawn)), list(map(len, drawn))),
        )
        statistics.append(clustered_t(model, outcome[rows], design[rows], copies, null))
    return np.array(statistics)


@pytest.mark.parametrize("layout", ["nested blocks", "crossed blocks", "individuals"])
def test_romano_wolf_draws_of_a_linear_fit_are_exact(layout):
    outcome, columns, cluster, block = clustered_trial(20, 120)
    if layout == "crossed blocks":
        block = np.arange(120) % 2
    if layout == "individuals":
        cluster = np.arange(120)
    # The family has a unit that this fit lacks.
    units = np.arange(cluster.max() + 2)
    pool = Pool(units, units % 2, 25, 1, ("a", "b"))
    fit = fit_linear(outcome, columns, se="hc1", blocks=block)

    ((observed, draws),) = null_statistics(
        fit.working, cluster, np.eye(2)[:1], fit.values[:1], pool
    )

    design = np.column_stack([columns, np.eye(2)[block]])
    assert observed == pytest.approx(clustered_t(sm.OLS, outcome, design, cluster, 0))
    assert draws == pytest.approx(
        refitted(sm.OLS, outcome, design, cluster, pool, fit.values[0]), abs=1e-6
    )


def test_one_newton_step_tracks_a_refitted_logit():
    latent, columns, cluster, block = clustered_trial(60, 1500)
    outcome, pool = (
        (latent > 0.5) * 1.0,
        Pool(np.arange(60), np.arange(60) // 30, 60, 1, ("a", "b")),
    )
    fit = fit_likelihood(Logit(), outcome, columns, se="robust", blocks=block)
    ((_, draws),) = null_statistics(fit.working, cluster, np.eye(2)[:1], fit.values[:1], pool)
    design = np.column_stack([columns, np.eye(2)[block]])
    assert draws == pytest.approx(
        refitted(sm.Logit, outcome, design, cluster, pool, fit.values[0]), abs=0.1, rel=0.1
    )


def test_stepping_down_counts_failed_draws_and_never_decreases():
    rows = [Estimate(term=name) for name in "abc"]
    null = np.array([[0, 0, 3.5], [2.5, 0, 0], [0, 1.95, 0], [0, 2.2, 0], [np.nan, 9, 9]])
    step_down(rows, list(zip([3.0, 2.0, 1.9], null.T, strict=True)))
    # a: one draw's maximum reaches 3. b: two among b and c reach 2. c: one, raised to b's.
    assert [row.p_adjusted for row in rows] == [2 / 5, 3 / 5, 3 / 5]
    assert [(row.replications, row.failed_draws) for row in rows] == [(5, 1)] * 3


def test_draws_keep_each_stratums_size():
    strata = np.array([2, 0, 2, 2, 0, 5])
    counts = draw_counts(strata, 4000, np.random.default_rng(0))
    assert (counts @ (strata[:, None] == [0, 2, 5]) == [2, 3, 1]).all()
    assert counts.mean(axis=0) == pytest.approx(np.ones(6), abs=0.05)


@pytest.mark.parametrize("null", [0, 0.9])
def test_the_wild_bootstrap_against_refits_with_the_same_signs(null):
    outcome, columns, cluster, block = clustered_trial(14, 100)
    design = np.column_stack([columns, np.eye(2)[block]])
    restricted = sm.OLS(outcome - null * design[:, 0], design[:, 1:]).fit().resid
    signs = np.random.default_rng(4).choice([-1.0, 1.0], (99, 14))
    drawn = [
        clustered_t(sm.OLS, outcome + (each[cluster] - 1) * restricted, design, cluster, null)
        for each in signs
    ]
    expected = (1 + np.sum(drawn >= clustered_t(sm.OLS, outcome, design, cluster, null))) / 100

    fit = fit_linear(outcome, columns, se="cluster", blocks=block, clusters=cluster)
    bootstrap = WildBootstrap(fit.working, np.eye(2)[0], cluster, 99, np.random.default_rng(4))

    assert 0.02 < expected < 0.98
    assert bootstrap.p_value(fit.values[0] - null) == pytest.approx(expected)
    edge = bootstrap.reach(0.1, 1)
    assert bootstrap.p_value(edge) > 0.1 >= bootstrap.p_value(edge * 1.001)


def test_randomisation_inference_against_every_assignment_of_the_design():
    outcome, columns, cluster, block = clustered_trial(12, 70)

    def difference(treated):
        design = np.column_stack([np.isin(cluster, treated), columns[:, 1], np.eye(2)[block]])
        return abs(sm.OLS(outcome, design).fit().params[0])

    every = [
        difference([*a, *b])
        for a, b in product(combinations(range(6), 3), combinations(range(6, 12), 3))
    ]
    exact = np.mean(np.array(every) >= difference(range(1, 12, 2)) - 1e-9)
    sample = sample_of(outcome, cluster % 2, block=block, cluster=cluster, x=columns[:, 1])
    design = Design(sample, ["x"], [np.ones(70, bool)])
    assert randomisation_p(
        design, Term("t", 1), True, 40_000, np.random.default_rng(0)
    ) == pytest.approx(exact, abs=0.008)


@pytest.mark.parametrize("model", ["ols", "logit", "poisson"])
def test_a_batch_of_fits_against_statsmodels(model):
    latent, columns, _, block = clustered_trial(10, 150)
    outcome = {"ols": latent, "logit": (latent > 0) * 1.0, "poisson": np.floor(np.exp(latent / 2))}[
        model
    ]
    family = {
        "ols": sm.families.Gaussian,
        "logit": sm.families.Binomial,
        "poisson": sm.families.Poisson,
    }[model]
    weights = draw_counts(np.zeros(150, int), 4, np.random.default_rng(1))
    weights[3] *= columns[:, 0]
    fitted = BatchedModel(METHODS[model].link, outcome, columns, block).fit(weights)
    for draw in range(3):
        reference = sm.GLM(
            outcome,
            np.column_stack([columns, np.eye(2)[block]]),
            family(),
            freq_weights=weights[draw],
        ).fit()
        assert fitted.coefficients[draw] == pytest.approx(reference.params[:2], abs=1e-6)
    batched = BatchedModel(METHODS[model].link, outcome, columns, block)
    draws = batched.fit(weights, near=batched.fit(np.ones((1, 150))))
    assert draws.coefficients == pytest.approx(fitted.coefficients, abs=2e-3, nan_ok=True)
    assert np.isnan(fitted.coefficients[3]).tolist() == [True, False]
