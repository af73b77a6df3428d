import json

import duckdb
import pytest

from tests.support.plans import only_mistake, resolve

ITEMS = """\
items:
  x: {type: integer}
  sex: {values: {1: Female, 2: Male}}
  day: {type: date}
  ladder: {values: [1..10]}
  level: {values: [low, medium, high]}
  race: {type: choices, values: [1, 2]}
"""


def measure(sql):
    return f"measures: {{m: {{sql: {json.dumps(sql)}}}}}"


def evaluate(sql, **values):
    """The vetted expression's value, with integer items as given."""
    items = "items:\n" + "".join(f"  {name}: {{type: integer}}\n" for name in values)
    vetted = resolve(items + measure(sql)).measures["m"].sql
    columns = ", ".join(f'{value} as "{name}"' for name, value in values.items())
    return duckdb.execute(f"select {vetted} from (select {columns})").fetchall()[0][0]


@pytest.mark.parametrize(
    "sql",
    [
        "1; drop table marts.analysis",
        "1; select 2",
        "x, x",
        "x as y",
        "x from raw.answers",
        "x where true",
        "x union select 1",
        "distinct x",
        "*",
        "columns('x')",
        "#1",
        "$1",
        "(select content from read_text('plan.yml'))",
        "x in (from 'data/all.csv')",
        "exists (select 1)",
    ],
)
def test_only_one_expression_is_allowed(sql):
    assert "one SQL expression" in only_mistake(ITEMS + measure(sql))


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("x) + (x", "syntax error"),
        ("read_text('plan.yml')", "not a function that a plan may call"),
        ("current_setting('home_directory')", "not a function that a plan may call"),
        ("random()", "not a function that a plan may call"),
        ("current_date - day", "not an attribute, item or measure"),
        ("graetest(x, 1)", "Did you mean `greatest`?"),
        ("sum(x)", "works across rows"),
        ("avg(x) over ()", "partitioned by `wave`"),
        ("sex + 1", "does not bind"),
        ("day > date '2024-02-31'", "does not bind"),
        ("race", "cannot hold"),
        ("sex = 3", "`sex` is never `3`"),
        ("sex in ('Female')", "Use its code, `1`"),
        ("list_contains(race, 3)", "`race` is never `3`"),
        ("wave = 'month6'", "Did you mean `month3`?"),
        ("ladder >= '7'", "Write `cast(ladder as double)`"),
        ("greatest(ladder, baseline.ladder)", "alphabetical order"),
        ("sex < '10'", "alphabetical order"),
        ("level between 'low' and 'medium'", "alphabetical order"),
        ("basline.x", "Did you mean `baseline`?"),
    ],
)
def test_sql_that_cannot_be_right(sql, cause):
    assert cause in only_mistake(ITEMS + measure(sql))


@pytest.mark.parametrize(
    ("sql", "values", "expected"),
    [
        ("order + group", {"order": 2, "group": 3}, 5),
        ('"order" * ORDER', {"order": 3}, 9),
        ("case when end > 1 then end else 0 end", {"end": 4}, 4),
        ("case when when = 1 then then end", {"when": 1, "then": 7}, 7),
        ("case when case = 1 then 5 end", {"case": 1}, 5),
        ("case select when 2 then 6 end", {"select": 2}, 6),
        ("left + length(left('abc', left))", {"left": 2}, 4),
        ("not in in (1, 2) and in is not null", {"in": 3}, True),
        ("from between 1 and to", {"from": 2, "to": 3}, True),
        ("table is distinct from all", {"table": 1, "all": 1}, False),
        ("interval - length('interval')", {"interval": 10}, 2),
    ],
)
def test_names_that_are_keywords(sql, values, expected):
    assert evaluate(sql, **values) == expected


def test_every_keyword_can_be_a_name():
    keywords = duckdb.execute("select distinct keyword_name from duckdb_keywords()").fetchall()
    names = [word for (word,) in keywords if word not in ("null", "true", "false")]
    body = "items:\n" + "".join(f"  {name}: {{}}\n" for name in names) + "measures:\n"
    body += "".join(f"  m_{name}: {{sql: {name} + 1 > {name}}}\n" for name in names)
    measures = resolve(body).measures
    assert [[each.name for each in measures[f"m_{n}"].references] for n in names] == [
        [n] for n in names
    ]


def test_dividing_by_zero_is_missing_and_so_never_true():
    assert evaluate("a / b > 0.5", a=0, b=0) is None
    assert evaluate("a / b", a=1, b=2) == 0.5


def test_a_comment_cannot_swallow_the_sql_around_it():
    assert evaluate("a + 1 -- one more", a=1) == 2


def test_a_measure_exists_where_its_inputs_do():
    variables = resolve("""
        items: {always: {}, later: {waves: [month3]}}
        measures:
          both: {sql: always + later}
          either: {sql: "coalesce(later, always)"}
          change: {sql: month3.always - baseline.always}
          partly: {mean: [always, later], min_answered: 1}
    """).variables
    starts = {name: variables[name].waves[0] for name in ("both", "either", "change", "partly")}
    assert starts == {
        "both": "month3",
        "either": "baseline",
        "change": "month3",
        "partly": "baseline",
    }


@pytest.mark.parametrize(
    "sql",
    [
        "(" * 5000 + "x" + ")" * 5000,
        "abs(" * 250 + "x" + ")" * 250,
        "+".join("x" * 600),
        "+".join("x" * 100),
    ],
    ids=["parentheses", "calls", "long chain", "chain"],
)
def test_deep_nesting_is_called_so(sql):
    assert "nested too deeply" in only_mistake(ITEMS + measure(sql))


def test_a_chain_at_the_limit():
    assert evaluate("+".join("x" * 80), x=1) == 80
