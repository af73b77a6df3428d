"""The stories of a small trial, each worked out by hand from its exports."""

import pytest

from tests.support.studies import Study

PLAN = """\
format: 1
id: told
design: {participant: id, arm: group, control: c, enrolled: day}
waves: {baseline: {}, after: {late: 10 days, closes: 20 days}}
sources:
  - {file: data/roster.csv}
  - {file: data/survey.csv, wave_column: visit, date: done, duplicates: last}
corrections: {file: data/fixes.csv}
logs:
  visits:
    file: data/visits.csv
    fields: {minutes: {type: integer}}
    summaries: {time: {sum: minutes, where: minutes > 5}}
attributes: {age: {type: integer}}
items:
  ever: {type: integer, min: 0, max: 1}
  times: {type: integer, min: 0, max: 9, missing: {-9: refused}, skip: {when: ever = 0, value: 0}}
checks:
  never: {inconsistent: ever = 0 and times > 0, items: [times]}
measures:
  gain: {sql: times - baseline.times}
  total: {sql: gain + time + age}
populations: {older: age > 13}
analyses:
  main: {outcomes: [times], waves: [after], population: older, exclude: [late], covariates: [age]}
"""
AFTER = ["0,", "1,-9", "1,77", "0,3", "1,1", "1,2", "1,3", "1,4", "1,6", "1,5", "1,8", "1,2", "1,7"]
DONE = {5: "2024-01-15", 6: "2024-02-15"}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    people = range(1, 14)
    roster = [f"p{n},{'ct'[n % 2]},2024-01-01,{13 if n == 7 else 14 + n % 3}" for n in people]
    survey = [f"p{n},after,{DONE.get(n, '2024-01-05')},{AFTER[n - 1]}" for n in people]
    survey += ["p1,baseline,,1,5", "p1,baseline,,1, 22"]
    files = {
        "data/roster.csv": "\n".join(["id,group,day,age", *roster]),
        "data/survey.csv": "\n".join(["id,visit,done,ever,times", *survey]),
        "data/visits.csv": "id,minutes\np1,30\np1,4\np2,10\n",
        "data/fixes.csv": "participant,wave,item,old,new,who,why\np1,baseline,times,22,2,AB,A slip\n",
    }
    study = Study.write(tmp_path_factory.mktemp("told"), PLAN, files)
    study.run().succeeded()
    return study


def told(study, *arguments):
    return study.command("explain", *arguments).succeeded().out


def test_a_measure_is_traced_to_its_cells(study):
    story = told(study, "--participant", "p1", "--measure", "total", "--wave", "after")
    wanted = [
        "total at after = 43 [observed]",
        "  gain at after = -2 [observed]",
        "    times at after = 0 [edited]",
        "      Received '' in data/survey.csv, row 2.",
        "      skip (ever = 0) holds, so it becomes 0.",
        "      ever at after = 0 [observed]",
        "    times at baseline = 2 [observed]",
        "      Received ' 22' in data/survey.csv, row 16.",
        "      Not used: data/survey.csv, row 15 gave way to another row, by `duplicates`.",
        "      Corrected to '2' by AB: A slip",
        "  time at after = 30 [observed]",
        "      data/visits.csv, row 2, minutes '30': gives 30.",
        "      data/visits.csv, row 3, minutes '4': fails `where`.",
        "  age = 15 [observed]",
    ]
    assert [line for line in story.splitlines() if line in wanted] == wanted


@pytest.mark.parametrize(
    ("participant", "said"),
    [
        ("p2", "a code for `refused`"),
        ("p3", "not a whole number from 0 up to 9"),
        ("p4", "checks.never (ever = 0 and times > 0) holds"),
        ("p5", "Flagged as late"),
        ("p6", "more than 20 days after enrolment"),
        ("p8", "No questionnaire"),
    ],
)
def test_each_rule_is_named(study, participant, said):
    assert said in told(study, "--participant", participant, "--item", "times")


def test_an_estimate_has_its_model_and_its_leavers(study):
    story = told(study, "--analysis", "main")
    assert "The covariates are: Age." in story
    assert [line.strip() for line in story.split("  Sample\n")[1].splitlines()] == [
        "Randomised: 13 (c 6, t 7)",
        *("Left, not in the population: 1 (c 0, t 1)", "p7"),
        *("Left, no outcome (inconsistent): 1 (c 1, t 0)", "p4"),
        *("Left, no outcome (invalid): 1 (c 0, t 1)", "p3"),
        *("Left, no outcome (outside_window): 1 (c 1, t 0)", "p6"),
        *("Left, no outcome (refused): 1 (c 1, t 0)", "p2"),
        *("Left, late questionnaire: 1 (c 0, t 1)", "p5"),
        "In the sample: 7 (c 3, t 4)",
    ]
    own = told(study, "--analysis", "main", "--participant", "p5")
    assert "p5 left at: late questionnaire" in own
    assert "p7" not in own


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("--measure", "totl", "--participant", "p1"), "Did you mean `total`?"),
        (("--measure", "total", "--participant", "nobody"), "not in the roster"),
        (("--measure", "total", "--wave", "after"), "Add --participant"),
        (("--item", "totl"), "Did you mean `total`?"),
        (("--analysis", "main", "--wave", "afte"), "Did you mean `after`?"),
    ],
)
def test_a_wrong_question_is_refused(study, arguments, said):
    outcome = study.command("explain", *arguments)
    assert outcome.status == 2
    assert said in outcome.err
