"""The shortcuts of the resampling methods against loops that refit with statsmodels."""

from itertools import combinations, product

import numpy as np
import pytest
import statsmodels.api as sm

from stats.design import Design
from stats.inference.allocation import treatment_weights
from stats.inference.randomisation import RandomisationTest
from stats.inference.resampling import draw_counts, invert_test
from stats.inference.romano_wolf import step_down
from stats.inference.wild_bootstrap import WildBootstrap, WildRefit
from stats.models.batched import BatchedModel
from stats.models.linear import fit_linear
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


def clustered_t(outcome, design, cluster, null):
    fit = sm.OLS(outcome, design).fit(cov_type="cluster", cov_kwds={"groups": cluster})
    return abs(fit.params[0] - null) / fit.bse[0]


@pytest.mark.parametrize("se", ["classical", "hc1", "hc3", "cluster", "cr2"])
@pytest.mark.parametrize("layout", ["nested blocks", "crossed blocks"])
def test_a_redrawn_fit_is_the_refit_with_its_own_errors(se, layout):
    outcome, columns, cluster, block = clustered_trial(20, 120)
    block = np.arange(120) % 2 if layout == "crossed blocks" else block
    weights = np.random.default_rng(1).uniform(1, 3, 120)
    options = {"se": se, "blocks": block, "clusters": cluster, "weights": weights}
    fit, arm = fit_linear(outcome, columns, **options), np.eye(2)[0]
    sandwich, signs = fit.sandwich, np.random.default_rng(2).choice([-1.0, 1.0], (20, 5))
    redrawn = WildRefit(sandwich, fit.influence(arm), sandwich.wls.residuals, cluster)

    estimates, scores = redrawn(signs)

    residuals = sandwich.wls.residuals / np.sqrt(weights)
    for draw, own in enumerate(signs.T):
        again = fit_linear(residuals * own[cluster], columns, **options).test(arm)
        error = np.sqrt(sandwich.correction * (scores[:, draw] ** 2).sum())
        assert (estimates[draw], error) == pytest.approx((again.estimate, again.std_error))


def test_stepping_down_never_decreases_nor_goes_below_a_tests_own_p():
    null = np.array([[0, 0, 3.5], [2.5, 0, 0], [0, 1.95, 0], [0, 2.2, 0]])
    # a: one draw's maximum reaches 3. b: two among b and c reach 2. c: one, raised to b's.
    observed = np.array([3.0, 2.0, 1.9])
    assert step_down(observed, null, np.zeros(3)).tolist() == [2 / 5, 3 / 5, 3 / 5]
    assert step_down(observed, null, np.array([0, 0, 0.7])).tolist() == [2 / 5, 3 / 5, 0.7]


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
        clustered_t(outcome + (each[cluster] - 1) * restricted, design, cluster, null)
        for each in signs
    ]
    expected = (1 + np.sum(drawn >= clustered_t(outcome, design, cluster, null))) / 100

    fit = fit_linear(outcome, columns, se="cluster", blocks=block, clusters=cluster)
    batches = [signs[:40].T, signs[40:].T]
    bootstrap = WildBootstrap(fit.sandwich, fit.influence(np.eye(2)[0]), cluster, batches)

    assert 0.02 < expected < 0.98
    assert bootstrap.p_value(fit.values[0] - null) == pytest.approx(expected)
    edge = fit.values[0] - invert_test(bootstrap.p_value, fit.values[0], 0.3, 0.1)[0]
    assert bootstrap.p_value(edge) >= 0.1 > bootstrap.p_value(edge * 1.001)


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("null", [0, 1])
def test_randomisation_inference_against_every_assignment_of_the_design(is_weighted, null):
    outcome, columns, cluster, block = clustered_trial(12, 70)
    observed = [1, 3, 6, 8, 9, 11]
    arm = np.isin(cluster, observed)

    def difference(treated):
        own = np.isin(cluster, treated)
        sizes = np.bincount(2 * block + own)[2 * block + own]
        weights = np.bincount(block)[block] / sizes if is_weighted else 1.0
        fixed = np.ones(70) if is_weighted else np.eye(2)[block]
        design = np.column_stack([own, columns[:, 1], fixed])
        return abs(sm.WLS(outcome - null * arm, design, weights).fit().params[0])

    every = [
        difference([*a, *b])
        for a, b in product(combinations(range(6), 2), combinations(range(6, 12), 4))
    ]
    exact = np.mean(np.array(every) >= difference(observed) - 1e-9)
    sample = sample_of(outcome, arm, block=block, cluster=cluster, x=columns[:, 1])
    design = Design(sample, ["x"], [np.ones(70, bool)])
    if is_weighted:
        design.weigh_by_block(treatment_weights(sample))
    test = RandomisationTest(
        design, Term("t", 1), not is_weighted, 40_000, np.random.default_rng(0)
    )
    assert test.p_value(test.estimate - null) == pytest.approx(exact, abs=0.008)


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
    draws = batched.fit(weights, warm_start=batched.fit(np.ones((1, 150))))
    assert draws.coefficients == pytest.approx(fitted.coefficients, abs=2e-3, nan_ok=True)
    assert np.isnan(fitted.coefficients[3]).tolist() == [True, False]
