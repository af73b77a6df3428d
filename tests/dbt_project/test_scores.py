import json
import shutil

import pandas as pd
import pytest

from tests.support.studies import ROOT, spawn
from tests.support.tolerances import ITERATIVE

REFERENCE = ROOT / "tests/stats/measurement/scale_reference"
R = json.loads((REFERENCE / "expected.json").read_text())
PLAN = """
    format: 1
    id: scores
    design: {participant: id}
    waves: [first, second]
    sources: [{file: data/first.csv, wave: first}, {file: data/second.csv, wave: second}]
    items:
      a1..a5: &likert {type: integer, min: 1, max: 4}
      b1..b4: *likert
      opposed: *likert
      q1..q5: {type: integer, min: 0, max: 1}
    measures:
      one: {factor: [a1..a5], fitted_on: first}
      absent: {factor_of: one}
      two: {factor: [a1..a5, b1..b4], fitted_on: first, min_answered: 8}
      other: {factor_of: two}
      unnamed: {factor: [a1..a5, b1..b4]}
      ability: {irt: [q1..q5], fitted_on: first}
      gain: {sql: ability - first.ability}
      index: {factor: [one, against], reverse: against, drop_items: false}
      against: {sql: -two}
      few: {factor: [a1..a5], applies: participant_id <= '002' and first.a1 > 0}
      nobody: {irt: [q1..q5], applies: a1 > 9}
      total: {sum: [a1..a5, opposed]}
      mended: {sum: [a1..a5, opposed], reverse: opposed}
"""


@pytest.fixture(scope="module")
def study(new_study):
    first = pd.read_csv(REFERENCE / "answers.csv", dtype=str)
    second = first.head(100).assign(q2="1")
    files = {"first": first, "second": second}
    study = new_study(
        PLAN, {f"data/{n}.csv": rows.to_csv(index=False) for n, rows in files.items()}
    )
    study.run().succeeded()
    return study


def cell(study, measure, participant="001", wave="first"):
    return study.value(
        "select coalesce(value, status) from marts.measure_values "
        "where measure = ? and participant_id = ? and wave = ?",
        measure,
        participant,
        wave,
    )


@pytest.mark.slow
def test_scores_come_from_the_waves_that_the_model_is_fitted_on(study):
    found = [float(cell(study, name)) for name in ("one", "two", "other", "ability")]
    expected = [*R["one"]["first"], *R["two"]["first"], R["irt"]["scores"][0]]
    assert found == pytest.approx(expected, abs=1e-4)
    assert cell(study, "one", wave="second") == cell(study, "one")


@pytest.mark.slow
def test_measures_and_indices_are_built_on_scores(study):
    gains = "select bool_and((b.gain > 0) = (a.q2 = 0)) from marts.analysis a, marts.analysis b "
    gains += "where a.participant_id = b.participant_id and a.wave = 'first' and b.wave = 'second'"
    assert study.value(gains)
    assert study.value("select corr(index, one) from marts.analysis") > 0.98


@pytest.mark.slow
def test_a_missing_score_has_a_reason(study):
    partial = f"{R['two']['partial_row']:03}"
    assert cell(study, "one", partial) == "nonresponse"
    assert float(cell(study, "two", partial)) == pytest.approx(
        R["two"]["partial"][0], abs=ITERATIVE
    )
    assert cell(study, "ability", "400", "second") == "unit_nonresponse"
    assert cell(study, "absent") == "not_retained"
    assert [cell(study, "few", each) for each in ("001", "003")] == ["not_scored", "not_applicable"]


@pytest.mark.slow
def test_warnings_name_the_scales_that_need_attention(study):
    found = study.rows(
        "select name, regexp_extract(message, '`(\\w+)`', 1) from results.quality_checks "
        "where not passed and suite like 'results.%' order by all"
    )
    assert found == [
        ("no_item_looks_reversed", "total"),
        ("retained_factors_are_measures", "unnamed"),
        ("scale_models_fit", "few"),
        ("scale_models_fit", "nobody"),
    ]
    alpha = study.value(
        "select alpha from results.reliability where scale = 'total' and wave = 'first'"
    )
    assert alpha == pytest.approx(R["reliability"]["alpha"])


@pytest.mark.slow
def test_a_bare_build_gives_the_same_scores(study, new_study, tmp_path):
    bare = new_study(PLAN)
    shutil.copytree(study.root / "data", bare.root / "data")
    built = ["--target-path", tmp_path, "--log-path", tmp_path, "--select", "+analysis"]
    built += ["--exclude-resource-type", "unit_test", "--indirect-selection", "cautious"]
    spawn("dbt", "build", *built, cwd=ROOT / "dbt_project", TRIALHOUSE_STUDY=bare.root).succeeded()
    assert bare.rows("from marts.analysis") == study.rows("from marts.analysis")
