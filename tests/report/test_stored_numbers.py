"""The report prints what marts and results hold, and reads no meaning out of names."""

import re
from statistics import mean, stdev

import pytest

from tests.support.studies import ROOT
from trialhouse.plan import load_plan
from trialhouse.report.context import Context
from trialhouse.report.main.baseline import baseline_section
from trialhouse.report.main.results import primary_section

PLAN = """
format: 1
id: awkward
design: {participant: id, arm: t, control: "a = b"}
waves: [pre, post]
sources: [{file: data/a.csv}, {file: data/a.csv, wave: post}]
attributes:
  age: {type: integer}
  band: {values: ["18 - 24", "a = b", "x: joint", "joint"]}
items: {y: {type: number, waves: [post]}}
analyses:
  main: {outcomes: [y], contrasts: [control, pairwise], subgroups: [band], adjust: bonferroni}
  any: {outcomes: [y], contrasts: [pooled, joint]}
  dose: {outcomes: [y], method: lee_bounds, replications: 100}
  slope: {outcomes: [y], method: association, predictors: [band]}
report: {primary: [main, any]}
"""
ARMS, BANDS = ["a = b", "18 - 24", "joint"], ["18 - 24", "a = b", "x: joint", "joint"]
PEOPLE = [(n, ARMS[n % 3], 20 + n * n % 31, BANDS[n // 3 % 4], n * 7 % 23) for n in range(120)]
OF_PARTICIPANTS = (
    *("analysis", "analytic_samples", "sample_members", "item_values", "measure_values"),
    *("participants", "populations", "safety_events", "allocation_audit"),
)


@pytest.fixture(scope="module")
def study(new_study):
    lines = ["id,t,age,band,y", *(",".join(map(str, each)) for each in PEOPLE)]
    study = new_study(PLAN, {"data/a.csv": "\n".join(lines)})
    study.run().succeeded()
    return study


@pytest.fixture
def context(study):
    with study.connect() as connection:
        yield Context(connection, load_plan(study.root / "plan.yml"))


def test_the_report_queries_no_table_of_participants():
    forbidden = rf"marts\.({'|'.join(OF_PARTICIPANTS)})\b|\b(intermediate|staging)\.|participant_id"
    code = ROOT.glob("trialhouse/report/**/*.py")
    assert [path.name for path in code if re.search(forbidden, path.read_text())] == []


@pytest.mark.slow
def test_contrasts_name_their_arms(context):
    rows = context.primary
    keys = ("term", "contrast_kind", "arm_treatment", "arm_control")
    assert [(*(row[key] for key in keys), context.comparison(row)) for row in rows] == [
        ("18 - 24", "control", "18 - 24", "a = b", "18 - 24 vs a = b"),
        ("joint", "control", "joint", "a = b", "joint vs a = b"),
        ("joint - 18 - 24", "pairwise", "joint", "18 - 24", "joint vs 18 - 24"),
        ("joint", "joint", None, None, "All arms jointly"),
        ("pooled", "pooled", None, "a = b", "Any treatment vs a = b"),
    ]


@pytest.mark.slow
def test_subgroups_keep_their_codes(context):
    rows = [row for row in context.estimates if row["term"] == "joint" and row["subgroup"]]
    pairs = [(b, a) for at, a in enumerate(BANDS) for b in BANDS[at + 1 :]]
    assert [(r["subgroup_kind"], r["subgroup_level"], r["subgroup_reference"]) for r in rows] == [
        *(("level", band, None) for band in BANDS),
        *(("difference", *pair) for pair in pairs),
        ("joint", None, None),
    ]
    assert rows[4]["subgroup"] == "band: a = b - 18 - 24"
    assert context.subgroup(rows[4]) == "Band: a = b minus 18 - 24"


@pytest.mark.slow
def test_names_do_not_move_a_test_to_another_family(context):
    # Three contrasts: in everyone, in four groups, between six pairs of groups, and jointly.
    sizes = {None: 3, "level": 12, "difference": 18, "joint": 3}
    for row in (each for each in context.estimates if each["analysis"] == "main"):
        expected = min(row["p_value"] * sizes[row["subgroup_kind"]], 1)
        assert row["p_adjusted"] == pytest.approx(expected)


@pytest.mark.slow
def test_suffixes_have_columns(study):
    query = "select {} from results.estimates where analysis = ? order by rowid"
    assert study.rows(query.format("contrast, arm_treatment, part_kind"), "dose") == [
        (arm, arm, kind) for arm in ARMS[1:] for kind in ("lower_bound", "upper_bound")
    ]
    assert study.rows(query.format("part_variable, part_level, part_reference"), "slope") == [
        ("band", band, BANDS[0]) for band in BANDS[1:]
    ]


@pytest.mark.slow
def test_table_1_and_its_mart_are_the_plain_figures(study, context):
    ages = [[age for _, arm, age, *_ in PEOPLE if own in (arm, None)] for own in (*ARMS, None)]
    table = baseline_section(context).blocks[1]
    assert table.texts[0][1:] == [f"{mean(each):.2f} ± {stdev(each):.2f}" for each in ages]
    assert table.texts[2] == ["18 - 24", *["10 (25.0%)"] * 3, "30 (25.0%)"]
    assert study.rows(
        "select mean, sd from marts.baseline_characteristics where variable = 'age' and arm is null"
    ) == [pytest.approx((mean(ages[-1]), stdev(ages[-1])))]


@pytest.mark.slow
def test_pooled_arms_and_plotted_means_are_stored(study, context):
    treated = [y for _, arm, *_, y in PEOPLE if arm != ARMS[0]]
    assert study.rows(
        "select n, mean, sd from results.arm_summaries where (contrast, side) = ('pooled', 'treatment')"
    ) == [pytest.approx((80, mean(treated), stdev(treated)))]
    pooled = [block for block in primary_section(context).blocks if hasattr(block, "texts")][-1]
    assert f"{mean(treated):.2f} ± {stdev(treated):.2f} (80)" in pooled.texts[-1]
    control = [y for _, arm, *_, y in PEOPLE if arm == ARMS[0]]
    assert study.rows(
        "select mean, ci_high - mean from marts.outcome_means where analysis = 'main' and arm = ?",
        ARMS[0],
    ) == [pytest.approx((mean(control), 1.959964 * stdev(control) / 40**0.5))]
