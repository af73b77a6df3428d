"""Whatever the sample, a fit is rows with finite numbers or a reason, and never a crash."""

import math
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from tests.support.fits import estimates_of, sample_of

BLOCKED = ", blocks: [site]"
SETTINGS = [
    *(
        f"method: {name}, outcomes: y"
        for name in ("ols", "lin", "iptw", "poisson", "negbin", "rank_sum")
    ),
    *(
        f"method: {zeros}_{counts}, outcomes: y"
        for zeros in ("zero_inflated", "hurdle")
        for counts in ("poisson", "negbin")
    ),
    "method: logit, outcomes: b, contrasts: [control, joint], test: randomisation",
    "method: firth, outcomes: b",
    "method: ordinal, outcomes: y, median_splits: x",
    "method: cox, outcomes: y, event: b, median_splits: x",
    "method: gee, outcomes: b, link: log, cluster_by: x, blocks: false",
    "method: gee, outcomes: b, cluster_by: x",
    "method: mixed, outcomes: y, random: x, df: kenward_roger, contrasts: [control, joint]",
    "method: mixed_logit, outcomes: b, cluster_by: x",
    "method: mixed_poisson, outcomes: y, random: x",
    "method: chi_squared, outcomes: b",
    "method: fisher, outcomes: b",
    "method: extreme_bounds, outcomes: b",
    "method: conditional_logit, outcomes: b, median_splits: x",
    "method: lin, outcomes: y, test: randomisation",
    "method: poisson, outcomes: y, adjust: romano_wolf, median_splits: x",
    "method: lin, outcomes: y, median_splits: x",
    "method: iptw, outcomes: y, median_splits: x",
    "method: logit, outcomes: b, median_splits: x",
    "method: ols, outcomes: y, test: wild_bootstrap, median_splits: x",
    "method: iv, outcomes: y, received: b, median_splits: x",
    "method: principal_score, outcomes: y, received: b, model: poisson, median_splits: x",
    "method: mediation, outcomes: y, mediators: b, model: poisson",
    "method: lee_bounds, outcomes: y",
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("settings", SETTINGS)
def test_small_sparse_and_degenerate_samples(settings):
    statuses = set()
    for seed, size in enumerate([0, 1, 2, 3, 5, 8, 8, 12, 12, 20, 20, 40, 40, 80]):
        random = np.random.default_rng(seed)
        outcome = random.poisson(random.choice([0.2, 1, 4]) * random.integers(0, 3, size))
        sample = sample_of(
            np.minimum(outcome, 1) if "outcomes: b" in settings else outcome,
            random.integers(0, 2, size),
            block=random.integers(0, 1 + size // 5, size),
            inputs={"b@month3": random.integers(0, 2, size), "x@baseline": np.arange(size) % 5},
            x=random.integers(0, 3, size),
        )
        rows = estimates_of(f"{{{settings}, covariates: x, replications: 30}}", sample, BLOCKED)
        assert rows
        for row in rows:
            statuses.add(row.status)
            assert all(math.isfinite(v) for v in vars(row).values() if isinstance(v, float)), row
            assert (
                row.note
                if row.status != "ok"
                else row.p_value is not None or row.ci_low is not None
            )
            assert row.scale == "difference" or abs(row.estimate or 0) < 15, row
    assert {"ok", "no_data"} <= statuses


@pytest.mark.parametrize(
    "settings",
    [
        "method: ols, contrasts: [control, joint]",
        "method: ols, se: cr2",
        "method: poisson",
        "method: iv, received: b",
        "method: principal_score, received: b",
        "method: mediation, mediators: b",
        "method: lee_bounds",
    ],
)
@pytest.mark.parametrize("treated_clusters", [1, 2])
def test_one_cluster_on_a_side_gives_no_finding(settings, treated_clusters):
    random, cluster = np.random.default_rng(1), np.arange(120) // 20
    arm = cluster < treated_clusters
    received = random.random(120) < 0.2 + 0.6 * arm
    sample = sample_of(random.poisson(4, 120), arm, cluster=cluster, inputs={"b@month3": received})
    rows = estimates_of(f"{{{settings}, outcomes: y, replications: 30}}", sample, ", cluster: k")
    refusal = "One side is a single cluster, so there is no standard error."
    assert {(row.status, row.note == refusal) for row in rows} == {
        ("not_estimable", True) if treated_clusters == 1 else ("ok", False)
    }


def test_a_block_where_all_responded_keeps_its_weight_under_separation():
    # In block 0, x decides who responds. Block 1 responds in full, at values of x far beyond.
    x = np.array([1, 2, 3, 4, 5, 6, 7, 8, 40, 50, 60, 70])
    arm, block = np.arange(12) % 2, x > 10
    outcome = np.array([1, 3, 2, 7, *[np.nan] * 4, 4, 9, 1, 5])
    sample = sample_of(outcome, arm, block=block.astype(int), x=x)
    (row,) = estimates_of("{outcomes: y, covariates: x, weights: response}", sample, BLOCKED)
    design = sm.add_constant(np.column_stack([arm, x, block]))
    assert row.estimate == pytest.approx(sm.OLS(outcome, design, missing="drop").fit().params[1])


@pytest.mark.parametrize("method", ["zero_inflated_poisson", "hurdle_poisson"])
def test_a_two_part_model_that_fits_every_row_has_no_standard_error(method):
    sample = sample_of([8, 0, 8, 1, 8], [0, 1, 0, 1, 0], x=[1, 0, 1, 3, 3])
    row, *_ = estimates_of(f"{{method: {method}, outcomes: y, covariates: x}}", sample)
    assert (row.status, "no variation" in row.note) == ("not_estimable", True)


@pytest.mark.parametrize(
    ("settings", "outcome", "cause"),
    [
        ("method: paired_t", [1, 3] * 4, "same mean change"),
        (
            "method: lee_bounds, blocks: false",
            [1] * 4 + [5] * 4,
            "Every bootstrap draw gives the same",
        ),
        ("method: lee_bounds", [1, 3, 2, 5] * 2, "Left out: 8 in blocks that lack an arm"),
        ("method: iv, received: b, blocks: true", [1, 3, 2, 5] * 2, "No block holds both sides"),
    ],
)
def test_clusters_that_leave_nothing_to_estimate_from(settings, outcome, cause):
    cluster, inputs = np.arange(8) // 2, {"b@month3": [0, 1] * 4, "y@baseline": [0] * 8}
    sample = sample_of(outcome, cluster > 1, block=cluster // 2, cluster=cluster, inputs=inputs)
    row, *_ = estimates_of(f"{{{settings}, outcomes: y}}", sample, BLOCKED + ", cluster: k")
    assert (row.status, cause in row.note) == ("not_estimable", True)


def test_clusters_do_not_shrink_the_error_of_a_separated_logit():
    # 20 of 100 controls have the outcome, two in every cluster, and none of 100 treated.
    person = np.arange(200)
    arm = person >= 100
    sample = sample_of(~arm & (person % 5 == 0), arm, cluster=person // 10)
    settings = "{method: logit, outcomes: b, contrasts: [control, joint]}"
    row, joint = estimates_of(settings, sample, ", cluster: k")
    # Firth's shares add a half to each cell, and the information is n p (1 - p).
    shares = np.array([0.5, 20.5]) / 101
    expected = np.sqrt((1 / (100 * shares * (1 - shares))).sum())
    assert (row.method, row.std_error) == ("firth", pytest.approx(expected, rel=1e-5))
    assert joint.p_value == pytest.approx(row.p_value)


def test_the_plans_rule_switches_to_weights_when_blocks_are_sparse():
    arm, block = np.array([0, 1, 1, 0, 0, 1, 1, 0]), np.array([0, 0, 0, 1, 1, 1, 2, 3])
    outcome = np.array([1, 3, 5, 2, 4, 9, 7, 1.0])
    sample = sample_of(outcome, arm, block=block)
    (kept,), (switched,) = (
        estimates_of(f"{{outcomes: y, iptw_above: {limit}}}", sample, BLOCKED)
        for limit in (0.25, 0.2)
    )
    assert (kept.method, kept.n_in_one_arm_blocks, kept.estimate) == ("ols", 2, pytest.approx(4.5))
    reference = sm.WLS(outcome, sm.add_constant(arm), [3, 1.5, 1.5, 1.5, 1.5, 3, 1, 1]).fit(
        cov_type="HC1"
    )
    assert (switched.method, switched.estimate, switched.std_error) == (
        "iptw",
        pytest.approx(reference.params[1]),
        pytest.approx(reference.bse[1]),
    )


def test_counts_with_no_excess_variance_fall_back_to_poisson():
    sample = sample_of([2, 2, 3, 2, 3, 4, 4, 5, 4, 4], [0] * 5 + [1] * 5)
    (row,) = estimates_of("{method: negbin, outcomes: y}", replace(sample, is_binary=False))
    assert (row.method, row.ratio) == ("poisson", pytest.approx(21 / 12))


@pytest.mark.parametrize("seed", range(20))
def test_a_covariate_that_one_person_has_leaves_that_person_out(seed):
    random = np.random.default_rng(seed)
    arm, outcome = np.arange(40) % 2, random.integers(0, 2, 40)
    (row,) = estimates_of(
        "{method: logit, outcomes: b, covariates: x}", sample_of(outcome, arm, x=np.arange(40) == 0)
    )
    cells = np.bincount(2 * arm[1:] + outcome[1:], minlength=4)
    assert (row.method, row.n) == ("logit", 39)
    assert row.estimate == pytest.approx(
        np.log(cells[3] * cells[0] / cells[2] / cells[1]), abs=1e-6
    )
    assert row.std_error == pytest.approx(np.sqrt((1 / cells).sum() * 39 / 38))
    assert "Left out: 1 whose outcome a covariate predicts perfectly." in row.note
