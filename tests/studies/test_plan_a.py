"""Participants of Plan A, worked through by hand from the document's definitions."""

import pytest

from tests.support.worked import primary, status, values, worked_study

# Screened on 2017-03-15: a month short of 18, a day more, a month past 20, a day more.
BORN = {"A": "1999-04-15", "B": "1999-04-16", "C": "1997-02-15", "D": "1997-02-14"}
ASSIGNED = [{"study_id": p, "condition": "plan_a", "region": "1"} for p in BORN]
ADMITTED = {"female": 1, "appropriate": 1, "consented": 1, "race": "2,3"}
ADMITTED |= dict.fromkeys(("pregnant", "trying", "in_speakout", "already_enrolled"), 0)
NEVER = {"ever_oral": 0, "ever_anal": 0}
DONE = {"completed_on": "2017-06-20"}
ROWS = {
    "enrolment": [row | {"enrolled_on": "2017-03-15"} for row in ASSIGNED],
    "allocation_lists": [row | {"electronic_or_envelope": "envelope"} for row in ASSIGNED],
    "recruitment_log": [
        {"study_id": p, "screened_on": "2017-03-15", "born": born} | ADMITTED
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
    ],
    "video_plays": [
        {"study_id": "A", "played_on": "2017-03-15", "video": "cigarette", "percent_played": 1},
        {"study_id": "B", "played_on": "2017-03-15", "video": "cigarette", "percent_played": 0},
    ],
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return worked_study("plan_a", tmp_path_factory.mktemp("plan_a"), ROWS, participants=1200)


@pytest.mark.parametrize(
    ("participant", "wave", "names", "expected"),
    [
        ("A", "baseline", "age, black, hispanic, high_school, ever_sex", (17, 1, 1, 0, 1)),
        ("B", "baseline", "high_school, ever_sex, condomless", (1, 0, 0)),
        (
            "A",
            "month3",
            "larc, condomless, tested, dual_share, other_method",
            (1, 7, 0, 0.25, None),
        ),
        ("B", "month3", "larc, condomless, tested, dual_share, other_method", (0, 0, 1, None, 1)),
        ("C", "month3", "ever_vaginal, condomless, other_method", (None, None, 0)),
        ("A", "month3", "eligible, saw_control", (1, 1)),
        ("B", "month3", "eligible, saw_control", (0, 0)),
        ("C", "month3", "eligible", (1,)),
        ("D", "month3", "eligible", (0,)),
    ],
)
def test_worked_values(study, participant, wave, names, expected):
    assert values(study, participant, wave, names) == expected


def test_reasons_and_the_plans_own_codes(study):
    assert status(study, "A", "month3", "other_method") == "not_applicable"
    assert status(study, "A", "month3", "knowledge") == "not_on_form"
    assert status(study, "D", "month3", "condomless") == "inconsistent"
    assert study.rows(
        "select missing_code from marts.item_values where participant_id = 'C' and item = 'ever_vaginal'"
        " order by wave"
    ) == [(".k",), (".k",), (".",)]


def test_the_ineligible_are_in_no_sample(study):
    assert study.rows(
        "select distinct participant_id from marts.analytic_samples where participant_id >= 'A' order by 1"
    ) == [("A",), ("C",)]


def test_planted_dirt_is_found(study):
    share = study.value("select avg(is_unreliable::integer) from marts.analysis where is_assessed")
    assert share == pytest.approx(0.01, abs=0.005)
    found = {name for (name,) in study.rows("select distinct answer_pattern from marts.analysis")}
    assert found == {None, "none", "same", "alternating", "cycling"}
    statuses = {name for (name,) in study.rows("select distinct status from marts.missingness")}
    assert statuses >= {"invalid", "inconsistent", "inconsistent_over_time", "outside_window"}


def test_planted_effects_are_recovered(study):
    verdicts = primary(study)
    assert (verdicts["larc"], verdicts["tested"]) == ("favourable", "favourable")
