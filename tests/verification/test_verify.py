"""`run --verify`: what it confirms, what it catches, and what it admits that it cannot check."""

import shutil
import warnings
from contextlib import nullcontext
from dataclasses import replace
from itertools import starmap
from pathlib import Path
from unittest.mock import patch

import pytest
from statsmodels.regression.linear_model import WLS

from stats.methods import least_squares
from tests.support.studies import Study
from trialhouse.plan import load_plan
from trialhouse.report.context import Context
from trialhouse.report.main.summary import summary_section
from trialhouse.report.supplement.verification import (
    disagreement,
    verification_section,
    verification_sentence,
)
from trialhouse.study.warehouse import connect
from trialhouse.verification.models import model_of
from trialhouse.verification.refits import NotChecked
from trialhouse.verification.verifying import verify_estimates

FURTHER = Path(__file__).parents[1] / "stats/methods/further"
FIRST = "rowid = (select min(rowid) from results.estimates)"
MORE = """
  planted: {<<: &last {outcomes: [y], waves: [w3], covariates: [x]}, method: iptw}
  lin: {<<: *last, method: lin, se: hc2, blocks: false, median_splits: [x]}
  lin_weighted: {<<: *last, method: lin_weighted, blocks: false, contrasts: [pairwise, pooled]}
  response: {<<: *last, weights: response}
  iv: {<<: *last, method: iv, received: grade, thresholds: [2]}
  logit: {<<: *last, outcomes: [yes], method: logit, subgroups: [kind]}
  negbin: {<<: *last, outcomes: [count], method: negbin, exposure: days}
  mmrm: {outcomes: [y], method: mixed, repeated: by_wave, baseline: true, random: []}
  change: {<<: *last, method: change, covariates: [x, kind], predictors: [grade]}
  paired_t: {<<: &test {outcomes: [y], waves: [w3], se: classical}, method: paired_t}
  signed_rank: {<<: *test, method: signed_rank}
  rank_sum: {<<: *test, method: rank_sum, blocks: false}
  pearson: {<<: *test, outcomes: [yes], method: chi_squared, blocks: false}
  mcnemar: {<<: *test, outcomes: [yes], method: mcnemar}
"""


@pytest.fixture
def verified(tmp_path):
    """Verifies a copy of a study's warehouse, after any change to it."""

    def verify(study, change=None):
        connection = connect(shutil.copy(study.root / "warehouse.duckdb", tmp_path))
        opened.append(connection)
        if change:
            connection.execute(change)
        resolved = load_plan(study.root / "plan.yml")
        verify_estimates(connection, resolved)
        return Context(connection, resolved)

    opened = []
    yield verify
    for connection in opened:
        connection.close()


def first_row(context):
    return context.rows("from results.verification order by rowid")[0]


@pytest.mark.slow
def test_marssis_primary_estimates_are_confirmed(marssi, verified):
    rows = verified(marssi).rows("from results.verification")
    primary = [row for row in rows if row["analysis"] == "primary"]
    assert [(row["agrees"], row["reason"]) for row in primary] == [(True, None)] * 3
    assert {row["agrees"] for row in rows} == {True, None}
    assert all(row["reason"] and not row["checked_by"] for row in rows if not row["agrees"])


def test_nothing_is_said_unless_it_was_asked_for(example):
    with example.connect() as connection:
        context = Context(connection, load_plan(example.root / "plan.yml"))
        assert verification_sentence(context) == disagreement(context) == ""
        assert not verification_section(context).blocks


@pytest.mark.parametrize(
    ("change", "agrees", "reason"),
    [
        ("estimate = estimate", True, None),
        ("estimate = estimate + std_error / 1000", False, "The estimate differs."),
        ("estimate = null", False, "The estimate differs."),
        ("std_error = std_error * 1.001", False, "The standard error differs."),
    ],
)
def test_a_small_difference_leads_the_report(example, verified, change, agrees, reason):
    context = verified(example, f"update results.estimates set {change} where {FIRST}")
    assert (first_row(context)["agrees"], first_row(context)["reason"]) == (agrees, reason)
    assert bool(disagreement(context)) != agrees
    if "null" not in change:
        assert ("disagrees with 1 estimate" in str(summary_section(context).blocks[0])) != agrees


