"""Which rows of a file are responses, and where each one ends."""

import random

import pytest

from tests.support.landing import CELLS, NOTES, land_plan, landed
from tests.support.saved_forms import save
from trialhouse.errors import DataError
from trialhouse.intake.exports import open_exports
from trialhouse.intake.near_copies import near_copies
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder

FORMATS = ["plain", "excel", "stata_labelled", "spss", "parquet"]


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    "marks",
    [
        {"KEY": list("abc"), "ReviewState": ["approved", "rejected", "hasIssues"]},
        {"KEY": list("abc"), "review_status": ["NONE", "REJECTED", "APPROVED"]},
        {"uuid": list("abc"), "validation_status": ["Approved", "Not Approved", "On Hold"]},
        {"interview__key": list("abc"), "interview__status": [100, 65, 130]},
        {
            "ResponseId": ["R_1", "R_2", "R_3"],
            "Status": ["IP Address", "Survey Preview", "IP Address"],
            "Finished": ["True"] * 3,
        },
    ],
    ids=["odk", "surveycto", "kobo", "survey solutions", "qualtrics"],
)
def test_a_platforms_rejected_row_is_left_out_in_every_format(tmp_path, form, marks):
    save(form, {"id": [1, 2, 3], "x": [5, 99, 7]} | marks, tmp_path, "a")
    assert landed(tmp_path, query=CELLS) == ["5", "7"]


def test_a_review_status_outside_a_form_is_an_answer(tmp_path):
    assert landed(tmp_path, "id,x,review_status\n1,5,rejected\n", query=CELLS) == ["5"]


@pytest.mark.parametrize("form", ["plain", "excel", "stata", "parquet"])
@pytest.mark.parametrize(
    ("at", "row"),
    [(0, "-,-,-"), (0, ",kg,kg"), (0, "\u2013,(years),\u2013"), (2, "id,x,y"), (2, "---,---,---")],
)
def test_units_rules_and_repeated_headers_are_nobody(tmp_path, form, at, row):
    rows = [["P1", "5", "-"], ["P2", "6", "2"], ["P3", "7", "3"]]
    rows.insert(at, row.split(","))
    save(
        form,
        dict(zip(("id", "x", "y"), map(list, zip(*rows, strict=True)), strict=True)),
        tmp_path,
        "a",
    )
    assert landed(tmp_path, query=CELLS) == ["5", "6", "7"]


def test_a_second_header_in_another_order_is_refused(tmp_path):
    with pytest.raises(DataError, match="row 3 is another header"):
        landed(tmp_path, "id,x,y\n1,2,3\nid,y,x\n2,3,2\n")


@pytest.mark.parametrize("separator", "\t,;")
def test_no_stray_quote_gives_one_person_anothers_score(tmp_path, separator):
    draw = random.Random(1)
    for _ in range(6):
        remarks = draw.choices(["fine", '"too long', 'a 7" screen', '"Hi" he said', 'end"'], k=8)
        lines = [
            ["id", "remark", "x"],
            *([f"P{n}", each, str(n)] for n, each in enumerate(remarks)),
        ]
        content = "".join(separator.join(line) + "\n" for line in lines)
        assert landed(tmp_path, content, query=CELLS) == list("01234567"), content


@pytest.mark.parametrize("separator", "\t,")
def test_a_quoted_line_break_stays_in_its_cell(tmp_path, separator):
    content = 'id|x|y\n1|"two\nlines"|3\n2|"a ""b"""|4\n'.replace("|", separator)
    assert landed(tmp_path, content, "type: text", query=CELLS) == ["two\nlines", 'a "b"']


def test_rows_may_stop_at_their_last_filled_cell(tmp_path):
    content = "id;y;x\n1;2,5;3\n2;2,5\n3\n4;1,5;6\n5;0,5\n"
    assert landed(tmp_path, content, query=CELLS) == ["3", "", "", "6", ""]
    assert landed(tmp_path, query=NOTES) == ["short [3, 4, 6]"]
    with pytest.raises(DataError, match=r"row 6 has 2 cells.*cut short"):
        landed(tmp_path, content[:-2])
    with pytest.raises(DataError, match="line break"):
        landed(tmp_path, "id,y,x\n1,two\nlines,3\n2,a,4\n")


def write_plan(folder, content, sources, items="{x: }"):
    (folder / "a.csv").write_text(content)
    listed = "".join(f"  - {{file: a.csv, {each}}}\n" for each in sources)
    (folder / "plan.yml").write_text(
        f"format: 1\nid: t\nwaves: [pre, post]\nsources:\n{listed}items: {items}\n"
    )


def test_rows_are_numbered_before_where_so_that_sources_agree(tmp_path):
    sources = ["where: s = 1", "wave: post"]
    write_plan(tmp_path, "s,x\n0,5\n1,6\n", sources)
    query = (
        'select "x:text" from staging.stg_roster join staging.stg_answers using (participant_id)'
    )
    assert land_plan(tmp_path, query) == ["6"]
    assert land_plan(tmp_path, "select note from raw.notes") == [
        "1 of 2 rows left out by `where: s = 1`."
    ]


def test_a_bare_column_beside_a_mapped_one_is_named_until_it_is_confirmed(tmp_path):
    later = "wave: post, columns: {x: x_6}"
    write_plan(tmp_path, "x,x_6\n1,2\n", ["wave: pre", later])
    (note,) = land_plan(tmp_path, "select note from raw.notes")
    assert "`x` is read at `pre`" in note
    assert "`columns: {x: x}` at line 5 of plan.yml" in note
    write_plan(tmp_path, "x,x_6\n1,2\n", ["wave: pre, columns: {x: x}", later])
    assert land_plan(tmp_path, NOTES) == []


@pytest.mark.parametrize(
    ("header", "advice"), [("mood_6m", ""), ("mod_0m", "Did you mean `mod_0m`? ")]
)
def test_a_missing_column_names_line_and_wave_and_no_other_waves_column(tmp_path, header, advice):
    wide = 'wide: {pre: "{item}_0m", post: "{item}_3m"}'
    write_plan(tmp_path, f"{header},mood_3m,age_0m\n1,2,3\n", [wide], "{mood: }")
    exports = open_exports(StudyFolder(tmp_path), load_plan(tmp_path / "plan.yml").plan)
    (message,) = exports.missing_columns()
    assert message.startswith(
        f"a.csv (line 5 of plan.yml, wave `pre`): the column `mood_0m` is missing. {advice}Give"
    )


@pytest.mark.parametrize(
    "slip", ["control.", "contrl", "contorl", "con trol", "\u0441ontrol", "contrôl"]
)
def test_a_near_copy_of_an_arm(slip):
    assert near_copies({"control": 9, "programme": 10, slip: 1}) == {slip: "control"}


@pytest.mark.parametrize(
    "pair",
    [("CBT", "CBT+"), ("Group A", "Group B"), ("dose1", "dose2"), ("1", "-1"), ("15", "1.5"), ("treatA", "treatB"), ("0 / 1", "1 / 0")],
)  # fmt: skip
def test_arms_that_differ_by_design(pair):
    assert near_copies(dict(zip(pair, (30, 5), strict=True))) == {}
