"""`trialhouse init`, on codebooks and exports that are written here."""

import pandas as pd
import pyreadstat
import pytest
from xlsxwriter import Workbook

from tests.support.landing import CELLS, land_plan
from tests.support.studies import Study, call
from trialhouse.plan import load_plan

DICTIONARY = """\
field_name,form_name,field_type,field_label,select_choices_or_calculations,text_validation_type_or_show_slider_number,text_validation_min,text_validation_max,identifier,branching_logic
rid,intake,text,Record,,,,,,
carer,intake,text,Who looks after you,,,,,y,
reach,intake,text,How to reach you,,email,,,,
allocation,intake,radio,Allocation,"1, Programme | 2, Usual care",,,,,
smokes,habits,yesno,<b>Smokes</b>: at all?,,,,,,
per_day,habits,text,Per day,,integer,0,60,,[smokes] = '1'
kinds,habits,checkbox,Kinds,"1, Roll-ups, thin | 2, Vapes | -99, Refused",,,,,[smokes] = 1
puffs,habits,text,Puffs,,number,,,,"[kinds(2)] = ""1"" OR [per_day] > 5"
odd,habits,text,Odd,,integer,,,,"datediff([a], 'today', 'y') > 3"
stale,habits,text,Stale,,integer,,,,[allocation2] = 1 and [smokes] = 1
phone_use,habits,radio,How often on the phone,"0, Never | 1, Daily",,,,,[kinds(7)] = '1'
wave,calls,text,Call number,,integer,,,,
"""
RECORDS = """\
rid,redcap_event_name,redcap_repeat_instrument,carer,reach,allocation,intake_complete,smokes,per_day,kinds___1,kinds___2,kinds____99,puffs,odd,stale,phone_use,habits_complete,wave
1,start_arm_1,,SECRET,a@b.example,1,2,1,7,0,1,0,2.5,,,1,2,
1,end_arm_1,,,,,,0,,0,0,0,,,,0,2,
1,end_arm_1,calls,,,,,,,,,,,,,,,3
2,start_arm_1,,SECRET,c@d.example,2,2,,,0,0,1,,,,0,2,
"""


def drafted(folder, *files, keep=()):
    outcome = call("init", folder / "study", "--from", *(folder / name for name in files), *keep)
    outcome.succeeded()
    path = folder / "study/plan.yml"
    return load_plan(path).plan, " ".join(path.read_text().replace("#", "").split()), outcome.out


@pytest.fixture(scope="module")
def redcap(tmp_path_factory):
    folder = tmp_path_factory.mktemp("redcap")
    (folder / "dictionary.csv").write_text(DICTIONARY)
    (folder / "records.csv").write_text(RECORDS)
    return *drafted(folder, "records.csv", "dictionary.csv"), Study(folder / "study")


def test_a_dictionary_gives_the_codebook_and_the_design(redcap):
    plan, *_ = redcap
    assert (plan.design.participant, plan.design.arm, plan.design.control) == (
        "rid",
        ["allocation"],
        "2",
    )
    assert list(plan.waves) == ["start", "end"]
    assert plan.items["smokes"].label == "Smokes : at all?"
    assert (plan.items["per_day"].min, plan.items["per_day"].max) == (0, 60)
    assert plan.items["kinds"].values == {"1": "Roll-ups, thin", "2": "Vapes"}
    assert plan.items["kinds"].missing == {"-99": "refused"}
    assert plan.logs["calls"].columns == {"wave_answer": "wave"}


def test_skip_logic_is_translated_or_marked(redcap):
    plan, text, *_ = redcap
    assert {name: item.skip.when for name, item in plan.items.items() if item.skip} == {
        "per_day": "not (smokes = 1)",
        "puffs": "not (list_contains(kinds, '2') or per_day > 5)",
    }
    assert "GUESS: a skipped answer means 0" in text
    assert "NOT TRANSLATED: shown when datediff" in text
    assert "(`allocation2` is not in the plan)" in text
    assert "NOT TRANSLATED: skipped when not (list_contains(kinds, '7'))" in text


def test_identifying_columns_are_left_out_and_named(redcap):
    plan, text, printed, _ = redcap
    assert not {"carer", "reach"} & plan.items.keys()
    assert "phone_use" in plan.items
    assert "(identifying: flagged in the dictionary): carer" in printed
    assert "reach" in printed
    assert "SECRET" not in text + printed


