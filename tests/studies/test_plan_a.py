"""Participants of Plan A, worked through by hand from the document's definitions."""

import pytest

from tests.studies.ledgers import false_references
from tests.support.worked import primary, status, unmade, values, worked_study

# Screened on 2017-03-15: a month short of 18, a day more, a month past 20, a day more.
BORN = {"A": "1999-04-15", "B": "1999-04-16", "C": "1997-02-15", "D": "1997-02-14"}
BORN |= {"E": "1998-06-01"}
ASSIGNED = [{"study_id": p, "condition": "plan_a", "region": "1"} for p in BORN]
ADMITTED = {"female": 1, "appropriate": 1, "consented": 1, "race": "2,3"}
ADMITTED |= dict.fromkeys(("pregnant", "trying", "in_speakout", "already_enrolled"), 0)
NEVER = {"ever_oral": 0, "ever_anal": 0}
DONE = {"completed_on": "2017-06-20"}
ROWS = {
    "enrolment": [row | {"enrolled_on": "2017-03-15"} for row in ASSIGNED],
    "allocation_lists": [row | {"electronic_or_envelope": "envelope"} for row in ASSIGNED],
    "recruitment_log": [
        {"study_id": p, "screened_on": "2017-03-15", "born": born}
        | ADMITTED
        | {"trying": int(p == "E")}
        for p, born in BORN.items()
    ],
    "baseline": [
        {"study_id": "A", "education": 1, "ever_vaginal": 1} | NEVER,
        {"study_id": "B", "education": 2, "ever_vaginal": 0} | NEVER,
        {"study_id": "C", "ever_vaginal": 1},
    ],
    "month3": [
        {"study_id": "A", "mode": "phone", "method": 5, "ever_tested": 0, "ever_anal": 0}
        | {"ever_vaginal": 1, "recent_vaginal": 1, "vaginal": 8, "vaginal_condomless": 5, "dual": 2}
        | {"ever_oral": 1, "recent_oral": 1, "oral": 2, "oral_condomless": 2}
        | DONE,
        {"study_id": "B", "method": 3, "ever_vaginal": 0, "ever_tested": 1, "tested": 1}
        | NEVER
        | DONE,
        {"study_id": "C", "method": 0, "ever_vaginal": 0} | NEVER | DONE,
        {"study_id": "D", "mode": "paper", "vaginal": 2, "vaginal_condomless": 3} | NEVER | DONE,
        {"study_id": "E", "mode": "paper", "vaginal": 4, "dual": 1, "ever_oral": 1, "anal": 0}
        | {"recent_oral": 1, "oral": 0, "tested": 1}
        | DONE,
    ],
    "video_plays": [
        {"study_id": "A", "played_on": "2017-03-15", "video": "cigarette", "percent_played": 1},
        {"study_id": "B", "played_on": "2017-03-15", "video": "cigarette", "percent_played": 0},
    ],
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return worked_study(
        "plan_a",
        tmp_path_factory.mktemp("plan_a"),
        ROWS,
        participants=1200,
        antecedents="knowledge",
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("participant", "wave", "names", "expected"),
    [
        (
            "A",
            "baseline",
            "age, black, hispanic, high_school, ever_sex",
            (6544 / 365.25, 1, 1, 0, 1),
        ),
        ("B", "baseline", "high_school, ever_sex, condomless", (1, 0, 0)),
        (
            "A",
            "month3",
            "larc, condomless, tested, dual_share, other_method",
            (1, 7, 0, 0.25, None),
        ),
        ("B", "month3", "larc, condomless, tested, dual_share, other_method", (0, 0, 1, None, 1)),
        ("C", "month3", "ever_vaginal, condomless, other_method", (None, None, 0)),
        ("A", "month3", "of_age, saw_control, played", (1, 1, 0)),
        ("B", "month3", "of_age, saw_control", (0, 0)),
        ("C", "month3", "of_age", (1,)),
        ("D", "month3", "of_age", (0,)),
        ("E", "month3", "ever_vaginal, recent_vaginal, dual_share, ever_tested", (1, 1, 0.25, 1)),
        ("E", "month3", "recent_oral, oral, ever_anal, recent_anal", (None, None, None, 0)),
    ],
)
def test_worked_values(study, participant, wave, names, expected):
    assert values(study, participant, wave, names) == expected


@pytest.mark.slow
def test_reasons_and_the_plans_own_codes(study):
    assert status(study, "A", "month3", "other_method") == "not_applicable"
    assert status(study, "A", "month3", "knowledge") == "not_on_form"
    assert status(study, "D", "month3", "condomless") == "inconsistent"
    assert status(study, "C", "month3", "condomless") == "inconsistent_over_time"
    assert study.rows(
        "select status, rule from marts.item_values where participant_id = 'E' and wave = 'month3' "
        "and item in ('ever_vaginal', 'oral_condomless') order by item"
    ) == [("edited", "inferred"), ("inconsistent", "reason_from")]
    assert study.rows(
        "select missing_code from marts.item_values where participant_id = 'C' and item = 'ever_vaginal'"
        " order by wave"
    ) == [(".k",), (".k",), (".",)]


@pytest.mark.slow
def test_only_age_leaves_anyone_out(study):
    assert study.rows(
        "select distinct participant_id from marts.analytic_samples where participant_id >= 'A' order by 1"
    ) == [("A",), ("C",), ("E",)]


@pytest.mark.slow
def test_planted_dirt_is_found(study):
    share = study.value("select avg(is_unreliable::integer) from marts.analysis where is_assessed")
    assert share == pytest.approx(0.01, abs=0.005)
    found = {name for (name,) in study.rows("select distinct answer_pattern from marts.analysis")}
    assert found == {None, "none", "same", "alternating", "cycling"}
    statuses = {name for (name,) in study.rows("select distinct status from marts.missingness")}
    assert statuses >= {"invalid", "inconsistent", "inconsistent_over_time", "outside_window"}


@pytest.mark.slow
def test_planted_effects_are_recovered(study):
    verdicts = primary(study)
    assert (verdicts["larc"], verdicts["tested"]) == ("favourable", "favourable")


@pytest.mark.slow
def test_fences_leave_zeros_out_only_where_there_is_no_spread(study):
    query = "select n from marts.outlier_fences where variable = ? and wave = 'month3'"
    answers = study.frame("select vaginal, anal from marts.analysis where wave = 'month3'")
    assert answers.anal.quantile(0.75) == 0 < answers.vaginal.quantile(0.75)
    assert study.value(query, "vaginal") == answers.vaginal.count()
    assert study.value(query, "anal") == (answers.anal > 0).sum()


@pytest.mark.slow
def test_an_inference_is_explained(study):
    story = study.command("explain", "--participant", "E", "--measure", "dual_share").succeeded()
    assert "inferred (1 when greatest(vaginal" in story.out


@pytest.mark.slow
def test_the_ledger_is_true_of_the_report(study):
    assert false_references("plan_a", study) == []


@pytest.mark.slow
def test_every_estimate_is_made(study):
    assert unmade(study) == []
