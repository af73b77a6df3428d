"""Participants of PS-R, worked through by hand from the document's definitions."""

import pytest

from tests.studies.ledgers import false_references
from tests.support.worked import primary, unmade, values, worked_study

pytestmark = pytest.mark.slow

RACES = {
    "A": ("1,3", "white", 1),
    "B": ("2", "black", 0),
    "C": ("5", "other", 0),
    "D": ("3", "none", 1),
    "E": ("1,2", "multiracial", 0),
    "F": ("4,5", "multiracial", 0),
    "G": ("7", "none", 0),
    "H": ("", None, None),
}
PATTERNS = {
    "A": ("3333333333", "same"),
    "B": ("2525252525", "alternating"),
    "C": ("3451234512", "cycling"),
    "D": ("5432154321", "cycling"),
    "E": ("1234543212", "cycling"),
    "F": ("1234554321", "cycling"),
    "G": ("333333333", "none"),
    "H": ("2525225252", "none"),
    "I": ("1234323451", "none"),
    "J": ("1231231231", "none"),
}
SCALE_ITEMS = [f"s{scale:02d}_{item}" for scale in range(1, 5) for item in (1, 2, 3)]
ASSIGNED = [{"study_id": p, "condition": "psr", "state": "ME", "female": 1} for p in PATTERNS]
NEVER = {"contact": 0, "ever_vaginal": 0, "ever_oral": 0, "ever_anal": 0}
# Never, females, males or both, at two waves, and whether the later answer can stand.
CONTACT = {"E": (1, 2, False), "F": (2, 3, True), "G": (3, 2, False), "H": (0, 2, True)}
ROWS = {
    "enrolment": [row | {"enrolled_on": "2017-01-01"} for row in ASSIGNED],
    "allocation_lists": ASSIGNED,
    "baseline": [
        {"study_id": p, "race": RACES.get(p, [""])[0]} | dict(zip(SCALE_ITEMS, picks, strict=False))
        for p, (picks, _) in PATTERNS.items()
    ],
    "post": [
        {"study_id": p, "completed_on": "2017-05-20", "contact": first}
        for p, (first, _, _) in CONTACT.items()
    ],
    # 13 months and 18 weeks after enrolment is 2018-06-07.
    "month9": [
        {"study_id": "A", "completed_on": "2018-06-07"} | NEVER,
        {"study_id": "B", "completed_on": "2018-06-08"} | NEVER,
        {"study_id": "C", "completed_on": "2018-02-10"} | NEVER | {"partners": 2},
        {"study_id": "D", "completed_on": "2018-02-10", "contact": 0, "ever_oral": 1},
        *(
            {"study_id": p, "completed_on": "2018-02-10", "contact": later}
            for p, (_, later, _) in CONTACT.items()
        ),
    ],
    "attendance": [
        {"study_id": "A", "held_on": day, "gave_psr": gave}
        for day, gave in [("2017-01-05", 0), ("2017-05-07", 1), ("2017-05-08", 1)]
    ],
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return worked_study(
        "psr", tmp_path_factory.mktemp("psr"), ROWS, participants=400, antecedents="distress"
    )


@pytest.mark.parametrize("participant", RACES)
def test_race_has_five_categories(study, participant):
    assert values(study, participant, "baseline", "race_group, hispanic") == RACES[participant][1:]


@pytest.mark.parametrize("participant", PATTERNS)
def test_response_patterns(study, participant):
    pattern = PATTERNS[participant][1]
    found = values(study, participant, "baseline", "answer_pattern, is_unreliable")
    assert found == (pattern, pattern != "none")


def test_worked_outcomes(study):
    assert values(study, "A", "month9", "partners, condomless, is_late") == (0, 0, True)
    assert values(study, "B", "month9", "partners, is_assessed") == (None, False)
    assert values(study, "C", "month9", "partners, condomless, is_late") == (None, 0, False)
    assert values(study, "A", "month9", "psr_sessions, sessions_in_window") == (2, 1)


def test_planted_crossover_and_effect_are_recovered(study):
    crossover = study.value("select value from marts.implementation where indicator = 'crossover'")
    assert crossover == pytest.approx(0.13, abs=0.06)
    assert primary(study)["partners"] == "favourable"


@pytest.mark.parametrize("participant", CONTACT)
def test_lifetime_contact_can_only_widen(study, participant):
    *answers, stands = CONTACT[participant]
    found = [values(study, participant, wave, "contact")[0] for wave in ("post", "month9")]
    assert found == (answers if stands else [None, None])


def test_no_contact_contradicts_having_had_sex(study):
    assert values(study, "D", "month9", "contact, ever_oral") == (None, None)


def test_the_ledger_is_true_of_the_report(study):
    assert false_references("psr", study) == []


def test_every_estimate_is_made(study):
    assert unmade(study) == []