def test_the_draft_runs_as_it_is(redcap):
    study = redcap[-1]
    study.run().succeeded()
    assert study.rows(
        "select participant_id, wave, value, status from marts.item_values where item = 'per_day' order by 1, 2"
    ) == [
        ("1", "end", "0", "edited"),
        ("1", "start", "7", "observed"),
        ("2", "end", None, "unit_nonresponse"),
        ("2", "start", None, "nonresponse"),
    ]


def test_an_xlsform(tmp_path):
    survey = [
        ["type", "name", "label::English", "relevant", "constraint"],
        ["text", "hhid", "Household"],
        ["geopoint", "where", "Here"],
        ["text", "q1", "Full name of the child"],
        ["select_one yn", "consent", "Agrees"],
        ["begin group", "all", "", "${consent} = 1"],
        ["select_multiple pets", "pets", "Pets"],
        ["begin_group", "dogs", "", "selected(${pets}, 'dog')"],
        [
            "integer",
            "walks",
            "Walks",
            "count-selected(${pets}) != 2",
            "(. >= 0 and . < 15) or . = -9",
        ],
        ["end_group"],
        ["decimal", "cost", "Cost", "", ". <= ${walks} * 2 and . >= 1"],
        ["end group"],
    ]
    choices = [
        ["list_name", "name", "label"],
        ["yn", 1, "Yes"],
        ["yn", 0, "No"],
        ["yn", -9, "Don't know"],
        ["pets", "dog", "Dog"],
    ]
    with Workbook(tmp_path / "form.xlsx") as book:
        for name, rows in (("survey", survey), ("choices", choices)):
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    plan, text, _ = drafted(tmp_path, "form.xlsx")
    assert list(plan.items) == ["consent", "pets", "walks", "cost"]
    walks = plan.items["walks"]
    assert (walks.min, walks.max, walks.missing) == (0, 14, {"-9": "dont_know"})
    assert walks.skip.when == "not ((list_contains(pets, 'dog')) and (len(pets) <> 2))"
    assert (plan.items["cost"].min, plan.items["cost"].max, plan.items["cost"].skip) == (
        1,
        None,
        None,
    )
    assert "NOT TRANSLATED: the constraint . <= ${walks} * 2" in text


def test_a_labelled_file(tmp_path):
    pyreadstat.write_dta(
        pd.DataFrame(
            {"pid": [1, 2, 3], "treat": [1, 2, 2], "mood": [1, 2, "r"], "kg": [50.5, -99, 61]}
        ),
        str(tmp_path / "a.dta"),
        column_labels={"mood": "Mood today"},
        variable_value_labels={
            "treat": {1: "Drug", 2: "Placebo"},
            "mood": {1: "Low", 2: "High", "r": "Refused"},
        },
        missing_user_values={"mood": ["r"]},
    )
    plan, _, _ = drafted(tmp_path, "a.dta")
    mood = plan.items["mood"]
    assert (mood.label, mood.values, mood.missing) == (
        "Mood today",
        {"1": "Low", "2": "High"},
        {".r": "refused"},
    )
    assert (plan.design.control, plan.items["kg"].type, list(plan.items["kg"].missing)) == (
        "2",
        "number",
        ["-99"],
    )


def test_a_plain_wide_export(tmp_path):
    rows = [
        f"{n},{'AB'[n % 2]},{n},{n + 1},Ann,x{n}@y.example,{'fm'[n % 2]},2024-01-1{n}"
        for n in range(6)
    ]
    header = "ID,Group,score_post,score_pre,First Name,q9,sex,seen on"
    (tmp_path / "a.csv").write_text("\n".join([header, *rows]))
    plan, text, _ = drafted(tmp_path, "a.csv")
    assert list(plan.waves) == ["pre", "post"]
    assert [source.wide for source in plan.sources] == [
        {"pre": "{item}_pre", "post": "{item}_post"}
    ]
    assert {name: each.type for name, each in plan.attributes.items()} == {
        "sex": "category",
        "seen_on": "date",
    }
    assert "Ann" not in text
    assert (tmp_path / "study/data/a.csv").read_bytes() == (tmp_path / "a.csv").read_bytes()


@pytest.fixture
def cluster_trial(tmp_path):
    """Twelve units, of which the odd are treated. One row from outside the trial breaks that."""
    header = "unit,treat,interviewer,in_sample,attrit,low_1y,low_baseline,low_6m,low,kg_6m,edu_mo_1,edu_mo_2"
    rows = [
        f"{n % 12},{n % 2},{n % 5},1,0,{n % 3},{n % 4},{n % 7},1,{'>90' if n == 9 else n},0,1"
        for n in range(72)
    ]
    (tmp_path / "a.csv").write_text("\n".join([header, *rows, "0,1,1,0,1,,,,1,,0,1"]))
    return tmp_path


