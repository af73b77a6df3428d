"""Exports that hold less than they did. Counts follow by hand from tests/support/field.py."""

import shutil

import pytest

from tests.support.field import EFFECT, MONTH3, PLAN, ROSTER
from tests.support.studies import Study

pytestmark = pytest.mark.slow


def without_last(text, rows):
    return "\n".join(text.splitlines()[:-rows]) + "\n"


@pytest.fixture
def study(field, tmp_path):
    return Study(shutil.copytree(field.root, tmp_path / "study"))


def test_people_who_vanish_or_change_arm_stop_the_run_until_that_is_accepted(study):
    study.put("data/roster.csv", without_last(ROSTER, 3).replace("PERSON5,c", "PERSON5,t"))
    shutil.rmtree(study.root / "history/cells")
    refused = study.run()
    changes = [
        "data/roster.csv: 3 of 8 randomised participants vanished since run 1.",
        "data/roster.csv, row 6: 1 randomised participant changed arm since run 1.",
    ]
    assert refused.status == 3
    assert all(each in refused.err for each in (*changes, "--accept-changes"))
    assert "PERSON" not in refused.err
    assert study.value("select count(*) from marts.participants") == 8

    study.command("run", "--accept-changes").succeeded()
    assert study.value("select count(*) from marts.participants") == 5
    assert study.rows("select run, accepted from history.runs") == [(1, []), (2, []), (3, changes)]
    assert f"Accepted in run 3: {changes[0]}" in study.command("history").out


def test_a_file_that_shrinks_and_answers_that_vanish_warn(study):
    study.put("data/month3.csv", without_last(MONTH3, 1).replace("CONFIDED", ""))
    warned = study.run().succeeded().err
    assert "data/month3.csv: shrank from 4 rows to 3 since run 1." in warned
    assert "2 answers at `month3` vanished since run 1." in warned
    assert "`baseline` vanished" not in warned
    assert study.value(EFFECT) == 9


def test_a_blind_study_notices_a_cut_roster(study):
    study.put("plan.yml", PLAN + "blind: true\n")
    study.put("data/roster.csv", without_last(ROSTER, 2))
    refused = study.run()
    assert (refused.status, "2 of 8 randomised participants vanished" in refused.err) == (3, True)
    assert "changed arm" not in refused.err


def test_a_conflicted_copy_is_no_run(study):
    record = study.root / "history/runs/00001.json"
    for name in ("00001 (Ana's conflicted copy).json", "00001-LAPTOP.json"):
        shutil.copy(record, record.with_name(name))
    shown = study.command("history").succeeded()
    assert (shown.out.count("published"), shown.err.count("is left out")) == (1, 2)
    assert "since run 1" in study.run().succeeded().err
