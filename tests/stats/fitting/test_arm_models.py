"""A whole run against statsmodels formulas on the same invented table."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.special import logit
from scipy.stats import false_discovery_control

from stats.fitting.balance import rating

PLAN = """
format: 1
id: impacts
design: {participant: id, arm: t, control: c, blocks: [block]}
waves: [pre, post]
sources:
  - {file: data/a.csv}
  - {file: data/a.csv, wave: pre, columns: {y: pre}}
  - {file: data/a.csv, wave: post}
attributes:
  race: {type: category}
  girl: {type: integer, min: 0, max: 1}
items:
  y: {type: number}
  same: {type: number, waves: [post]}
measures: {high: {sql: y > 0}}
analyses:
  main:
    outcomes: [y, high]
    baseline: true
    covariates: [race, girl]
    adjust: bh
    variants:
      complete: {missing_covariates: drop, blocks: false, se: hc3, alpha: 0.1}
      all_contrasts: {contrasts: [control, pairwise, pooled], outcomes: [y]}
      by_sex: {subgroups: [girl], outcomes: [y]}
      hopeless: {outcomes: [y, same], baseline: false, where: arm <> 'b'}
"""
COVARIATES = "pre_filled + pre_missing + C(race) + girl + C(block)"
ARM = "C(t, Treatment('c'))"


@pytest.fixture(scope="module")
def table():
    random, n = np.random.default_rng(5), 150
    table = pd.DataFrame(
        {
            "id": range(n),
            "t": random.choice(["a", "b", "c"], n),
            "block": random.integers(0, 5, n),
            "race": random.choice(["p", "q", "r", ""], n),
            "girl": random.integers(0, 2, n),
            "pre": random.normal(size=n),
            "same": 1,
        }
    )
    table["y"] = table.pre + (table.t == "a") * table.girl + random.normal(size=n)
    table.loc[:9, "pre"] = table.loc[140:, "y"] = np.nan
    return table


@pytest.fixture(scope="module")
def study(new_study, table):
    study = new_study(PLAN, {"data/a.csv": table.to_csv(index=False)})
    study.run().succeeded()
    return study


@pytest.fixture(scope="module")
def sample(table):
    return table.dropna(subset="y").assign(
        pre_filled=table.pre.fillna(99), pre_missing=table.pre.isna()
    )


def estimate(study, variant, term, outcome="y", subgroup=None):
    rows = study.frame(
        f"from results.estimates where variant = '{variant}' and outcome = '{outcome}'"
    )
    (row,) = rows[(rows.term == term) & (rows.subgroup.fillna("") == (subgroup or ""))].itertuples()
    return row


def fitted(formula, data, se="HC1"):
    return smf.ols(formula, data).fit(cov_type=se, use_t=True)


def assert_same(row, reference, weights):
    test = reference.t_test(np.array([weights.get(name, 0) for name in reference.params.index]))
    expected = [
        test.effect[0],
        test.sd[0, 0],
        test.pvalue,
        *test.conf_int(row.alpha)[0],
        reference.nobs,
    ]
    found = [row.estimate, row.std_error, row.p_value, row.ci_low, row.ci_high, row.n]
    assert found == pytest.approx([float(each) for each in expected])


def pooled_sd(values, arms):
    groups = [values[arms == arm].dropna() for arm in "ac"]
    return np.sqrt(sum((len(g) - 1) * g.var() for g in groups) / (sum(map(len, groups)) - 2))


def test_the_benchmark_with_its_means_and_effect_size(study, sample):
    reference = fitted(f"y ~ {ARM} + {COVARIATES}", sample)
    row = estimate(study, "benchmark", "a")
    assert_same(row, reference, {f"{ARM}[T.a]": 1})
    margins = [reference.predict(sample.assign(t=arm)).mean() for arm in "ac"]
    assert [row.adjusted_mean_treatment, row.adjusted_mean_control] == pytest.approx(margins)
    assert row.effect_size == pytest.approx(row.estimate / pooled_sd(sample.y, sample.t))
    assert row.effect_size_wwc == pytest.approx(
        row.effect_size * (1 - 3 / (4 * (sample.t != "b").sum() - 9))
    )


def test_a_binary_outcome_has_the_cox_index_of_its_adjusted_means(study, sample):
    binary = sample.assign(y=(sample.y > 0) * 1, pre_filled=(sample.pre > 0) * 1)
    reference = fitted(f"y ~ {ARM} + {COVARIATES}", binary)
    first, second = (logit(reference.predict(binary.assign(t=arm)).mean()) for arm in "ac")
    assert estimate(study, "benchmark", "a", "high").effect_size == pytest.approx(
        (first - second) / 1.65
    )


def test_complete_cases(study, sample):
    reference = fitted(f"y ~ {ARM} + pre + C(race) + girl", sample[sample.race != ""], "HC3")
    row = estimate(study, "complete", "b")
    assert row.alpha == 0.1
    assert_same(row, reference, {f"{ARM}[T.b]": 1})


def test_pairwise_and_pooled_contrasts(study, sample):
    reference = fitted(f"y ~ {ARM} + {COVARIATES}", sample)
    assert_same(
        estimate(study, "all_contrasts", "b - a"), reference, {f"{ARM}[T.b]": 1, f"{ARM}[T.a]": -1}
    )
    reference = fitted(f"y ~ treated + {COVARIATES}", sample.assign(treated=(sample.t != "c") * 1))
    assert_same(estimate(study, "all_contrasts", "pooled"), reference, {"treated": 1})


def test_subgroups_come_from_one_model_with_the_interaction(study, sample):
    reference = fitted(f"y ~ {ARM} * girl + {COVARIATES}", sample)
    main, interaction = {f"{ARM}[T.a]": 1}, {f"{ARM}[T.a]:girl": 1}
    for label, weights in {
        "girl = 0": main,
        "girl = 1": main | interaction,
        "girl: 1 - 0": interaction,
    }.items():
        assert_same(estimate(study, "by_sex", "a", subgroup=label), reference, weights)


def test_benjamini_hochberg_spans_a_variants_outcomes_and_terms(study):
    rows = study.frame("from results.estimates where variant = 'benchmark'")
    assert len(rows) == 4
    assert list(rows.p_adjusted) == pytest.approx(false_discovery_control(rows.p_value))


def test_a_fit_that_cannot_be_made_is_a_row_with_its_reason(study):
    assert study.rows(
        "select outcome, term, status, estimate is null, note from results.estimates "
        "where variant = 'hopeless' order by rowid"
    ) == [
        ("y", "a", "ok", False, "Adjusted over the 1 of 4 tests that ran."),
        ("y", "b", "no_data", True, "Nobody in `b` is in this comparison."),
        (
            "same",
            "a",
            "not_estimable",
            True,
            "Everyone in the analytic sample has the same outcome.",
        ),
        ("same", "b", "no_data", True, "Nobody in `b` is in this comparison."),
    ]


def test_balance_is_block_adjusted_and_on_observed_values(study, sample):
    rows = study.frame(
        "from results.balance where variant = 'benchmark' and outcome = 'y' and term = 'a'"
    )
    assert list(zip(rows.variable, rows.level.fillna(""), strict=True)) == [
        ("y", ""), ("race", "p"), ("race", "q"), ("race", "r"), ("girl", ""),
    ]  # fmt: skip
    reference = fitted(f"pre ~ {ARM} + C(block)", sample)
    difference, p_value = reference.params[f"{ARM}[T.a]"], reference.pvalues[f"{ARM}[T.a]"]
    expected = [difference, p_value, difference / pooled_sd(sample.pre, sample.t)]
    assert list(rows.iloc[0][["difference", "p_value", "effect_size"]]) == pytest.approx(expected)
    control = sample.girl[sample.t == "c"].mean()
    difference = fitted(f"girl ~ {ARM} + C(block)", sample).params[f"{ARM}[T.a]"]
    assert rows.iloc[4].effect_size == pytest.approx(
        (logit(control + difference) - logit(control)) / 1.65
    )


@pytest.mark.parametrize(
    ("size", "is_adjusted_for", "expected"),
    [
        (-0.05, False, "met"),
        (0.051, False, "needs_adjustment"),
        (0.25, True, "met_with_adjustment"),
        (-0.251, True, "not_met"),
    ],
)
def test_equivalence_ratings(size, is_adjusted_for, expected):
    assert rating(size, is_adjusted_for) == expected
