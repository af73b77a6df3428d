from itertools import product

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.contingency_tables import mcnemar

from tests.support.fits import estimates_of, sample_of


def paired(method, before, after, more=""):
    outcome = "b" if method == "mcnemar" else "y"
    sample = sample_of(after, inputs={f"{outcome}@baseline": before})
    (row,) = estimates_of(f"{{method: {method}, outcomes: [{outcome}], alpha: 0.1{more}}}", sample)
    return row


def test_paired_t_against_scipy():
    before, after = np.random.default_rng(0).normal(size=(2, 15))
    row, reference = paired("paired_t", before, after), stats.ttest_rel(after, before)
    assert (row.p_value, row.ci_low, row.ci_high) == pytest.approx(
        (reference.pvalue, *reference.confidence_interval(0.9))
    )


def test_the_exact_signed_rank_with_zeros_and_ties_that_rounding_would_split():
    before = np.array([0.1, 0.2, 0.7, 1.0, 2.0, 3.0, 1.0, 5.0])
    after = np.array([0.3, 0.4, 0.5, 1.0, 3.0, 4.0, 4.0, 9.0])
    ranks = np.array([2, 2, 2, 4.5, 4.5, 6, 7])
    every = np.abs(np.array(list(product([-1, 1], repeat=7))) @ ranks)
    assert paired("signed_rank", before, after).p_value == pytest.approx(
        np.mean(every >= ranks.sum() - 4)
    )


def test_the_plans_rule_hands_over_to_the_rank_test():
    changes = np.array([1, 2, 3, 4, 5, 6, 7, -8, 9, 200.0])
    row = paired("paired_t", 0 * changes, changes, ", normality_p: 0.05")
    assert (row.method, row.p_value) == (
        "signed_rank",
        pytest.approx(stats.wilcoxon(changes).pvalue),
    )
    assert paired("paired_t", 0 * changes, changes).method == "paired_t"


def test_an_outcome_that_is_a_change_already():
    changes = [1.0, -2, 4, 3]
    (row,) = estimates_of(
        "{method: paired_t, outcomes: [y], outcome_is_change: true}", sample_of(changes)
    )
    assert row.p_value == pytest.approx(stats.ttest_1samp(changes, 0).pvalue)


def test_mcnemar_against_statsmodels():
    before, after = np.repeat([[0, 0, 1, 1], [0, 1, 0, 1]], [5, 9, 2, 4], axis=1)
    row, table = paired("mcnemar", before, after), [[5, 9], [2, 4]]
    expected = (7 / 20, mcnemar(table, exact=False, correction=False).pvalue, mcnemar(table).pvalue)
    assert (row.estimate, row.p_value, row.p_exact) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("paired_t", "Nobody changed"),
        ("signed_rank", "Nobody changed"),
        ("mcnemar", "no discordant pairs"),
    ],
)
@pytest.mark.parametrize("values", [[0, 1, 1], [0, 0, 0]])
def test_no_change_is_a_stated_result(method, words, values):
    row = paired(method, values, values)
    assert (row.status, row.estimate, row.p_value, words in row.note) == ("ok", 0, 1, True)


def test_identical_changes_have_no_t_test():
    row = paired("paired_t", [0.1, 0.2, 0.7], [0.2, 0.3, 0.8])
    assert (row.status, row.note) == (
        "not_estimable",
        "Every change is 0.1, so there is no spread for a t test.",
    )
