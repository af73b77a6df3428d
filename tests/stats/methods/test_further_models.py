"""Mixed models, GEE, survival and the rest, through a whole run and against R."""

import csv
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from tests.support.programs import find_program
from tests.support.studies import Study

FOLDER = Path(__file__).parent / "further"
EXPECTED = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))
PLAN = (FOLDER / "plan.yml").read_text()


@pytest.fixture(scope="module")
def study(new_study):
    study = new_study(PLAN, {"data/trial.csv": (FOLDER / "trial.csv").read_bytes()})
    study.command("lock").succeeded()
    study.run().succeeded()
    return study


def estimate(study, analysis, term="1 / 0"):
    rows = study.frame(f"from results.estimates where analysis = '{analysis}' and term = '{term}'")
    return rows[rows.subgroup.isna()].iloc[0]


@pytest.mark.slow
@pytest.mark.parametrize("case", EXPECTED, ids=lambda c: f"{c['analysis']} {c['column']}")
def test_agrees_with_r(study, case):
    query = "select {column} from results.{table} where analysis = '{analysis}' and {where}"
    tolerance = float(case["tolerance"])
    expected = pytest.approx(float(case["value"]), rel=tolerance, abs=tolerance / 10)
    assert study.value(query.format(**case)) == expected


@pytest.mark.slow
def test_every_estimate_is_made_and_was_pre_specified(study):
    found = study.rows("select distinct status, specification from results.estimates")
    assert found == [("ok", "pre_specified")]


@pytest.mark.slow
def test_the_exported_script_refits_them_with_rs_own_packages(study):
    study.command("export").succeeded()
    folder, keys = study.root / "export", ["analysis", "outcome", "wave", "term"]
    done = subprocess.run(
        [find_program("Rscript"), "refit.R"], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    refitted = pd.read_csv(folder / "refit_estimates.csv").set_index(keys).sort_index()
    query = "from results.estimates where analysis <> 'imputed' and subgroup is null and term <> 'joint'"
    ours = study.frame(query).set_index(keys).sort_index()
    assert list(refitted.index) == list(ours.index)
    for column in ("estimate", "std_error"):
        gaps = (refitted[column] - ours[column]).abs().dropna()
        assert len(gaps) > 60
        assert gaps[gaps > 5e-4].to_dict() == {}
    assert "Not refitted, as it imputes outcomes" in (folder / "refit.R").read_text()


@pytest.mark.slow
def test_a_shift_moves_the_estimate_by_the_imputed_share(study):
    plain, shifted = (estimate(study, "imputed", term) for term in ("1 / 0", "1 / 0: shift -2"))
    lost = study.value(
        "select avg((y is null)::int) from marts.analysis where wave = 'w3' and arm = '1 / 0'"
    )
    assert (plain.n, plain.n_imputed) == (320, 320 - estimate(study, "nested").n)
    assert shifted.estimate - plain.estimate == pytest.approx(-2 * lost, abs=0.03)
    assert 0 < plain.monte_carlo_error < plain.std_error * plain.missing_information


@pytest.mark.slow
def test_verdicts_know_margins_and_hazards(study):
    row = estimate(study, "not_inferior")
    assert (row.verdict, row.ci_low > -1.5) == ("non_inferior", True)
    hazards = study.rows(
        "select estimate > 0, verdict from results.estimates where analysis = 'cox' and p_value < 0.05"
    )
    assert set(hazards) == {(True, "unfavourable")}


@pytest.mark.slow
def test_the_report_and_explain_tell_of_them(study):
    page = " ".join(file.read_text("utf-8") for file in (study.root / "reports").glob("*.html"))
    for words in (
        "There is a random intercept for each Class within each cluster.",
        "The covariance within participants is AR(1).",
        "Missing outcomes are imputed 20 times",
        "Kaplan-Meier estimates",
        "The p is one-sided, for an effect above -1.5.",
        "Interaction of a and b",
    ):
        assert words in page
    said = study.command("explain", "--analysis", "ar1", "--wave", "all").succeeded().out
    assert said.count("In the sample:") == 3


@pytest.mark.slow
def test_power_simulates_and_fits_them(tmp_path):
    head, _ = PLAN.split("report:")
    analyses = """
analyses:
  mmrm: {outcomes: [y], method: mixed, repeated: common, covariance: exchangeable}
  cox: {outcomes: [days], waves: [w3], method: cox, event: event}
  imputed: {outcomes: [grade], waves: [w3], missing_outcomes: impute, imputation: {draws: 3}}
"""
    head = head.replace("cluster: school", "cluster: school, arms: [0 / 0, 1 / 0, 0 / 1, 1 / 1]")
    study = Study.write(
        tmp_path, head.replace("days: {", "days: {min: 1, max: 99, ") + analyses, {}
    )
    named = [word for name in ("mmrm", "cox", "imputed") for word in ("--analysis", name)]
    said = study.command("power", "--trials", "10", "--population", "800", *named).succeeded().out
    assert all(row in said for row in ("y, all, 1 / 0", "days, w3, 1 / 0", "grade, w3, 1 / 0"))
