"""The same simulated trial, in each layout and format, gives the same marts."""

import pytest

PLAN = """
format: 1
id: layouts
design: {participant: id, arm: group, control: 0}
waves: [pre, post]
attributes: {age: {type: integer, min: 10, max: 19}}
items:
  y: {type: number}
  answer: {values: [yes, no]}
simulation: {participants: 40}
sources:
"""
LAYOUTS = {
    "a file per wave": """
  - {file: data/roster.csv}
  - {file: data/pre.xlsx, wave: pre}
  - {file: data/post_*.dta, wave: post}
""",
    "wide": """
  - {file: data/all.dta}
  - {file: data/all.dta, wave: pre, columns: {y: y0, answer: answer0}}
  - {file: data/all.dta, wave: post, columns: {y: y1, answer: answer1}}
""",
    "wide by patterns": """
  - {file: data/all.csv, where: trial = 1, wide: {pre: "{item}0", post: "t1_{item}"}, columns: {post.y: last}}
""",
    "forms with prefixes": """
  - {file: data/roster.csv}
  - {file: data/first.csv, wave: pre, prefix: FST_, holds: [y]}
  - {file: data/second.csv, wave: pre, prefix: SND_, holds: [answer]}
  - {file: data/post.csv, wave: post, prefix: END_}
""",
    "long": """
  - {file: data/all.xlsx, wave_column: time, waves: {1: pre, 2: post}}
""",
}


@pytest.mark.slow
def test_layouts_agree(new_study):
    marts = []
    for sources in LAYOUTS.values():
        study = new_study(PLAN + sources)
        study.command("simulate").succeeded()
        study.run().succeeded()
        marts.append(study.rows("from marts.analysis order by all"))
    assert len(marts[0]) == 80
    assert sum(row[-2] is not None for row in marts[0]) > 60
    assert all(each == marts[0] for each in marts)


@pytest.fixture(scope="module")
def by_row_number(new_study):
    study = new_study(
        """
        format: 1
        id: numbered
        waves: [only]
        sources: [{file: data/part*.csv, wave: only}]
        items: {score: {type: integer}}
        """,
        {
            "data/part2.csv": "Name,SCORE\nSECRET ONE,5\n,\nSECRET TWO,6\n",
            "data/part10.csv": "score,name\n7,SECRET THREE\n",
        },
    )
    study.run().succeeded()
    return study


@pytest.mark.slow
def test_without_an_identifier_rows_are_numbered_across_files_in_natural_order(by_row_number):
    assert by_row_number.rows(
        "select participant_id, arm, value, file, file_row from marts.item_values order by 1"
    ) == [
        ("1", "all", "5", "data/part2.csv", 2),
        ("2", "all", "6", "data/part2.csv", 4),
        ("3", "all", "7", "data/part10.csv", 2),
    ]


@pytest.mark.slow
def test_columns_that_the_plan_does_not_name_stay_out(by_row_number):
    tables = by_row_number.rows("select schema_name || '.' || table_name from duckdb_tables()")
    assert len(tables) > 10
    assert "SECRET" not in str([by_row_number.rows(f"from {table}") for (table,) in tables])
    outputs = [p for p in by_row_number.root.rglob("*") if p.is_file() and p.parent.name != "data"]
    assert not any(b"SECRET" in path.read_bytes() for path in outputs)
