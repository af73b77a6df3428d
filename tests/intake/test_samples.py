"""Exports that real platforms and programs wrote."""

import shutil

import duckdb
import pytest

from tests.support.samples import SAMPLES, needs_samples
from trialhouse.intake.exports import open_exports
from trialhouse.intake.landing import land
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder

pytestmark = needs_samples
EXPORTS = SAMPLES / "exports"
# Each row's cell, or the code or reason that intake found for it.
CELLS = """
    select coalesce(
        recodes -> ('$."' || "x:text" || '".reason') ->> '$',
        recodes -> ('$."' || "x:text" || '".entry') ->> '$',
        "x:text"
    )
    from raw.answers left join raw.readings using (source_id, file)
    order by row_id
"""


@pytest.mark.parametrize(
    ("file", "column", "codebook", "count", "first"),
    [
        ("qualtrics/sample.csv", "QID2_TEXT", "type: text", 1, "Hello World!"),
        ("qualtrics/sample_legacy.csv", "EndDate", "type: date", 1, "2017-07-18 08:28:48"),
        ("redcap/checkboxes-1/data.csv", "check_two", "type: choices, values: [a, b, c, d, e]", 4, "a,c|b,d||"),
        ("redcap/simple/data.csv", "race", "type: choices, values: [1, 2, 3, 4, 5, 6]", 5, "5|3,5|4,5|2,5|1,6"),
        ("redcap/longitudinal/data.csv", "gym", "type: choices, values: [0, 1, 2, 3, 4]", 18, "0|"),
        ("redcap/repeating-instruments/data.csv", "bp_systolic", "", 6, "|110|111|112||114"),
        ("odk/choice-lists.csv", "yet_another_string", "type: text", 1, "CHOICE_1"),
        ("odk/nested-repeats.csv", "SubmissionDate", "type: date", 1, "Feb 1, 2018 11:35:19 AM"),
        ("odk/nested-repeats-g1.csv", "SubmissionDate", "type: date", 3, "Feb 1, 2018 11:35:19 AM"),
        ("odk/simple-form.csv", "some_text", "type: text", 31, "some value"),
        ("kobo/data.xlsx", "HHSize", "", 5, "1|5"),
        ("kobo/data.xlsx", "age", "", 12, "56|2"),
        ("kobo/data_likert.xlsx", "return_ven", "type: text", 120, "unlikely|neutral"),
        ("surveycto/household_backcheck.dta", "m_mon_exp", "", 185, "121.2|150|136.8"),
        ("surveycto/sctomedia_testdata_1_WIDE.csv", "age", "", 6, "34|27||46|21|"),
        ("stata/missing_test.dta", "var1", "", 1, "missing"),
        ("stata/sample.dta", "mylabl", "values: [Male, Female]", 5, "Male|Female"),
        ("stata/tagged-na-double.dta", "x", "", 8, "1|2|3|4|5|apple|missing_h|zebra"),
        ("stata/tagged-na-int.dta", "x", "", 8, "1|2|3|4|5|apple|missing_h|zebra"),
        ("stata/types.dta", "vfloat", "", 2, "3.14|7"),
        ("spss/labelled-num-na.sav", "VAR00002", "", 2, "1|user_missing"),
        ("spss/labelled-str.sav", "gender", "values: {1: Female, 2: Male}", 2, "2|1"),
        ("spss/missing_char.sav", "mychar", "type: text", 2, "user_missing|a"),
        ("spss/missing_test.sav", "var1", "", 2, "missing|2"),
        ("spss/sample_missing.sav", "mynum", "", 7, "1.1|1.2|-1000.3|-1.4|1000.3|user_missing|user_missing"),
        ("spss/umlauts.sav", "var1", "values: {a: the ä umlaut, u: the ü umlaut, o: the ö umlaut}", 4, "a|u|a|o"),
        ("sas/missing_test.sas7bdat", "var7", "", 1, "missing_underscore"),
        ("sas/missing_test.sas7bdat", "var1", "", 1, "missing"),
        ("sas/sample.xpt", "mydate", "type: date", 5, "2018-05-06|1880-05-06|1960-01-01|1583-01-01|"),
        ("sas/tagged-na.sas7bdat", "x", "missing: {h: refused}", 8, "1|2|3|4|5|apple|refused|zebra"),
    ],
)  # fmt: skip
def test_a_real_export_lands(tmp_path, file, column, codebook, count, first):
    shutil.copytree((EXPORTS / file).parent, tmp_path / "data")
    (tmp_path / "plan.yml").write_text(
        f"format: 1\nid: t\nwaves: [w]\nitems: {{x: {{{codebook}}}}}\n"
        f"sources: [{{file: data/{(EXPORTS / file).name}, wave: w, columns: {{x: {column}}}}}]\n",
        encoding="utf-8",
    )
    resolved = load_plan(tmp_path / "plan.yml")
    with duckdb.connect() as connection:
        land(connection, resolved, open_exports(StudyFolder(tmp_path), resolved.plan))
        cells = [cell for (cell,) in connection.execute(CELLS).fetchall()]
    assert len(cells) == count
    assert cells[: first.count("|") + 1] == first.split("|")


@pytest.mark.slow
def test_one_trial_in_stata_and_in_sas(new_study):
    estimates = []
    for name in ("tvsfp.dta", "tvsfp.sas7bdat"):
        study = new_study(
            f"""
            format: 1
            id: tvsfp
            design: {{arm: [curriculum, tvprevent], control: 0 / 0, cluster: sid}}
            waves: [pre, post]
            sources:
              - {{file: {name}, wave: pre, columns: {{score: prescore}}}}
              - {{file: {name}, wave: post, columns: {{score: postscore}}}}
            items: {{score: {{type: integer}}}}
            analyses: {{main: {{outcomes: [score], baseline: true}}}}
            """,
            {name: (EXPORTS / "same_trial" / name).read_bytes()},
        )
        study.run().succeeded()
        estimates.append(
            study.rows("select term, n, estimate, std_error from results.estimates order by 1")
        )
    assert [row[:2] for row in estimates[0]] == [("0 / 1", 1600), ("1 / 0", 1600), ("1 / 1", 1600)]
    assert estimates[0] == estimates[1]
