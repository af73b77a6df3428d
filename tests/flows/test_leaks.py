"""A marker in every identifier and text field must reach nothing that is circulated or logged."""

import shutil
import sqlite3
import subprocess
import time
import zipfile
from contextlib import closing
from unittest.mock import patch

import pytest
from matplotlib.text import Text
from prefect.settings import PREFECT_API_URL, temporary_settings

from flows.dbt.failures import PARSING, raise_failures
from tests.support.programs import find_program
from tests.support.studies import Study, spawn
from trialhouse.errors import TrialhouseError
from trialhouse.study.folder import StudyFolder
from trialhouse.study.ignoring import keep_out_of_git
from trialhouse.study.publishing import files_in

pytestmark = pytest.mark.slow

MARKER = "zqxj"
PLAN = """
format: 1
id: marked
design: {participant: id, arm: arm, control: c}
waves: [baseline, after]
sources:
  - {file: roster.csv, wave: baseline}
  - {file: data/after.csv, wave: after, duplicates: last}
attributes:
  address: {type: text}
items:
  score: {type: integer, min: 0, max: 99}
  mood: {type: category, values: [low, high]}
  ticks: {type: choices, values: [1, 2, 9], other: 9}
  born: {type: date}
  remark: {type: text}
corrections: {file: data/corrections.csv}
screening:
  file: data/screened.csv
  fields: {age: {type: integer}, name: {type: text}}
  criteria: {young: {met: age < 25}}
logs:
  harms:
    file: data/harms.csv
    fields: {what: {type: text}, done: {type: text}, cause: {type: text}, grade: {type: integer}}
    summaries: {last_harm: {last: what}, harms_logged: {count: "true"}}
measures:
  said: {sql: remark, type: category}
safety: {log: harms, event: what, action: done, relationship: cause, grade: grade}
descriptives: {patterns: [score, remark]}
follow_up: {site: address}
analyses:
  main:
    outcomes: [score]
    waves: [after]
    baseline: true
    subgroups: [mood]
    variants: {plain: {baseline: false}}
"""
PEOPLE, MOODS = range(1, 25), ("low", "high", "high")


def answers(n):
    """Each coded field has one stray answer."""
    score, mood, born = ["@", "@", "@"] if n == 3 else [n * n % 17, MOODS[n % 3], "2010-02-03"]
    return f"{score},{mood},{'1,' if n % 2 else '@,'}{born},@ said {n}"


def table(header, rows):
    return "\n".join([header, *rows, ""]).replace("@", MARKER)


ITEMS = "score,mood,ticks,born,remark"
FILES = {
    "roster.csv": table(
        f"id,arm,address,undeclared,{ITEMS}",
        (f"@{n},{'ct'[n % 2]},@ road,@,{answers(n)}" for n in PEOPLE),
    ),
    "data/after.csv": table(
        f"id,{ITEMS}",
        [*(f"@{n},{answers(n + 1)}" for n in PEOPLE), f"@5,{answers(9)}", f"@99,{answers(1)}"],
    ),
    "data/corrections.csv": table(
        "participant,wave,item,old,new,who,why", ["@1,baseline,remark,@ said 1,@ new,@,@ phoned"]
    ),
    "data/screened.csv": table("id,age,name", [*(f"@{n},15,@" for n in PEOPLE), "@77,30,@"]),
    "data/harms.csv": table(
        "id,what,done,cause,grade",
        [*(f"@{n},@ fell,@ was told,@ pushed,1" for n in (1, 1, 2, 3)), "@98,@,@,@,@"],
    ),
}
TABLE = "{{ config(materialized='table') }} "
BROKEN_MODELS = {
    "models/dates.sql": TABLE + "select strptime(remark, '%Y') as day from {{ ref('analysis') }}",
    "models/raised.sql": TABLE + "select error(min(remark)) as x from {{ ref('analysis') }}",
    "models/keys.sql": "{{ config(materialized='table', post_hook='create unique index one on {{ this }} (id); "
    "insert into {{ this }} select id from {{ this }}') }} "
    "select distinct participant_id as id from {{ ref('analysis') }}",
    "models/typo.sql": "select nothing from {{ ref('analysis') }}",
}


def holds_marker(content):
    return any(MARKER.encode(each) in content.lower() for each in ("utf-8", "utf-16-le"))


def contents(file):
    if not zipfile.is_zipfile(file):
        return file.read_bytes()
    with zipfile.ZipFile(file) as archive:
        return b"".join(name.encode() + archive.read(name) for name in archive.namelist())


@pytest.fixture(scope="module")
def marked(new_study, api):
    """Published under Prefect. What the commands printed is in `printed`, and drew in `drawn`."""
    study = new_study(PLAN, FILES)
    with (
        temporary_settings({PREFECT_API_URL: str(api.base_url)}),
        pytest.MonkeyPatch.context() as m,
        # A picture cannot be searched, so its words are caught as they are set.
        patch.object(Text, "set_text", autospec=True, side_effect=Text.set_text) as drawing,
    ):
        m.setenv("PREFECT_API_URL", str(api.base_url))
        outcomes = [study.run().succeeded()]
    commands = "check, document, docs checks, docs lineage, history, export"
    outcomes += [study.command(*each.split()).succeeded() for each in commands.split(", ")]
    study.drawn = "\n".join(str(call.args[1]) for call in drawing.call_args_list)
    study.printed = "".join(each.out + each.err + "".join(each.progress) for each in outcomes)
    return study


