import csv
import re
import subprocess

import pandas as pd
import pyreadstat
import pytest

from tests.support.programs import find_program
from tests.support.studies import ROOT
from tests.support.tolerances import ITERATIVE
from trialhouse.plan import load_plan
from trialhouse.report.context import Context
from trialhouse.report.main.flow import analysed

LONG = "an_item_with_a_name_too_long_for_stata"
PLAN = f"""
format: 1
id: export
design: {{participant: id, arm: t, control: c, blocks: [site], cluster: school}}
waves: [pre, post]
sources:
  - {{file: data/trial.csv}}
  - {{file: data/trial.csv, wave: pre, columns: {{y: pre}}}}
  - {{file: data/trial.csv, wave: post, columns: {{{LONG}: dose}}}}
status_codes: {{invalid: .i, refused: .r}}
attributes:
  x: {{max: 1.5, label: A covariate}}
  girl: {{values: {{0: Boy, 1: Girl}}}}
  if: {{type: category}}
  remark: {{type: text}}
  first: {{type: integer}}
items:
  y: {{}}
  {LONG}: {{type: integer, missing: {{5: refused}}, waves: [post]}}
  count: {{type: integer, min: 0, waves: [post]}}
  rare: {{type: integer, min: 0, max: 1, waves: [post]}}
  patchy: {{type: integer, min: 0, max: 1, waves: [post]}}
measures: {{above: {{sql: y > 1}}}}
report: {{primary: [ols, per_dose]}}
analyses:
  ols: &base {{outcomes: [y], baseline: true, covariates: [x, girl, if], contrasts: [control, pooled]}}
  'cr2"); stop("': {{<<: *base, se: cr2, where: girl = 1}}
  lin: {{<<: *base, method: lin, se: hc2}}
  iptw: {{<<: *base, method: iptw, se: hc1, missing_covariates: drop}}
  logit: {{outcomes: [patchy], covariates: [x], method: logit}}
  poisson: {{outcomes: [count], covariates: [x], method: poisson, se: hc1}}
  negbin: {{outcomes: [count], covariates: [x], method: negbin}}
  iv: {{outcomes: [y], covariates: [x], method: iv, received: {LONG}, thresholds: [2]}}
  paired: {{outcomes: [y, above], method: {{continuous: paired_t, binary: mcnemar}}, se: classical}}
  per_dose: {{outcomes: [y], method: iv, received: {LONG}, where: girl = 1}}
  pairs: {{<<: *base, contrasts: [pairwise, joint], subgroups: [girl]}}
  no_control: {{outcomes: [y], contrasts: [pairwise], where: "arm <> 'c'"}}
  lone_row: {{outcomes: [y], covariates: [first], se: hc3, contrasts: [pooled]}}
  separated: {{outcomes: [rare], method: logit, contrasts: [control, pooled]}}
  bounds: {{outcomes: [y], method: lee_bounds, replications: 20}}
"""


@pytest.fixture(scope="module")
def study(new_study):
    trial = pd.read_csv(ROOT / "tests/stats/methods/estimators/trial.csv")
    trial["if"] = [["north", "south", "west", ""][n % 4] for n in trial.id]
    trial["remark"] = "=1+1"
    trial["first"] = (trial.id == 1).astype(int)
    study = new_study(PLAN, {"data/trial.csv": trial.to_csv(index=False)})
    study.run().succeeded()
    study.command("export").succeeded()
    return study