def test_a_method_that_statsmodels_lacks_is_not_checked(example):
    fit = load_plan(example.root / "plan.yml").fits[0]
    with pytest.raises(NotChecked, match="`firth`"):
        model_of(replace(fit, method="logit"), {"method": "firth"})


@pytest.mark.parametrize("is_warning", [False, True])
def test_trouble_in_statsmodels_is_a_reason_that_quotes_nothing(example, verified, is_warning):
    def troubled(*arguments):
        if not is_warning:
            raise ValueError("participant 1234")
        warnings.warn("participant 1234", RuntimeWarning, stacklevel=1)
        return WLS(*arguments)

    with patch("trialhouse.verification.linear.WLS", troubled):
        context = verified(example)
    row = first_row(context)
    said = "gave a warning (RuntimeWarning)" if is_warning else "failed (ValueError)"
    assert (row["agrees"], row["checked_by"]) == (None, None)
    assert row["reason"] == f"The independent fit {said}."
    assert "confirmed 0 of" in verification_sentence(context)


def test_the_figures_of_a_small_group_are_masked(example, verified):
    context = verified(
        example, f"update results.estimates set n_control = 2, estimate = 9 where {FIRST}"
    )
    context.masking = replace(context.masking, minimum=5)
    table = verification_section(context).blocks[0]
    cells = dict(zip(table.headings, table.texts[0], strict=True))
    assert [cells[name] for name in table.headings[4:]] == [*["masked"] * 4, "Disagrees"]


@pytest.mark.slow
def test_verifying_runs_although_nothing_else_has_changed(example, tmp_path):
    study = Study(shutil.copytree(example.root, tmp_path / "copy"))
    assert "Nothing has changed" in study.run().err
    done = study.command("run", "--verify").succeeded()
    assert "Verify the estimates" in done.progress
    assert "An independent refit from the marts confirmed" in done.out
    again = study.command("run", "--verify")
    assert "Nothing has changed" in again.err
    assert again.out == done.out


@pytest.mark.slow
def test_an_error_planted_in_one_estimator_is_found_there_alone(new_study):
    plan = (FURTHER / "plan.yml").read_text() + MORE.lstrip("\n")
    study = new_study(plan, {"data/trial.csv": (FURTHER / "trial.csv").read_bytes()})
    right = least_squares._linear

    def wrong(task, design, has_blocks=True):
        if task.fit.analysis == "planted":
            design.row_weights = design.row_weights**0.5
        return right(task, design, has_blocks)

    with (
        patch.object(least_squares, "_linear", wrong),
        patch("flows.speedups.seam.job_mapper", lambda *_: nullcontext(starmap)),
    ):
        done = study.command("run", "--verify").succeeded()

    def analyses(condition):
        return {
            name
            for (name,) in study.rows(
                f"select analysis from results.verification where {condition}"
            )
        }

    assert analyses("not agrees") == {"planted"}
    assert analyses("true") - analyses("agrees") == {
        *("planted", "unstructured", "ar1", "imputed", "worst_case"),
        *("mixed_logit", "laplace", "mixed_poisson"),
    }
    assert analyses("agrees and reason = 'Only the estimate could be checked.'") == {
        *("kenward_roger", "mixed_robust", "mixed_cr2", "gee_ar1", "gee_unstructured"),
        *("rate", "not_inferior"),
    }
    warning = "An independent refit disagrees with 3 estimates."
    assert f"Warning: {warning}" in done.err
    report = (study.root / "reports/report.html").read_text(encoding="utf-8")
    assert report.index(warning) < report.index("primary tests")