def test_only_the_files_that_say_so_hold_the_marker(marked):
    files = [*files_in(marked.root / "reports"), *files_in(marked.root / "history/runs")]
    assert {file.name for file in files} > {
        *("report.html", "report.docx", "supplement.docx", "report.xlsx", "codebook.html"),
        *("plan.docx", "plan.html", "checks.html", "lineage.html", "figure_1.png"),
    }
    assert {file.name for file in files if holds_marker(contents(file) + bytes(file))} == {
        "PARTICIPANT_LEVEL_corrections.csv",
        "PARTICIPANT_LEVEL_safety_events.csv",
    }
    assert not holds_marker(
        marked.printed.encode() + (marked.root / ".trialhouse/receipt.json").read_bytes()
    )
    assert not holds_marker(repr(marked.rows("from results.estimates")).encode())


def test_no_figure_is_drawn_with_the_marker(marked):
    assert all(word in marked.drawn for word in ("Screened", "Benchmark", "Mood"))
    assert not holds_marker(marked.drawn.encode())


def test_events_in_free_text_are_counted_without_it(marked):
    assert marked.rows(
        "select event, breakdown, level, n_events, n_participants from marts.safety_summary where arm is null"
    ) == [(None, "all", None, 4, 3), (None, "grade", "1", 4, 3), (None, "worst_grade", "1", 4, 3)]
    assert marked.value("select distinct event from marts.safety_events") == f"{MARKER} fell"


def test_a_plan_that_prints_free_text_is_warned_unless_it_allows_it(marked, tmp_path):
    study = Study(shutil.copytree(marked.root, tmp_path / "study"))
    plan = PLAN.replace("descriptives: {", "descriptives: {variables: [said, last_harm], ")
    study.put("plan.yml", plan + "report: {free_text: [what]}\n")
    warned = study.run().succeeded().err
    assert ("`said` repeats `remark`" in warned, "`last_harm` repeats" in warned) == (True, False)
    assert study.value("select max(event) from marts.safety_summary") == f"{MARKER} fell"
    assert not study.rows("from marts.safety_summary where breakdown = 'action'")


def test_no_failure_takes_the_marker_to_the_terminal_or_to_prefect(
    marked, api, server_home, tmp_path
):
    study = Study(shutil.copytree(marked.root, tmp_path / "study"))
    for name, model in BROKEN_MODELS.items():
        study.put(name, model)
    outcome = spawn("trialhouse", "run", study.root, PREFECT_API_URL=api.base_url)
    assert outcome.status == 1
    for cause in (
        "dates: Invalid Input Error",
        "keys: TransactionContext Error",
        "raised: Invalid Input",
    ):
        assert f"dbt failed at {cause}" in outcome.err
    assert '"nothing"' in outcome.err
    assert not holds_marker((outcome.out + outcome.err).encode())
    assert (study.root / ".trialhouse/last_error.txt").read_text().count(MARKER) >= 3
    for _ in range(120):
        with closing(sqlite3.connect(server_home / "prefect.db")) as records:
            everything = "\n".join(records.iterdump())
        if 'INSERT INTO "log"' in everything and "TransactionContext Error" in everything:
            break
        time.sleep(0.5)
    assert "TransactionContext Error" in everything
    assert "Published run 1" in everything
    assert not holds_marker(everything.encode())


@pytest.mark.parametrize(
    "message",
    [
        'Runtime Error in model m\n  Invalid Input Error: Could not parse string "@" as "%Y"\n  @\n  ^',
        "Runtime Error in model m\n  Invalid Input Error: x\n  Binder Error: @",
        "Runtime Error in model m\n  Out of Range Error: Overflow in multiplication of @",
        'Runtime Error in model m\n  Binder Error: No column "x"\n  Candidate bindings: "@"',
        "Compilation Error in model m\n  @",
    ],
)
def test_only_what_precedes_the_data_is_shown_of_a_failure(tmp_path, message):
    with pytest.raises(TrialhouseError) as raised:
        raise_failures(StudyFolder(tmp_path), [("int_measured", message.replace("@", MARKER))])
    assert MARKER not in str(raised.value)
    with pytest.raises(TrialhouseError, match="no node named x"):
        raise_failures(StudyFolder(tmp_path), [(PARSING, "Compilation Error\n no node named x")])


def test_an_unforeseen_error_is_not_quoted_on_the_terminal(marked, tmp_path, monkeypatch):
    def fail(*_):
        raise KeyError(MARKER)

    monkeypatch.setattr("flows.pipeline.open_exports", fail)
    outcome = Study.write(tmp_path, PLAN, FILES).run()
    assert (outcome.status, "met a KeyError" in outcome.err, MARKER in outcome.err) == (
        1,
        True,
        False,
    )


def test_git_is_given_nothing_that_holds_the_marker(marked, tmp_path):
    study = Study(shutil.copytree(marked.root, tmp_path / "study"))
    study.command("export", "--to", study.root / "for Ana").succeeded()
    git = [find_program("git"), "-C", study.root]
    subprocess.run([*git, "init", "--quiet"], check=True)
    listed = subprocess.check_output(
        [*git, "ls-files", "--others", "--exclude-standard"], text=True
    )
    kept = {name for name in listed.splitlines() if not name.startswith("reports/")}
    assert kept == {
        ".gitignore",
        "plan.yml",
        "history/runs/00001.json",
        "history/estimates/00001.parquet",
    }
    assert "reports/report.html" in listed
    assert "PARTICIPANT_LEVEL" not in listed


def test_the_teams_own_gitignore_is_kept_and_has_the_last_word(tmp_path):
    (file := tmp_path / ".gitignore").write_bytes(b"notes/\r\n!/data/\r\n")
    for _ in range(2):
        keep_out_of_git(StudyFolder(tmp_path), ["waves/*.csv", "../shared.csv"])
    assert file.read_bytes().endswith(b"/waves/*.csv\r\nnotes/\r\n!/data/\r\n")
    assert file.read_bytes().count(b"/export/") == 1
