"""A study in the field. Dates and counts follow by hand from tests/support/field.py."""

import re
from datetime import date, timedelta
from unittest.mock import patch

import pytest

from tests.support.field import EFFECT, MONTH3, PLAN, ROSTER, field_study
from tests.support.plans import only_mistake
from trialhouse.report.main import flow

LATER = """
  month6: {counted_from: month3, closes: 3 months}
follow_up:"""
WAITING = PLAN.replace("\nfollow_up:", LATER).replace(
    "attributes:", "  - {file: data/month6.csv, wave: month6, date: done}\nattributes:"
).replace(
    "analyses:", "measures:\n  filled: {sql: 'coalesce(score, baseline.score)'}\nanalyses:"
) + ("  later: {outcomes: [filled], waves: [month6]}\n")
STATUS = "select list(status order by participant_id) from marts.follow_up where wave = ?"
ATTRITION = (
    "select assessed, lost, pending, overall, differential from marts.attrition "
    "where wave = ? and outcome is null"
)


@pytest.fixture(scope="module")
def waiting(tmp_path_factory):
    study = field_study(tmp_path_factory.mktemp("field"), WAITING)
    study.put("data/month_6.csv", MONTH3)
    with patch.object(flow, "flow_diagram", wraps=flow.flow_diagram) as drawn:
        outcome = study.run().succeeded()
    outcome.diagram = drawn.call_args.args[1]
    return study, outcome


@pytest.mark.slow
def test_a_wave_with_no_file_is_pending_and_its_fits_say_so(waiting):
    study, outcome = waiting
    assert (
        "`month6` is pending: there is no data/month6.csv yet. Is `data/month_6.csv`" in outcome.err
    )
    assert study.rows(
        "select estimate, status, note from results.estimates where wave = 'month6'"
    ) == [(None, "not_run", "Pending: `month6` has no export yet.")]
    assert study.value(EFFECT + " where wave = 'month3'") == 11
    assert study.rows(ATTRITION, "month6") == [(0, 0, 8, None, None)]


@pytest.mark.slow
def test_who_is_due_on_the_latest_day_in_the_data(waiting):
    study, _ = waiting
    assert study.value("select distinct as_of from marts.follow_up") == date(2024, 5, 20)
    assert study.value(STATUS, "month3") == [
        *["completed"] * 4,
        *("missed", "overdue", "due", "not_yet_due"),
    ]
    assert study.value(STATUS, "month6") == ["due"] * 4 + ["not_yet_due"] * 4
    assert study.rows(
        "select arm, site, randomised, completed, response_rate from marts.response where wave = 'month3'"
    ) == [("c", "north", 4, 2, 0.5), ("t", "north", 3, 1, 0.5), ("t", "south", 1, 1, 1)]


@pytest.mark.slow
def test_someone_whose_window_is_open_is_not_yet_lost(waiting):
    study, outcome = waiting
    assert study.rows(ATTRITION, "month3") == [(4, 1, 3, 0.2, pytest.approx(1 / 3))]
    assert "As of 2024-05-20, some windows of `month3` are open" in outcome.err
    report = (study.root / "reports/report.html").read_text(encoding="utf-8")
    assert ">Still awaited<" in report
    assert "so the findings are provisional" in report
    assert [box[2:] for box in outcome.diagram.stages[2]] == [
        ["No questionnaire: 1", "Still awaited: 1"],
        ["Still awaited: 2"],
    ]
    assert "still in the field, as of 2024-05-20" in report


@pytest.mark.slow
def test_the_day_on_which_a_window_closes_is_still_inside(tmp_path):
    study = field_study(tmp_path)
    study.command("run", "--as-of", "2024-06-15").succeeded()
    assert study.value(STATUS, "month3")[4:] == ["missed", "overdue", "due", "not_yet_due"]
    study.command("run", "--as-of", "2024-06-16").succeeded()
    assert study.value(STATUS, "month3")[4:] == ["missed", "missed", "overdue", "not_yet_due"]
    assert study.rows(ATTRITION, "month3") == [(4, 2, 2, pytest.approx(1 / 3), 0)]
    assert study.value("select reused_run from history.runs where is_current") == 1


@pytest.mark.slow
def test_nobody_is_awaited_once_every_window_has_passed(tmp_path):
    study = field_study(tmp_path)
    assert "not yet lost" not in study.run().succeeded().err
    assert study.value("select distinct as_of from marts.follow_up") == date(2024, 9, 21)
    assert study.rows(ATTRITION, "month3") == [(4, 4, 0, 0.5, 0)]

    yesterday = date.today() - timedelta(days=1)
    study.put("data/roster.csv", ROSTER.replace("2024-05-20", yesterday.isoformat()))
    assert "not yet lost" in study.run().succeeded().err
    assert study.value("select distinct as_of from marts.follow_up") == yesterday
    assert study.value(STATUS, "month3")[4:] == ["missed"] * 3 + ["not_yet_due"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("data/roster.csv", "data/rooster.csv"),
        ("attributes:", "  - {file: data/more.csv, wave: baseline}\nattributes:"),
        ("attributes:", "  - {file: data/diary.csv, wave: month3, date: done}\nattributes:"),
        ("attributes:", "  - {file: data/facts.csv}\nattributes:"),
    ],
    ids=["roster", "baseline", "half a wave", "no wave"],
)
def test_any_other_absent_file_stops_the_run(tmp_path, old, new):
    outcome = field_study(tmp_path, PLAN.replace(old, new)).run()
    assert outcome.status == 3
    assert re.match(r"data/\w+.csv: no such file", outcome.err)


def test_mistakes_in_follow_up():
    assert "Did you mean `clinic`" in only_mistake(
        "attributes: {clinic: {}}\nfollow_up: {site: clinik}"
    )
    assert "is not a date" in only_mistake("follow_up: {as_of: 2024-02-30}")
