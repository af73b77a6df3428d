"""Each case edits a locked plan, and names by hand the estimates that the edit reaches."""

import json

import duckdb
import pandas as pd
import pyreadstat
import pytest

from tests.support.studies import Study
from trialhouse.blinding.landing import land_study
from trialhouse.evidence.deviations import judge
from trialhouse.evidence.labels import Relabelling
from trialhouse.evidence.locks import lock_plan
from trialhouse.intake.exports import open_exports
from trialhouse.intake.records import open_records
from trialhouse.plan import load_plan
from trialhouse.plan.canonical import canonical, digest
from trialhouse.plan.model.variables import Item
from trialhouse.study.folder import StudyFolder
from trialhouse.study.own_models import writing_models

PLAN = """\
format: 1
id: locked
design: {participant: id, arm: arm_code, control: c, enrolled: day}
waves: {baseline: {}, m3: {late: 4 months, closes: 5 months}, m9: {closes: 11 months}}
sources: [{file: data/all.csv, wave_column: visit, date: done}]
logs:
  visits:
    file: data/visits.csv
    fields: {minutes: {type: integer}}
    summaries: {time: {sum: minutes}, came: {any: minutes > 0}}
attributes: {age: {type: integer}, girl: {type: integer, min: 0, max: 1}}
items:
  gate: {type: integer, min: 0, max: 1}
  a: {type: integer, skip: {when: gate = 0, value: 0}}
  b: {type: integer, max: 9}
  c: {type: integer, max: 8}
  d: {type: integer}
checks:
  odd: {inconsistent: d > 90, items: [d]}
measures:
  twice: {sql: 2 * a}
populations: {older: age > 14}
analyses:
  main: {outcomes: [twice], waves: [m3, m9], covariates: [girl]}
  family: {outcomes: [b, c], waves: [m3], adjust: holm}
  prompt: {outcomes: [d], waves: [m3], exclude: [late], population: older}
  dose: {outcomes: [time], waves: [m3]}
"""
TWICE, FAMILY = {"twice m3", "twice m9"}, {"b m3", "c m3"}
EVERY = TWICE | FAMILY | {"d m3", "time m3"}


def resolved(folder, *edits, more=""):
    text = PLAN
    for old, new in edits:
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    (folder / "plan.yml").write_text(text + more)
    return load_plan(folder / "plan.yml")


