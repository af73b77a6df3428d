"""The absorbed fit against statsmodels with a dummy for every block."""

import numpy as np
import pytest
import statsmodels.api as sm

from stats.models.arm_differences import ArmDifferences
from stats.models.linear import fit_linear
from stats.result_rows import NotEstimable
from tests.support.tolerances import CLOSED_FORM
from trialhouse.estimate_notes import Note


def trial(seed, n=90):
    random = np.random.default_rng(seed)
    columns = np.column_stack(
        [random.integers(0, 2, n), random.normal(2000, 3, n), random.random(n) * 1e-4]
    )
    blocks, clusters = np.arange(n) % 7, random.integers(0, 12, n)
    outcome = columns @ [1, 0.5, 1e4] + blocks + random.normal(0, 1 + columns[:, 0])
    return outcome, columns, blocks, clusters, random.uniform(0.5, 3, n)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("se", ["classical", "hc0", "hc1", "hc2", "hc3", "cluster"])
def test_agrees_with_statsmodels(se, is_weighted, seed):
    outcome, columns, blocks, clusters, weights = trial(seed)
    root = np.sqrt(weights if is_weighted else np.ones(len(outcome)))
    design = np.column_stack([columns - columns.mean(axis=0), np.eye(7)[blocks]]) * root[:, None]
    options = {
        "classical": {},
        "cluster": {"cov_type": "cluster", "cov_kwds": {"groups": clusters}},
    }
    reference = sm.OLS(outcome * root, design).fit(
        use_t=True, **options.get(se, {"cov_type": se.upper()})
    )

    fit = fit_linear(outcome, columns, se=se, blocks=blocks, clusters=clusters, weights=root**2)

    for position, weights in enumerate(np.eye(3)):
        test = fit.test(weights)
        expected = [each[position] for each in (reference.params, reference.bse, reference.pvalues)]
        assert [test.estimate, test.std_error, test.p_value] == pytest.approx(expected, rel=1e-7)
        assert test.interval(0.1) == pytest.approx(reference.conf_int(0.1)[position], rel=1e-7)


@pytest.mark.parametrize("se", ["hc2", "hc3"])
def test_a_block_of_one_adds_nothing_and_is_counted(se):
    outcome, columns, blocks, *_ = trial(0)
    blocks[:2] = [7, 8]
    with_them = fit_linear(outcome, columns, se=se, blocks=blocks)
    without = fit_linear(outcome[2:], columns[2:], se=se, blocks=blocks[2:])
    assert with_them.covariance[:3, :3] == pytest.approx(
        without.covariance[:3, :3], rel=CLOSED_FORM
    )
    assert with_them.notes == [Note("full_leverage", people=2)]


def test_collinear_and_constant_columns_change_nothing():
    outcome, columns, blocks, *_ = trial(1)
    padded = np.column_stack([columns, columns @ [1, 2, 0], np.full(90, 0.1), blocks * 0.3])
    plain, fit = (fit_linear(outcome, each, se="hc1", blocks=blocks) for each in (columns, padded))
    assert (fit.kept, fit.df) == ([0, 1, 2], plain.df)
    assert fit.covariance[:3, :3] == pytest.approx(plain.covariance[:3, :3], rel=CLOSED_FORM)


def test_only_comparisons_within_a_block_are_identified():
    # Control has a block to itself, and the two treatments share the other.
    arm = np.repeat([0, 1, 2], 3)
    outcome = np.array([1.0, 2, 3, 4, 5, 6, 9, 10, 14])
    fit = fit_linear(outcome, np.eye(3)[arm][:, 1:], se="hc1", blocks=np.minimum(arm, 1))
    assert fit.test(np.array([-1.0, 1])).estimate == pytest.approx(6)
    with pytest.raises(NotEstimable, match="No block holds both sides"):
        fit.test(np.array([1.0, 0]))


def test_a_perfect_fit_has_no_test():
    arm = np.array([0.0, 0, 0, 1, 1, 1])
    with pytest.raises(NotEstimable, match="no variation"):
        fit_linear(0.1 + arm * 0.7, arm[:, None], se="hc1").test(np.ones(1))


def test_too_few_participants():
    with pytest.raises(NotEstimable, match="2 parameters and only 2 participants"):
        fit_linear(np.array([1.0, 2]), np.array([[0.0], [1]]), se="hc1")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("se", ["classical", "hc0", "hc1", "hc2", "hc3", "cluster"])
def test_many_arm_differences_at_once_agree_with_a_fit_for_each(se, seed):
    random = np.random.default_rng(seed)
    arm, block, cluster = (random.integers(0, top, 70) for top in (3, 14, 9))
    values, observed = random.normal(2000, 1, (70, 4)), random.random((70, 4)) < [1, 0.9, 0.7, 0.5]
    found = ArmDifferences(
        values, observed, arm, 3, block, cluster if se == "cluster" else None
    ).between(2, 1, se)
    for at, rows in enumerate(observed.T):
        fit = fit_linear(
            values[rows, at],
            np.eye(3)[arm[rows], 1:],
            se=se,
            blocks=block[rows],
            clusters=cluster[rows],
        )
        test = fit.test(np.array([-1.0, 1]))
        assert (found.estimate[at], found.std_error[at], found.df[at]) == pytest.approx(
            (test.estimate, test.std_error, test.df)
        )
