"""Rules that a plan can state, against statsmodels and arithmetic by hand."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.stats import jarque_bera
from statsmodels.stats.diagnostic import het_breuschpagan

from stats.fitting.dispatch import fit_sample
from stats.fitting.verdicts import flag_departures
from stats.result_rows import Balance, BalanceBeside, Estimate, ModelFit
from stats.sample import Baseline
from stats.task import Task
from tests.support.fits import estimates_of, fit_of, sample_of
from trialhouse.report.formats import p_of

BLOCKED = ", blocks: [site]"
RANDOM = np.random.default_rng(3)
ARM, BLOCK, X = RANDOM.integers(0, 2, 300), RANDOM.integers(0, 100, 300), RANDOM.normal(size=300)
TOOK = ARM * (RANDOM.random(300) < 1 / (1 + np.exp(-0.5 - X)))
Y = RANDOM.poisson(np.exp(0.5 + 0.3 * X + 0.6 * TOOK))
SAMPLE = sample_of(Y, ARM, block=BLOCK, inputs={"b@month3": TOOK}, x=X)
SAME_BLOCK = BLOCK[:, None] == BLOCK
IPTW = SAME_BLOCK.sum(axis=1) / (SAME_BLOCK & (ARM[:, None] == ARM)).sum(axis=1)
COLUMNS = np.column_stack([np.ones(300), ARM, X])
COMPLIERS = "outcomes: y, covariates: x, received: b, iptw_above: 0.05"


def test_two_stage_least_squares_follows_the_switch_to_weights():
    (row,) = estimates_of(f"{{method: iv, {COMPLIERS}}}", SAMPLE, BLOCKED)
    received, instruments = np.column_stack([np.ones(300), TOOK, X]), COLUMNS * IPTW[:, None]
    influences = np.linalg.solve(instruments.T @ received, instruments.T)
    residuals = Y - received @ influences @ Y
    assert row.estimate == pytest.approx(influences[1] @ Y)
    assert row.std_error == pytest.approx(np.linalg.norm(influences[1] * residuals))
    assert "Switched to IPTW" in row.note


def test_principal_scores_follow_it_too_with_either_kind_of_error():
    covariates = COLUMNS[:, [0, 2]]
    scores = sm.Logit(TOOK[ARM == 1], covariates[ARM == 1]).fit(disp=0).predict(covariates)
    weights = np.where(ARM, TOOK, scores) * IPTW
    used = weights > 0
    expected = sm.GLM(Y[used], COLUMNS[used], sm.families.Poisson(), var_weights=weights[used])
    expected = expected.fit(cov_type="HC0")
    sandwich, bootstrap = (
        estimates_of(f"{{method: {method}, model: poisson, {COMPLIERS}}}", SAMPLE, BLOCKED)[0]
        for method in ("principal_score_sandwich", "principal_score")
    )
    assert [sandwich.estimate, bootstrap.estimate] == pytest.approx([expected.params[1]] * 2, 1e-5)
    factor = (used.sum() / (used.sum() - 1)) ** 0.5
    assert sandwich.std_error == pytest.approx(expected.bse[1] * factor, 1e-5)
    assert bootstrap.std_error == pytest.approx(sandwich.std_error, 0.2)
    assert (sandwich.method, sandwich.warning) == ("principal_score_sandwich", None)


def test_least_squares_has_a_likelihood_and_diagnostics():
    fit = fit_of("{outcomes: y, covariates: x}", "")
    (row,) = (r for r in fit_sample([Task(fit, 1)], SAMPLE)[0].others if type(r) is ModelFit)
    expected = sm.OLS(Y, COLUMNS).fit()
    spread = het_breuschpagan(expected.resid, sm.add_constant(expected.fittedvalues))[1]
    assert (row.log_likelihood, row.aic) == pytest.approx((expected.llf, expected.aic))
    assert np.log([row.normality_p, row.equal_variance_p]) == pytest.approx(
        np.log([jarque_bera(expected.resid).pvalue, spread])
    )


def test_equivalence_is_adjusted_and_given_both_ways():
    is_missing = np.arange(300) < 40
    earlier = np.where(is_missing, Y[~is_missing].mean(), Y)
    sample = replace(SAMPLE, baseline=SAMPLE.baseline | {"y": Baseline(earlier, is_missing)})
    fit = fit_of("{outcomes: y, se: classical, balance_both: true, balance_covariates: x}", "")
    result = fit_sample([Task(replace(fit, balance=("y",)), 1)], sample)[0]
    for record, rows in ((Balance, ~is_missing), (BalanceBeside, np.ones(300, bool))):
        (row,) = (each for each in result.others if type(each) is record)
        expected = sm.OLS(earlier[rows], COLUMNS[rows]).fit()
        control = expected.predict(COLUMNS[rows] * [1, 0, 1]).mean()
        assert (row.difference, row.p_value, row.adjusted_mean_control) == pytest.approx(
            (expected.params[1], expected.pvalues[1], control)
        )
        assert row.is_filled is (record is BalanceBeside)


@pytest.mark.parametrize(("shift", "is_flagged"), [(0, False), (1, True)])
def test_imbalance_is_flagged_beside_a_selected_samples_estimate(shift, is_flagged):
    fit = replace(fit_of("{outcomes: y, covariates: x, where: z > 0}", ""), balance=("x",))
    (row,) = fit_sample([Task(fit, 1)], sample_of(Y, ARM, x=X + shift * ARM))[0].estimates
    assert ("deviations in `x`" in (row.warning or "")) is is_flagged


def test_a_share_has_wilsons_interval_and_a_mean_students():
    # Newcombe (1998), Table II: 15 of 148.
    (row,) = estimates_of("{method: sample_mean, outcomes: b}", sample_of(np.arange(148) < 15))
    assert (row.ci_low, row.ci_high) == pytest.approx((0.0624, 0.1605), abs=1e-4)
    (row,) = estimates_of("{method: sample_mean, outcomes: y}", sample_of([2, 4, 9]))
    assert (row.ci_high, row.p_value) == (pytest.approx(5 + 4.302653 * (13 / 3) ** 0.5), None)


def test_a_small_sample_is_fitted_one_variable_at_a_time():
    group, event = np.repeat([0, 1], 10), np.isin(np.arange(20), [0, 10, 11, 12])
    sample = sample_of(event, inputs={"z@month3": np.arange(20) % 3}, x=group)
    settings = "method: association, outcomes: b, model: logit, covariates: x, predictors: z"
    assert {row.status for row in estimates_of(f"{{{settings}}}", sample)} == {"not_estimable"}
    row, _ = estimates_of(f"{{{settings}, when_too_few: one_at_a_time}}", sample)
    # On a two-by-two table, Firth's logit adds a half to each cell.
    assert row.estimate == pytest.approx(np.log(3.5 / 7.5 / (1.5 / 9.5)), 1e-5)
    assert (row.term, row.method) == ("association: x", "association_firth")
    assert "each is fitted alone" in row.note


def test_a_p_value_at_the_floor_of_its_draws_is_printed_as_a_bound():
    settings = "{outcomes: y, test: randomisation, replications: 199}"
    (clear,), (unclear,) = (estimates_of(settings, sample_of(X + by * ARM, ARM)) for by in (2, 0))
    assert str(p_of(vars(clear), "p_value")) == "≤0.005"
    assert str(p_of(vars(unclear), "p_value")) == f"{unclear.p_value:.3f}"


def test_variants_are_compared_like_with_like():
    def row(variant, estimate, **more):
        return Estimate(
            **{"term": "t", "contrast": "t", "method": "ols", "verdict": "not_significant"} | more,
            variant=variant,
            estimate=estimate,
        )

    bound = {"method": "lee_bounds", "ci_low": -1, "ci_high": 2}
    rows = [
        row("benchmark", 1, p_value=0.02, p_adjusted=0.2),
        row("raw", 1, p_value=0.03, verdict="significant"),
        row("adjusted", 1, p_value=0.001, p_adjusted=0.01, verdict="significant"),
        row("bounds", -0.2, term="t: lower", part="lower", **bound),
        row("bounds", 1.5, term="t: upper", part="upper", **bound),
    ]
    flag_departures(rows)
    assert [each.significance_departs for each in rows[1:]] == [False, True, True, True]
    assert not any(each.sign_departs for each in rows)