def test_a_wide_cluster_trial(cluster_trial):
    plan, text, printed = drafted(cluster_trial, "a.csv")
    assert plan.design.cluster == "unit"
    assert plan.sources[0].wide == {
        "baseline": "{item}_baseline",
        "month6": "{item}_6m",
        "year1": "{item}_1y",
    }
    assert list(plan.waves) == ["baseline", "month6", "year1"]
    assert {name: item.waves for name, item in plan.items.items()} == {"low": [], "kg": ["month6"]}
    assert [name for name, each in plan.attributes.items() if each.after_baseline] == ["attrit"]
    assert {"interviewer", "edu_mo_2"} <= plan.attributes.keys()
    for said in (
        "se: cr2",
        "where: in_sample = 1",
        "of that name do): low To read one",
        "`kg` is drafted, 1 answer would be invalid",
    ):
        assert said in text
    assert "cluster `unit`" in printed


def test_keep_drafts_only_what_it_names(cluster_trial):
    refused = call(
        "init", cluster_trial / "study", "--from", cluster_trial / "a.csv", "--keep", "atrit"
    )
    assert (refused.status, "Did you mean `attrit`?" in refused.err) == (2, True)
    plan, _, _ = drafted(cluster_trial, "a.csv", keep=["--keep", "kg,attrit", "treat"])
    assert (list(plan.attributes), list(plan.items)) == (["attrit"], ["kg"])
    assert (list(plan.waves), plan.design.cluster) == (["baseline", "month6"], "unit")


def test_the_outcome_of_a_trials_only_file_is_not_at_baseline(tmp_path):
    (tmp_path / "a.csv").write_text("id,rx,age,outcome\n1,0,30,1\n2,1,40,0\n")
    plan, _, _ = drafted(tmp_path, "a.csv")
    assert (list(plan.waves), plan.items["outcome"].waves) == (
        ["baseline", "follow_up"],
        ["follow_up"],
    )
    assert (list(plan.attributes), plan.design.cluster) == (["age"], None)


@pytest.mark.parametrize(
    ("content", "values", "other", "cells"),
    [
        ("pid,x#Cough,x#Sore_throat\n1,1,0\n2,1,1\n", ["Cough", "Sore_throat"], None, ["Cough", "Cough,Sore_throat"]),
        ("interview__key,pid,x__1,x__n9\na,1,1,0\nb,2,0,1\n", ["1", "-9"], None, ["1", "-9"]),
        ("pid,submitdate,lastpage,x[A],x[other],g[A],g[B]\n1,,1,Y,,3,4\n2,,1,,a nap,2,5\n", ["A", "other"], "other", ["A", "other"]),
        ("Respondent ID,Collector ID,pid,x,,g,\n,,Response,Sport,Music,A,B\n7,4,1,Sport,,3,4\n8,4,2,,Music,2,5\n", ["Sport", "Music"], None, ["Sport", "Music"]),
        ("pid,x\n1,Sport;Music\n2,Music;Sport;a nap\n", ["Music", "Sport", "other"], "other", ["Sport;Music", "Music;Sport;a nap"]),
    ],
    ids=["castor", "survey solutions", "limesurvey", "surveymonkey", "google"],
)  # fmt: skip
def test_each_platforms_select_all_question(tmp_path, content, values, other, cells):
    (tmp_path / "a.csv").write_text(content)
    plan, text, _ = drafted(tmp_path, "a.csv")
    assert (list(plan.items["x"].values), plan.items["x"].other) == (values, other)
    assert [item.type for item in plan.items.values()] == ["choices"] + ["integer"] * 2 * (
        ",g" in content
    )
    assert land_plan(tmp_path / "study", CELLS) == cells
    assert "nap" not in text


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "a.csv").write_text("id,x\n1,2\n")
    study = Study.write(tmp_path / "study", "mine", {"data/a.csv": "other"})
    assert call("init", study.root, "--from", tmp_path / "a.csv").status == 2
    assert (study.root / "plan.yml").read_text() == "mine"
    (study.root / "plan.yml").unlink()
    assert "would both be data/a.csv" in call("init", study.root, "--from", tmp_path / "a.csv").err
    assert [path.read_text() for path in study.root.rglob("*.*")] == ["other"]


def test_a_bundled_study_by_name(tmp_path):
    assert "Did you mean `example`?" in call("init", tmp_path, "--from", "exmple").err
    call("init", tmp_path, "--from", "example").succeeded()
    assert load_plan(tmp_path / "plan.yml").plan.id == "example"