@pytest.fixture(scope="module")
def lock(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locked")
    return lock_plan(StudyFolder(folder), resolved(folder))[0]


def judged(lock, plan, *beside, **row):
    rows = [
        {"analysis": f.analysis, "variant": f.variant, "outcome": f.outcome, "wave": f.wave}
        | {"contrast_kind": "control", "subgroup_variable": None}
        | row
        for f in plan.fits
    ]
    labels, deviations = judge(lock, plan, rows, *beside)
    names = (f"{each['outcome']} {each['wave']}" for each in rows)
    return dict(zip(names, labels, strict=True)), deviations


@pytest.mark.parametrize(
    ("old", "new", "part", "reached"),
    [
        ("min: 0, max: 1}\n  a:", "min: 0, max: 2}\n  a:", "items.gate", TWICE),
        ("2 * a", "3 * a", "measures.twice", TWICE),
        ("max: 8", "max: 7", "items.c", FAMILY),
        ("[b, c]", "[b]", "analyses.family", {"b m3"}),
        ("checks:\n  odd: {inconsistent: d > 90, items: [d]}\n", "", "checks.odd", {"d m3"}),
        ("11 months", "12 months", "waves.m9", {"twice m9"}),
        ("4 months", "3 months", "waves.m3", {"d m3"}),
        ("date: done}", "date: done, columns: {a: other}}", "sources", TWICE),
        ("age > 14", "age > 15", "populations.older", {"d m3"}),
        ("age: {type: integer}", "age: {type: integer, min: 9}", "attributes.age", {"d m3"}),
        ("sum: minutes", "max: minutes", "logs.visits", {"time m3"}),
        ("minutes > 0", "minutes > 5", "logs.visits", set()),
        ("[girl]", "[girl, age]", "analyses.main", TWICE),
        ("[girl]", "[girl], subgroups: [girl]", "analyses.main", set()),
        ("[twice]", "[twice, a]", "analyses.main", {"a m3", "a m9"}),
        ("  dose: {outcomes: [time], waves: [m3]}\n", "", "analyses.dose", set()),
        ("id: locked", "id: locked\nmissing: {-9: refused}", "missing", EVERY),
        ("id: locked", "id: locked\nseed: 5", "seed", set()),
        ("control: c,", "control: t,", "design", EVERY),
    ],
)
def test_a_change_reaches_what_depends_on_it(lock, tmp_path, old, new, part, reached):
    labels, deviations = judged(lock, resolved(tmp_path, (old, new)))
    changed = {name: each for name, each in labels.items() if each.specification == "post_hoc"}
    assert changed.keys() == reached
    assert all(each.changed_parts == part for each in changed.values())
    assert {each.part for each in deviations} == {part}


def test_spelling_and_wording_do_not_count(lock, tmp_path):
    plan = resolved(
        tmp_path,
        ("{sql: 2 * a}", "{label: Double, type: continuous, sql: 2*A}  # why"),
        ("{type: integer, max: 9}", "{max: 9.0, type: integer, waves: [m9, m3, baseline]}"),
        ("control: c,", "control: c, arms: {c: Usual care, t: Programme},"),
        ("[b, c]", "[c, b], method: ols, alpha: 0.05, se: hc1, label: Both"),
        more="title: New\nreport: {min_cell: 5}\nsimulation: {participants: 9}\n",
    )
    assert digest(canonical(plan)) == lock.sha256


def test_the_order_of_waves_counts(lock, tmp_path):
    m3, m9 = "m3: {late: 4 months, closes: 5 months}", "m9: {closes: 11 months}"
    plan = resolved(tmp_path, (f"{m3}, {m9}", f"{m9}, {m3}"))
    assert [each.part for each in judged(lock, plan)[1]] == ["waves"]


def test_a_key_that_a_later_release_adds_changes_nothing(lock, tmp_path):
    class LaterItem(Item):
        rounding: str = "none"

    plan = resolved(tmp_path)
    plan.plan.items["b"] = LaterItem(type="integer", max=9)
    assert digest(canonical(plan)) == lock.sha256


def test_a_new_subgroup_or_contrast_is_post_hoc(lock, tmp_path):
    plan = resolved(tmp_path, ("[girl]", "[girl], subgroups: [girl], contrasts: [control, joint]"))
    for row in ({"subgroup_variable": "girl"}, {"contrast_kind": "joint"}):
        assert judged(lock, plan, **row)[0]["twice m3"].specification == "post_hoc"


def test_amended_needs_a_reason_for_every_change(lock, tmp_path):
    amendment = "amendments: [{changes: measures.twice, reason: A slip, date: 2024-02-01}]\n"
    edits = ("2 * a", "3 * a"), ("11 months", "12 months")
    labels, _ = judged(lock, resolved(tmp_path, *edits, more=amendment))
    assert labels["twice m3"].specification == "amended"
    assert labels["twice m3"].amendment_reason == "A slip (2024-02-01)."
    assert labels["twice m9"].specification == "post_hoc"


def test_a_model_that_writes_can_be_amended(lock, tmp_path):
    plan = resolved(tmp_path, more="amendments: [{changes: models, reason: A fix}]\n")
    labels, _ = judged(lock, plan, {"own.py": "a hash"})
    assert {each.specification for each in labels.values()} == {"amended"}


def test_an_amendment_from_before_the_lock_excuses_nothing(tmp_path):
    amendment = "amendments: [{changes: measures, reason: Old}]\n"
    lock, _ = lock_plan(StudyFolder(tmp_path), resolved(tmp_path, more=amendment))
    labels, _ = judged(lock, resolved(tmp_path, ("2 * a", "3 * a"), more=amendment))
    assert labels["twice m3"].specification == "post_hoc"


@pytest.mark.parametrize(
    ("old", "new", "more"),
    [
        ("  main: {", "  first: {outcomes: [d], waves: [m3]}\n  main: {", ""),
        ("id: locked", "id: locked", "report: {primary: [dose]}\n"),
    ],
)
def test_switching_the_primary_analysis_is_a_deviation(lock, tmp_path, old, new, more):
    _, deviations = judged(lock, resolved(tmp_path, (old, new), more=more))
    assert (deviations[-1].part, deviations[-1].specification) == ("report.primary", "post_hoc")


@pytest.mark.parametrize(
    ("name", "text", "reached"),
    [
        (
            "own.sql",
            "{{ config(materialized='view') }} select ';' from {{ ref('arms') }} --;",
            set(),
        ),
        ("own.yml", "models: [{name: own, description: A schema; mine}]", set()),
        ("own.sql", "{{ config(post_hook='delete from marts.sample_members') }} select 1", EVERY),
        ("own.sql", "select 1); delete from marts.sample_members; select (1", EVERY),
        ("own.sql", "{% do run_query('delete from marts.arms') %} select 1", EVERY),
        ("own.yml", "models: [{name: own, config: {schema: marts}}]", EVERY),
        ("own.py", "def model(dbt, session): ...", EVERY),
    ],
)
def test_a_studys_model_counts_if_it_may_write_to_the_marts(lock, tmp_path, name, text, reached):
    plan = resolved(tmp_path)
    Study(tmp_path).put(f"models/{name}", text)
    labels, _ = judged(lock, plan, writing_models(StudyFolder(tmp_path)))
    assert {name for name, each in labels.items() if each.changed_parts == "models"} == reached
    assert (lock_plan(StudyFolder(tmp_path), plan)[0].sha256 != lock.sha256) == bool(reached)


LABELLED = """\
format: 1
id: labelled
design: {participant: id, arm: group, control: c, arms: {c: Usual, t: Taught}}
waves: [pre, post]
sources: [{file: data/a.csv}, {file: data/a.csv, wave: post}, {file: data/b.dta, wave: post}]
logs:
  visits:
    file: data/a.csv
    fields: {said: {values: {1: Seldom, 2: Daily}}}
    summaries: {daily: {any: said = '2'}}
items:
  said: {type: integer, values: {1: Seldom, 2: Daily, 3: Hourly}, waves: [post]}
  coded: {type: integer, values: {1: Low, 2: High}, label: Coded, waves: [post]}
  stored: {type: integer, values: {1: Sad, 2: Glad}, waves: [post]}
  asked: {type: integer, label: How many friends, waves: [post]}
analyses: {main: {outcomes: [said, coded, stored, asked, daily], waves: [post]}}
"""


@pytest.mark.parametrize(
    ("old", "new", "reached"),
    [
        ("2: Daily, 3", "2: Each day, 3", {"said"}),
        ("3: Hourly", "3: Each hour", set()),
        ("2: Daily}}", "2: Each day}}", {"daily"}),
        ("1: Low, 2: High}, label: Coded", "1: Little, 2: Much}, label: Other", set()),
        ("1: Low, 2: High", "1: High, 2: Low", {"coded"}),
        ("1: Sad", "1: Unhappy", {"stored"}),
        ("How many friends", "How many foes", {"asked"}),
        ("t: Taught", "t: Programme", set()),
        (
            "c: Usual, t: Taught",
            "c: Taught, t: Usual",
            {"said", "coded", "stored", "asked", "daily"},
        ),
    ],
)
def test_a_label_counts_if_an_export_is_read_by_it(tmp_path, old, new, reached):
    export = """
        id,group,said,coded,How many friends,How many foes,Complete?
        1,c,Seldom,1,3,0,Complete
        2,t,daily,2,4,1,Complete
    """
    written = Study.write(tmp_path, LABELLED, {"data/a.csv": export})
    pyreadstat.write_dta(
        pd.DataFrame({"id": [1, 2], "stored": [1, 2]}),
        tmp_path / "data/b.dta",
        variable_value_labels={"stored": {1: "Sad", 2: "Glad"}},
    )
    study = StudyFolder(tmp_path)
    lock, _ = lock_plan(study, load_plan(study.plan))
    written.put("plan.yml", LABELLED.replace(old, new))
    now = load_plan(study.plan)
    with duckdb.connect() as connection:
        opened = open_exports(study, now.plan), open_records(study, now.plan)
        land_study(connection, study, now, *opened)
        relabelled = list(Relabelling(connection, study, now.plan).parts(lock.labels))
    labels, _ = judged(lock, now, None, relabelled)
    assert {name.split()[0] for name, each in labels.items() if each.changed_parts} == reached


def test_a_lock_is_kept_and_guarded(tmp_path):
    study = Study.write(tmp_path, "format: 1\nextends: parent.yml\n", {"parent.yml": PLAN})
    study.command("lock").succeeded()
    file = tmp_path / "locks" / "001.json"
    first = file.read_text()
    assert json.loads(first)["files"]["parent.yml"] == PLAN
    assert "Unchanged" in study.command("lock").succeeded().out
    study.put("parent.yml", PLAN + "report: {primary: [dose]}\n")
    assert "primary analyses differ" in study.command("lock").succeeded().out
    study.put("models/own.py", "")
    assert "models has changed" in study.command("lock").err
    (tmp_path / "models/own.py").unlink()
    study.put("parent.yml", PLAN.replace("2 * a", "3 * a"))
    assert study.command("lock").status == 2
    study.command("lock", "--supersede", "Second registration").succeeded()
    assert file.read_text() == first
    for damage, said in [
        (first.replace('"sql": "2 * a"', '"sql": "3 * a"'), "was changed"),
        (first[:50], "not JSON"),
        (first.replace('"format": 1', '"format": 2'), "Upgrade"),
    ]:
        file.write_text(damage)
        assert said in study.command("lock").err


@pytest.mark.slow
def test_a_run_labels_its_results_and_reports_the_deviations(tmp_path):
    study = Study.write(tmp_path, PLAN, {})
    study.command("lock").succeeded()
    edited = PLAN.replace("2 * a", "3 * a").replace("max: 8", "max: 7")
    study.put("plan.yml", edited + "amendments: [{changes: items.c, reason: A misprint}]\n")
    study.command("simulate", "--participants", 40).succeeded()
    assert "Post hoc" in study.run().succeeded().out
    assert set(study.rows("select analysis, specification from results.estimates")) == {
        ("main", "post_hoc"),
        ("family", "amended"),
        ("prompt", "pre_specified"),
        ("dose", "pre_specified"),
    }
    assert study.rows("select part, detail, reason, estimates from results.deviations") == [
        ("items.c", "max was 8, is 7", "A misprint.", 2),
        ("measures.twice", 'sql was "2 * a", is "3 * a"', None, 2),
    ]
    report = (tmp_path / "reports" / "report.html").read_text()
    assert "A misprint." in report
    assert "It is post hoc" in report.partition("<h2>Adherence")[0]


def test_an_option_that_the_hash_cannot_hold_is_still_a_deviation(tmp_path):
    logit = ("dose: {outcomes: [time]", "dose: {method: logit, outcomes: [came]")
    clustered = ("control: c,", "control: c, cluster: school,")
    lock, _ = lock_plan(StudyFolder(tmp_path), resolved(tmp_path, logit, clustered))
    now = resolved(tmp_path, logit, clustered, ("method: logit", "method: logit, se: cr2"))
    assert digest(canonical(now)) == lock.sha256
    ((part, detail),) = [(each.part, each.detail) for each in judge(lock, now, [])[1]]
    assert (part, detail) == ("analyses.dose", 'came at m3: se was "cluster", is "cr2"')
