"""One study with no questionnaire after baseline, and a censored time, a rate and a rank test."""

import re

import pytest

from tests.support.fits import estimates_of, sample_of
from trialhouse.plan import load_plan
from trialhouse.report.content import Prose, Table
from trialhouse.report.context import Context
from trialhouse.report.main.results import primary_section
from trialhouse.report.main.summary import summary_section
from trialhouse.report.supplement.impacts import impacts_section

PLAN = """
format: 1
id: logs
design: {participant: id, arm: t, control: c, enrolled: enrolled}
waves: [pre, mid, post]
sources: [{file: data/a.csv, wave: pre}]
follow_up: {as_of: 2025-01-15}
attributes:
  days: {type: integer, after_baseline: true}
  died: {type: integer, min: 0, max: 1, after_baseline: true, favourable: lower}
  relapsed: {type: integer, min: 0, max: 1, after_baseline: true, favourable: lower}
items: {weight: {}}
logs:
  falls:
    file: data/falls.csv
    fields: {pain: {}}
    scores: {capped_pain: {sql: "least(pain, 5)"}}
    summaries: {falls: {count: "true", favourable: lower}}
measures:
  years: {sql: days / 365.25}
  capped: {sql: "least(weight, 70)", waves: [pre]}
  heavy: {sql: case when pre.weight > 70 then 1 else 0 end}
  meant: {sql: "least(coalesce(weight, 0), 70)", waves: [pre]}
analyses:
  death: {outcomes: [days], method: cox, event: died, alternative: lower, alpha: 0.025, margin: 1.3}
  relapse: {outcomes: [days], method: cox, event: relapsed, alternative: lower, alpha: 0.025}
  rate: {outcomes: [falls], method: poisson, exposure: days}
  ranks: {outcomes: [falls], method: rank_sum}
  share: {outcomes: [died], method: chi_squared}
  in_years: {outcomes: [years], method: cox, event: died, alternative: lower, margin_ratio: 4}
report: {primary: [death, relapse, rate, ranks, share]}
"""
# In R: n <- 1:40; t <- n %% 2; days <- 10 * n; died <- n %% 3 > 0; relapsed <- died & !t
PEOPLE = [
    (
        n,
        "ct"[n % 2],
        f"2025-01-{(n + 1) // 2:02}",
        10 * n,
        int(n % 3 > 0),
        int(n % 3 > 0 and not n % 2),
        "" if n <= 3 else 50 + n,
    )
    for n in range(1, 41)
]
FALLS = [(n, "" if n == 1 else 3) for n in range(1, 41) for _ in range(n % 4)]


@pytest.fixture(scope="module")
def study(new_study):
    def text(header, rows):
        return "\n".join([header, *(",".join(map(str, each)) for each in rows)])

    files = {
        "data/a.csv": text("id,t,enrolled,days,died,relapsed,weight", PEOPLE),
        "data/falls.csv": text("id,pain", FALLS),
    }
    study = new_study(PLAN, files)
    study.run().succeeded()
    return study


@pytest.fixture
def context(study):
    with study.connect() as connection:
        yield Context(connection, load_plan(study.root / "plan.yml"))


def first_row(section, caption):
    tables = (block for block in section.blocks if isinstance(block, Table))
    table = next(each for each in tables if each.caption.startswith(caption))
    return dict(zip(table.headings, table.texts[0], strict=True))


def sentences(context):
    return " ".join(str(b) for b in summary_section(context).blocks if isinstance(b, Prose))


@pytest.mark.slow
def test_a_ratio_typed_as_a_margin_gives_no_verdict(study, context):
    query = "select verdict, warning from results.estimates where analysis = ?"
    ((verdict, warning),) = study.rows(query, "death")
    assert verdict is None and "a hazard ratio of 3.67" in warning
    assert "non-inferiority" not in sentences(context)
    assert study.rows(query, "in_years")[0][0] == "non_inferior"


@pytest.mark.slow
def test_check_says_each_margin_in_the_readers_units(study):
    assert "`years` below a hazard ratio of 4." in study.command("check").out


