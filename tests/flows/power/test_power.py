"""Simulated power against the textbook formulas, within four Monte Carlo errors."""

import csv
from math import sqrt
from unittest.mock import patch

import pytest
from scipy import stats
from statsmodels.stats.power import TTestIndPower

from tests.support.studies import Study
from tests.support.warm_dbt import warm_dbt_for

PLAN = """\
format: 1
id: power
blind: true
design: {participant: id, arm: group, control: c, blocks: [site]}
waves: [baseline, after]
sources: [{file: data/roster.csv}, {file: data/survey.csv, wave_column: visit}]
items: {y: {}, idle: {}}
analyses:
  main: {outcomes: [y, idle], variants: {adjusted: {baseline: true}}}
  later: {outcomes: [y], gate: {analysis: main, outcome: idle}}
simulation:
  participants: 200
  stability: 0.6
  effects: [{outcome: y, size: 0.3}]
  variables: {y: {mean: 50, sd: 10}, idle: {mean: 0, sd: 1}}
  attrition: {waves: {after: 0.2}}
  dirt: {blank: 0}
"""


def power(study, *arguments):
    file = study.root.parent / f"{study.root.name}.csv"
    with patch("flows.power.population.dbt_for", warm_dbt_for):
        assert "SIMULATED" in study.command("power", "--to", file, *arguments).succeeded().out
    with file.open(encoding="utf-8-sig") as opened:
        return {(r["analysis"], r["variant"], r["outcome"]): r for r in csv.DictReader(opened)}


def near(row, figure, expected):
    return abs(float(row[figure]) - expected) < 4 * float(row[f"{figure}_mc_error"])


@pytest.mark.slow
def test_an_individually_randomised_trial(tmp_path):
    study = Study.write(tmp_path / "study", PLAN, {"data/roster.csv": "real,data\n"})
    rows = power(study, "--trials", 200, "--variants", "--analysis", "main", "--analysis", "later")
    plain, adjusted = rows["main", "benchmark", "y"], rows["main", "adjusted", "y"]
    detectable = TTestIndPower().solve_power(nobs1=80, alpha=0.05, power=0.8)
    assert float(plain["mean_n"]) == pytest.approx(160, abs=4)
    assert float(plain["true_effect"]) == pytest.approx(3, abs=0.05)
    assert near(plain, "power", TTestIndPower().power(0.3, 80, 0.05))
    assert near(plain, "detectable_sd", detectable)
    assert near(adjusted, "detectable_sd", detectable * sqrt(1 - 0.6**2))
    assert near(plain, "bias", 0)
    assert near(plain, "coverage", 0.95)
    idle = rows["main", "benchmark", "idle"]
    assert abs(float(idle["true_effect"])) < 1e-9
    assert near(idle, "power", 0.05)
    assert int(rows["later", "benchmark", "y"]["estimated"]) == round(200 * float(idle["power"]))
    assert {path.name for path in study.root.rglob("*")} == {"plan.yml", "data", "roster.csv"}
    assert (study.root / "data" / "roster.csv").read_text() == "real,data\n"


@pytest.mark.slow
def test_a_cluster_trial_pays_its_design_effect(tmp_path):
    study = Study.write(tmp_path / "study", PLAN.replace("blocks: [site]", "cluster: school"), {})
    options = ("--participants", 400, "--clusters", 40, "--icc", 0.2, "--attrition", 0)
    row = power(study, "--trials", 100, *options)["main", "benchmark", "y"]
    multiplier = stats.t.ppf(0.975, 38) + stats.t.ppf(0.8, 38)
    assert near(row, "detectable_sd", multiplier * sqrt(4 * (1 + 9 * 0.2) / 400))
    assert near(row, "coverage", 0.95)


@pytest.mark.slow
def test_plan_a_detects_the_effect_that_its_document_gives(tmp_path):
    options = ("--attrition", 0, "--stability", 0.7, "--trials", 60, "--population", 1770)
    rows = power(Study.bundled("plan_a", tmp_path / "study"), *options)
    for outcome in ("condomless", "tested"):
        found = float(rows["primary", "benchmark", outcome]["detectable_sd"])
        assert found == pytest.approx(0.12, abs=0.012)


@pytest.mark.parametrize(
    "arguments", [("--analysis", "mian"), ("--icc", 0.1), ("--target", 80), ("--trials", 1)]
)
def test_a_wrong_command_is_refused(tmp_path, arguments):
    assert Study.write(tmp_path, PLAN, {}).command("power", *arguments).status == 2
