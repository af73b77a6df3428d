import os
import pty
import subprocess
from contextlib import suppress

import pytest
from filelock import FileLock

from tests.support.plans import HEAD
from tests.support.studies import BIN, Study, call, spawn


def test_check_needs_no_data(new_study):
    outcome = new_study(HEAD + "items: {q1..q3: {}}").command("check").succeeded()
    assert "is valid: 2 waves, 0 attributes, 3 items" in outcome.out


def test_a_wrong_plan_exits_2_with_file_and_line_and_no_traceback(new_study):
    study = new_study(HEAD + "itmes: {}")
    for command in ("check", "run"):
        outcome = spawn("trialhouse", command, study.root)
        assert outcome.status == 2
        assert outcome.err.splitlines() == [
            f"{study.root / 'plan.yml'}:6: itmes: unknown key `itmes`. Did you mean `items`?",
            "The plan has 1 mistake.",
        ]


def test_a_wrong_command_exits_2(tmp_path):
    (tmp_path / "plan.yaml").touch()
    assert "Rename plan.yaml to plan.yml" in call("run", tmp_path).err
    wrong = [
        ["run", tmp_path],
        ["run", tmp_path / "absent"],
        ["fly"],
        [],
        ["simulate", ".", "--seed", "-1"],
    ]
    assert [call(*arguments).status for arguments in wrong] == [2] * len(wrong)


def test_a_second_run_at_once_is_refused(new_study):
    study = new_study(HEAD)
    with FileLock(study.root / ".trialhouse/run.lock"):
        outcome = study.run()
    assert outcome.status == 1
    assert "Another run" in outcome.err


def test_a_condition_that_fails_on_the_data_does_not_quote_it(new_study):
    body = "items: {word: {type: text}}\nchecks: {odd: {unreliable: word::integer > 1}}"
    study = new_study(
        HEAD + body, {"data/all.csv": "id,arm_code,visit,word\n1,c,baseline,SECRET\n"}
    )
    outcome = study.run()
    assert outcome.status == 2
    assert "a condition failed on the data" in outcome.err
    assert "SECRET" not in outcome.err


@pytest.mark.slow
def test_a_run_on_a_terminal_in_an_awkward_folder(tmp_path, example):
    study = Study.bundled("example", tmp_path / "Étude [1] o'clock")
    study.command("simulate").succeeded()
    reader, writer = pty.openpty()
    process = subprocess.Popen(
        [BIN / "trialhouse", "run", "."],
        cwd=study.root,
        stdout=writer,
        stderr=writer,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "160"},
    )
    os.close(writer)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(reader, 65536):
            shown += chunk
    text = shown.decode()
    assert process.wait() == 0, text
    for words in (
        "Build the marts",
        "Publish",
        "SIMULATED DATA",
        "Hours of sleep on school nights",
    ):
        assert words in text
    assert study.rows("from results.estimates") == example.rows("from results.estimates")


def test_the_demo_does_not_overwrite_a_plan(new_study):
    study = new_study(HEAD)
    assert study.command("demo").status == 2
    assert (study.root / "plan.yml").read_text() == HEAD


def test_every_result_and_mart_column_has_a_comment(example):
    columns = example.rows(
        "select table_name, column_name, comment from duckdb_columns() "
        "where schema_name in ('marts', 'results')"
    )
    assert len(columns) > 100
    assert [column for column in columns if not column[2]] == []
