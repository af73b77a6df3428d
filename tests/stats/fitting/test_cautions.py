"""Where a plain formula misleads, the row is mended or says so."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from stats.fitting.dispatch import fit_sample
from stats.fitting.families import adjust_p_values
from stats.sample import Baseline
from stats.task import Task
from tests.support.fits import estimates_of, sample_of
from tests.support.plans import HEAD, resolve

BLOCKED, CLUSTERED = ", blocks: [site]", ", cluster: k"


def codes(row):
    return {note.code for note in row.notes}


def test_a_rare_member_is_adjusted_apart_and_spoils_nobody():
    person, random = np.arange(900), np.random.default_rng(1)
    arm, cluster = person // 15 % 2, person // 15
    clear = random.random(900) < 0.3 - 0.2 * arm
    rare = np.isin(person, [3, 20, 50])
    body = "items: {b: &b {type: integer, min: 0, max: 1}, r: *b}\n"
    analysis = "analyses: {a: {outcomes: [b, r], method: logit, adjust: romano_wolf}}"
    fits = resolve(body + analysis, HEAD.replace("control: c", "control: c" + CLUSTERED)).fits
    results = [
        fit_sample([Task(replace(fit, balance=()), 1)], sample_of(y, arm, cluster=cluster))[0]
        for fit, y in zip(fits, (clear, rare), strict=True)
    ]
    adjust_p_values(results, "romano_wolf")
    (strong,), (sparse,) = (result.estimates for result in results)
    assert strong.p_value < 1e-4
    assert strong.p_adjusted == pytest.approx(2 / 1001)
    assert sparse.p_adjusted == min(1, 2 * sparse.p_value)
    assert "too_sparse_to_resample" in codes(sparse)


@pytest.mark.parametrize("more", ["", ", covariates: x", ", method: logit"])
def test_a_difference_from_a_group_without_events_cannot_be_estimated(more):
    random, person = np.random.default_rng(2), np.arange(203)
    site, arm = np.minimum(person // 100, 2), person % 2
    outcome = (random.random(203) < 0.5 - 0.3 * arm) & (site < 2)
    sample = sample_of(outcome, arm, x=random.normal(size=203))
    sample.baseline["k"] = Baseline(site * 1.0, np.zeros(203, bool), ["0", "1", "2"])
    found = {
        r.subgroup: r.status for r in estimates_of(f"{{outcomes: b, subgroups: k{more}}}", sample)
    }
    assert {name for name, status in found.items() if status == "ok"} == {
        None,
        "k = 0",
        "k = 1",
        "k: 1 - 0",
    }


def test_two_events_against_one_have_an_honest_error():
    person = np.arange(1200)
    sample = sample_of(np.isin(person, [0, 1, 3]), person % 2)
    levels = [str(n) for n in range(12)]
    sample.baseline["k"] = Baseline(person // 100 * 1.0, np.zeros(1200, bool), levels)
    (row,) = estimates_of("{outcomes: b, method: logit, covariates: k, se: classical}", sample)
    assert (row.method, row.n) == ("logit", 100)
    assert row.std_error == pytest.approx((1 + 1 / 2 + 1 / 49 + 1 / 48) ** 0.5)


def test_a_switch_to_ranks_keeps_the_clusters():
    random, cluster = np.random.default_rng(3), np.arange(300) // 25
    changes = np.exp(random.normal(size=12)[cluster] + random.normal(size=300)) - 1
    sample = sample_of(changes, cluster=cluster, inputs={"y@baseline": np.zeros(300)})
    (row,) = estimates_of("{outcomes: y, method: paired_t, normality_p: 0.05}", sample, CLUSTERED)
    totals = np.bincount(cluster, np.sign(changes) * stats.rankdata(np.abs(changes)))
    assert (row.method, row.n_clusters) == ("signed_rank", 12)
    assert row.p_value == pytest.approx(stats.ttest_1samp(totals, 0).pvalue)


def test_mcnemars_interval_is_tangos():
    # Agresti's Categorical Data Analysis, table 10.1: 86 gained and 150 lost, of 1,600.
    earlier, later = np.repeat([[1, 1], [1, 0], [0, 1], [0, 0]], [794, 150, 86, 570], axis=0).T
    sample = sample_of(later, inputs={"b@baseline": earlier})
    (row,) = estimates_of("{outcomes: b, method: mcnemar}", sample)
    for null in (row.ci_low, row.ci_high):
        lost = np.linspace(-null + 1e-9, 0.3, 300_001)
        likelihood = (
            86 * np.log(lost + null) + 150 * np.log(lost) + 1364 * np.log(1 - 2 * lost - null)
        )
        variance = 1600 * (2 * lost[likelihood.argmax()] + null * (1 - null))
        assert abs(-64 - 1600 * null) / variance**0.5 == pytest.approx(1.959964, abs=1e-4)


@pytest.mark.parametrize(
    "settings",
    [
        "outcomes: b, method: mcnemar",
        "outcomes: y, test: randomisation",
        "outcomes: y, test: randomisation, method: iptw",
        "outcomes: y, test: wild_bootstrap",
        "outcomes: y, method: mediation, mediators: b",
        "outcomes: b, method: firth",
    ],
)
def test_an_interval_leaves_out_zero_just_when_its_test_rejects(settings):
    verdicts = set()
    for seed in range(25):
        random, arm = np.random.default_rng(seed), np.arange(24) % 2
        outcome = random.normal(size=24) + 0.9 * arm
        inputs = {
            "b@baseline": random.random(24) < 0.2,
            "b@month3": outcome + random.normal(size=24) > 0.5,
        }
        outcome = (
            (outcome > 0.3) * (arm if "firth" in settings else 1)
            if "s: b" in settings[:11]
            else outcome
        )
        sample = sample_of(outcome, arm, block=np.arange(24) // 12, inputs=inputs)
        for row in estimates_of(f"{{{settings}, replications: 99}}", sample, BLOCKED):
            verdicts.add(row.p_value < 0.05)
            assert row.interval_from == row.test
            assert (row.ci_low * row.ci_high > 0) == (row.p_value < 0.05)
    assert True in verdicts


def test_an_interval_from_another_test_is_marked():
    sample = sample_of(np.arange(60) % 3 == 0, np.arange(60) % 2)
    (row,) = estimates_of("{outcomes: b, method: logit, test: randomisation}", sample)
    assert (row.test, row.interval_from) == ("randomisation", "wald")
    assert "another_interval" in codes(row)


def unequal_blocks():
    block = np.repeat([0, 1], 100)
    arm = np.r_[np.arange(100) < 20, np.arange(100) < 80]
    return block, arm, np.tile(np.arange(20.0), 10) + 50 * block


def test_lee_bounds_weight_by_the_chance_of_assignment():
    block, arm, outcome = unequal_blocks()
    sample, settings = sample_of(outcome, arm, block=block), "outcomes: y, method: lee_bounds"
    weighted = estimates_of(f"{{{settings}}}", sample, BLOCKED)
    plain = estimates_of(f"{{{settings}, blocks: false}}", sample, BLOCKED)
    assert [row.estimate for row in weighted] == pytest.approx([0, 0], abs=1e-9)
    assert [row.estimate for row in plain] == pytest.approx([30, 30])
    assert ("ignores_blocks" in codes(plain[0]), weighted[0].warning) == (True, None)


def test_equal_allocation_needs_no_blocks_and_ignored_clusters_are_named():
    block, _, outcome = unequal_blocks()
    sample = sample_of(outcome, np.arange(200) // 2 % 2, block=block, cluster=np.arange(200) // 2)
    (row,) = estimates_of("{outcomes: y, blocks: false}", sample, BLOCKED + CLUSTERED)
    (opted_out,) = estimates_of("{outcomes: y, se: hc1}", sample, BLOCKED + CLUSTERED)
    assert (row.warning, codes(opted_out)) == (None, {"ignores_clusters"})


def test_lin_keeps_everyone_when_blocks_are_small():
    random = np.random.default_rng(4)
    arm = np.r_[np.tile([0, 1, 1], 20), 0, 1]
    block = np.r_[np.arange(60) // 3, 20, 21]
    sample = sample_of(random.normal(size=62), arm, block=block, x=random.normal(size=62))
    (row,), (named,) = (
        estimates_of(f"{{outcomes: y, covariates: x, method: {method}}}", sample, BLOCKED)
        for method in ("lin", "lin_weighted")
    )
    assert (row.method, row.n, row.estimate) == ("lin_weighted", 62, named.estimate)
    assert codes(row) == {"switched_to_weighted_lin"}


def test_two_stages_in_small_blocks_give_hc1_beside():
    random, arm = np.random.default_rng(5), np.tile([0, 1, 1], 60)
    inputs = {"b@month3": arm * (random.random(180) < 0.8)}
    sample = sample_of(random.normal(size=180), arm, block=np.arange(180) // 3, inputs=inputs)
    (row,), (mended,) = (
        estimates_of(f"{{outcomes: y, method: iv, received: b{se}}}", sample, BLOCKED)
        for se in ("", ", se: hc1")
    )
    assert (row.se, row.remedy_se, row.remedy_p_value) == ("hc0", "hc1", mended.p_value)
    assert "se: hc1" in row.warning
    assert mended.warning is None