def test_a_margin_beyond_all_the_data_is_doubted():
    sample = sample_of([0.1, 0.4, 0.3, 0.9, 0.5, 0.2], [0, 0, 0, 1, 1, 1])
    (row,) = estimates_of("{outcomes: y, alternative: lower, margin: 5}", sample)
    assert row.notes[0].code == "margin_beyond_the_data"


@pytest.mark.slow
def test_a_blank_that_becomes_a_value_is_counted(study):
    query = "select message from results.quality_checks where name = 'missing_stays_missing'"
    found = [re.match(r".*?`(\w+)`.* for (\d+ \w+)", m).groups() for (m,) in study.rows(query)]
    assert found == [("capped", "3 people"), ("heavy", "3 people"), ("capped_pain", "1 row")]


@pytest.mark.slow
def test_a_censored_time_has_only_kaplan_and_meiers_median(study, context):
    query = "select count(*), count(median), count(mean) from marts.descriptives "
    assert study.rows(query + "where variable in ('days', 'years') and arm is null") == [(4, 0, 0)]
    assert study.value("select count(*) from marts.outcome_means where outcome = 'days'") == 0
    # survfit(Surv(days, died) ~ t, conf.type = "log-log")
    row = first_row(primary_section(context), "Death: events")
    assert row["Median time (95% interval)"] == "260 (140 to 340)"
    assert "95% interval" in first_row(impacts_section(context), "Kaplan-Meier")


@pytest.mark.slow
def test_the_log_rank_test_and_the_curves_outlast_the_hazard_ratio(study, context):
    where = "where analysis = 'relapse'"
    # survdiff(Surv(days, relapsed) ~ t)
    assert study.rows(f"select status, log_rank_p from results.estimates {where}") == [
        ("not_estimable", pytest.approx(0.0008285768069))
    ]
    assert study.value(f"select count(*) from results.survival {where}") == 40
    assert "The log-rank test gives a two-sided p < 0.001." in sentences(context)
    row = first_row(primary_section(context), "Relapse")
    assert row["Hazard ratio (95% interval)"] == "Not estimable"


@pytest.mark.slow
def test_each_estimate_is_headed_by_what_it_is(context):
    section = primary_section(context)
    # The treated fall once or three times, and controls never or twice: 300 of 400 pairs.
    ranks = first_row(section, "Ranks")
    assert ranks["Chance of a higher value, less 50%"] == "25.0"
    assert ranks["t"] == "2.00 (1.00 to 3.00; n = 20)"
    rate = first_row(section, "Rate")
    assert (rate["t"], rate["c"]) == ("40 in 4,000 (20)", "20 in 4,200 (20)")


@pytest.mark.slow
def test_the_number_needed_to_treat_has_a_direction_and_an_interval(study, context):
    # 13 of 20 against 14 of 20. Altman (1998): the reciprocals of the difference's limits.
    ((low, high),) = study.rows(
        "select ci_low, ci_high from results.estimates where analysis = 'share'"
    )
    row = first_row(impacts_section(context), "Share")
    assert row["Number needed to treat (95% interval)"] == (
        f"20.0 for benefit ({-1 / low:.1f} to ∞ to {1 / high:.1f} for harm)"
    )


@pytest.mark.slow
def test_a_wave_with_no_questionnaire_loses_none(study):
    assert study.rows("select wave from marts.attrition where outcome is null") == [("pre",)]
    assert study.rows("select distinct wave from marts.disposition where stage = 'missed'") == [
        ("pre",)
    ]


@pytest.mark.slow
def test_those_who_enrol_later_are_not_yet_followed(study):
    assert study.value("select sum(randomised) from marts.response") == 30
    assert study.value("select sum(assessed + pending + lost) from marts.wave_flow") == 40


def test_a_correction_that_narrows_the_interval_is_not_recommended():
    # The counts vary less between groups than the model assumes, so robust errors are smaller.
    outcome = [base + each for base in (1, 6, 2, 9, 4, 12, 3, 7) for each in (0, 1, 1, 2)]
    groups = [n // 4 for n in range(32)]
    sample = sample_of(outcome, [0, 0, 1, 1] * 8, inputs={"k@baseline": groups})
    (row,) = estimates_of("{outcomes: y, method: mixed_poisson, cluster_by: k}", sample)
    assert row.remedy_se is None and "cr2" not in row.warning
    assert "does not widen it" in row.warning