@pytest.mark.slow
def test_the_r_script_gives_the_same_estimates(study):
    folder = study.root / "export"
    done = subprocess.run(
        [find_program("Rscript"), "refit.R"], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    keys = ["analysis", "outcome", "wave", "term"]
    refitted = pd.read_csv(folder / "refit_estimates.csv").set_index(keys).sort_index()
    ours = (
        study.frame(
            "from results.estimates where method not in ('lee_bounds', 'firth') "
            "and status = 'ok' and subgroup is null and term <> 'joint'"
        )
        .set_index(keys)
        .sort_index()
    )
    assert list(refitted.index) == list(ours.index)
    for column in ("estimate", "std_error", "p_value"):
        given = refitted[column].notna()
        assert given.any()
        assert list(refitted[column][given]) == pytest.approx(
            list(ours[column][given]), rel=10 * ITERATIVE
        )
    assert list(refitted.index[refitted.std_error.isna()]) == [
        ("paired", "above", "post", "change")
    ]
    script = (folder / "refit.R").read_text()
    assert "Not refitted, as its method is lee_bounds" in script
    assert "Not refitted, as its method is firth: separated, rare, post\n" in script
    assert "Not refitted: the subgroups and the joint test of pairs, y, post" in script


@pytest.mark.slow
def test_the_do_file_names_only_columns_that_exist(study):
    _, meta = pyreadstat.read_dta(study.root / "export/benchmark.dta")
    script = (study.root / "export/refit.do").read_text()
    assert (
        "regress y_post i.arm c.y c._m_y c.x c._m_x i.girl i.v_if i.block, vce(cluster cluster)"
        in script
    )
    assert {"y_post", "y", "x", "girl", "v_if", "block", "cluster"} <= set(meta.column_names)
    assert "lincom 2.arm - 1.arm" in script
    assert '"' not in script


@pytest.mark.slow
def test_stata_has_labels_and_the_plans_missing_codes(study):
    data, meta = pyreadstat.read_dta(study.root / "export/analysis.dta", user_missing=True)
    invalid = study.value(
        "select count(*) from marts.item_values where item = 'x' and status = 'invalid'"
    )
    assert (data.x[data.wave == "pre"] == "i").sum() == invalid > 0
    assert (data[LONG[:28]] == "r").any()
    assert meta.column_names_to_labels["x"] == "A covariate"
    assert meta.variable_value_labels["girl"] == {0: "Boy", 1: "Girl"}
    assert meta.variable_value_labels["v_if"] == {1: "north", 2: "south", 3: "west"}
    assert f"{LONG} is {LONG[:28]}" in (study.root / "export/README.txt").read_text()


@pytest.mark.slow
def test_every_format_holds_the_same_numbers(study):
    folder = study.root / "export"
    expected = list(
        study.frame("select y from marts.analysis order by participant_id, wave_order").y
    )
    tables = [
        pyreadstat.read_dta(folder / "analysis.dta")[0],
        pyreadstat.read_sav(folder / "analysis.sav")[0],
        pd.read_csv(folder / "analysis.csv"),
        pd.read_parquet(folder / "analysis.parquet"),
    ]
    assert [list(table.y) for table in tables] == [expected] * 4
    with (folder / "analysis.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["remark"] == "'=1+1"


@pytest.mark.slow
def test_it_overwrites_only_an_export_and_only_from_the_current_plan(study):
    assert study.command("export", "--to", study.root / "data").status == 2
    study.put("plan.yml", PLAN.replace("max: 1.5", "max: 2"))
    stale = study.command("export")
    study.put("plan.yml", PLAN)
    assert (stale.status, "has not been run as it stands" in stale.err) == (2, True)


@pytest.mark.slow
def test_the_report_counts_only_those_whom_the_model_used(study):
    # At one site `patchy` does not vary, so a logit with block effects cannot use that site.
    trial = pd.read_csv(study.root / "data/trial.csv")
    used = trial[trial.groupby("site").patchy.transform("nunique") > 1].t.value_counts()
    resolved = load_plan(study.root / "plan.yml")
    with study.connect() as connection:
        context = Context(connection, resolved)
        context.plan.report.primary[:] = ["logit"]
        assert analysed(context) == {arm: [n] for arm, n in used.items()}
    explained = study.command("explain", "--analysis", "logit").succeeded().out
    assert f"the model could not use {len(trial) - used.sum()} in blocks" in explained


@pytest.mark.slow
def test_the_findings_and_methods_say_what_was_estimated(study):
    report = (study.root / "reports/report.html").read_text(encoding="utf-8")
    assert re.search(
        r"Y, Post \(Ols\): a mean of .*n = 144\) in a, against .* 230\) in c\.", report
    )
    assert "per unit of An item with a name too long for stata was" in report
    assert (
        "The sample is limited to those who meet the condition girl = 1."
        in report.partition("<h2>Participant")[0]
    )
    assert "For Rare at Post (Any treatment vs c), the method is logistic regression." in report
