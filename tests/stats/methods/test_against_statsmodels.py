"""The models that are written here, where statsmodels has them too."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.stats import binom
from statsmodels.discrete.conditional_models import ConditionalLogit
from statsmodels.miscmodels.ordinal_model import OrderedModel

from stats.fitting.families import sharpened
from tests.support.fits import estimates_of, sample_of

CLUSTERED, BLOCKED = ", cluster: k", ", blocks: [site]"
random = np.random.default_rng(8)
GROUP = np.sort(random.integers(0, 30, 300))
ARM, X = GROUP % 2, random.normal(size=300)
LATENT = 0.4 * ARM + 0.5 * X + random.normal(0, 0.6, 30)[GROUP] + random.normal(size=300)
COLUMNS = np.column_stack([ARM, X])
WITH_ONES = sm.add_constant(COLUMNS, prepend=False)


def ours(settings, outcome, design="", **given):
    sample = sample_of(outcome, given.pop("arm", ARM), x=X, **given)
    (row,) = estimates_of(f"{{covariates: x, {settings}}}", sample, design)
    return row


def figures(fit):
    return pytest.approx((fit.params[0], fit.bse[0]), rel=2e-3)


@pytest.mark.parametrize("likelihood", ["reml", "ml"])
def test_mixed(likelihood):
    row = ours(
        f"outcomes: y, method: mixed, likelihood: {likelihood}", LATENT, CLUSTERED, cluster=GROUP
    )
    fit = sm.MixedLM(LATENT, WITH_ONES, GROUP).fit(reml=likelihood == "reml")
    assert (row.estimate, row.std_error) == figures(fit)


def test_gee():
    row = ours("outcomes: b, method: gee", LATENT > 0, CLUSTERED, cluster=GROUP)
    model = sm.GEE(
        LATENT > 0,
        WITH_ONES,
        GROUP,
        family=sm.families.Binomial(),
        cov_struct=sm.cov_struct.Exchangeable(),
    )
    assert (row.estimate, row.std_error) == figures(model.fit(ddof_scale=0))


@pytest.mark.parametrize("ties", ["breslow", "efron"])
def test_cox(ties):
    time, event = np.ceil(5 * np.exp(-LATENT)), np.arange(300) % 4 > 0
    settings = f"outcomes: y, method: cox, event: b, ties: {ties}, se: classical"
    row = ours(settings, time, BLOCKED, block=GROUP // 10, inputs={"b@month3": event})
    assert (row.estimate, row.std_error) == figures(
        sm.PHReg(time, COLUMNS, event, strata=GROUP // 10, ties=ties).fit()
    )


def test_ordinal():
    grade = np.clip(np.round(LATENT), -1, 2)
    row = ours("outcomes: y, method: ordinal, se: classical", grade)
    assert (row.estimate, row.std_error) == figures(
        OrderedModel(grade, COLUMNS, distr="logit").fit(method="bfgs", disp=0)
    )


@pytest.mark.filterwarnings("ignore:Dropped")
def test_conditional_logit():
    arm, outcome = np.arange(300) % 2, 1 * (LATENT > 0)
    row = ours(
        "outcomes: b, method: conditional_logit, se: classical",
        outcome,
        BLOCKED,
        block=GROUP,
        arm=arm,
    )
    fit = ConditionalLogit(outcome, np.column_stack([arm, X]), groups=GROUP).fit(
        method="newton", disp=0
    )
    assert (row.estimate, row.std_error) == figures(fit)


@pytest.mark.parametrize(("treated", "control"), [(56, 48), (9, 3), (0, 5)])
def test_the_score_interval_of_a_risk_difference(treated, control):
    sample = sample_of(
        np.r_[np.arange(80) < control, np.arange(70) < treated], np.arange(150) >= 80
    )
    (row,) = estimates_of("{outcomes: b, method: chi_squared}", sample)
    # statsmodels' score interval is not Mee's, so the constrained risks are found by a search.
    for null in (row.ci_low, row.ci_high):
        risks = np.linspace(max(0, -null), min(1, 1 - null), 200_001)
        fit = binom.logpmf(control, 80, risks) + binom.logpmf(
            treated, 70, np.clip(risks + null, 0, 1)
        )
        own = risks[fit.argmax()] + np.array([0, null])
        assert abs(row.estimate - null) / (
            own * (1 - own) @ [1 / 80, 1 / 70]
        ) ** 0.5 == pytest.approx(1.96, abs=1e-3)


def test_sharpened_q_values_are_andersons():
    found = sharpened(np.array([0.001, 0.005, 0.01, 0.05, 0.1, 0.5]))
    assert found == pytest.approx([0.007, 0.013, 0.016, 0.039, 0.064, 0.137])


def test_a_variance_of_zero_is_said_and_the_model_stays():
    within = LATENT - (np.bincount(GROUP, LATENT) / np.bincount(GROUP))[GROUP] * 0.9
    row = ours("outcomes: y, method: mixed", within, CLUSTERED, cluster=GROUP)
    assert (row.method, row.icc) == ("mixed", 0)
    assert "on a boundary: the variance of `cluster` is zero" in row.note
    assert (row.estimate, row.std_error) == figures(sm.OLS(within, WITH_ONES).fit())


@pytest.mark.parametrize(
    ("settings", "outcome", "cluster", "said"),
    [
        ("outcomes: y, method: mixed", LATENT, np.arange(300), "cannot tell the model's variances"),
        ("outcomes: b, method: gee, link: log", LATENT + 2 * X > 0, GROUP, "use `method: poisson`"),
        ("outcomes: b, method: mixed_logit", (LATENT > 0) * ARM, GROUP, "infinite"),
    ],
)
def test_a_model_that_cannot_be_fitted_does_not_become_another(settings, outcome, cluster, said):
    row = ours(settings, outcome, CLUSTERED, cluster=cluster)
    assert (row.status, row.method in settings, said in row.note) == ("not_estimable", True, True)


def test_a_mixed_model_is_the_same_in_any_units():
    plain, large = (
        ours("outcomes: y, method: mixed", LATENT * by + by, CLUSTERED, cluster=GROUP)
        for by in (1, 1e6)
    )
    assert large.p_value == pytest.approx(plain.p_value)
