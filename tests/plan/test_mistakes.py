import pytest

from tests.support.plans import HEAD, mistakes, only_mistake, resolve
from trialhouse.text import nearest

ITEMS = """\
attributes:
  sex: {values: {1: Female, 2: Male}}
items:
  y: {type: integer, min: 0, max: 9}
  later: {type: number, waves: [month3]}
  note: {type: text}
"""


def test_mistakes_of_every_kind_come_at_once_with_their_lines():
    found = mistakes("""
        items:
          score: {type: integr}
          mood: {type: integer, minimum: 0}
          fine: {type: integer}
        measures:
          doubled: {sql: fien * 2}
          a: {sql: b + 1}
          b: {sql: a + 1}
          after_a_faulty_item: {sql: score + mood}
        analyses:
          main:
            outcomes: [fine]
            waves: [month6]
            covariate: [fine]
    """)
    assert [line for line, _ in found] == [7, 8, 11, 12, 18, 19]
    wanted = ["`integer`?", "`min`?", "`fine`?", "cycle", "`month3`?", "`covariates`?"]
    assert all(word in cause for word, (_, cause) in zip(wanted, found, strict=True))


def test_a_misspelt_required_key_is_one_mistake():
    assert "Did you mean `outcomes`?" in only_mistake(ITEMS + "analyses: {a: {outcome: [y]}}")


def test_a_missing_id_does_not_hide_other_mistakes():
    found = mistakes("measures: {m: {sql: nothing}}", HEAD.replace("id: test\n", ""))
    assert [line for line, _ in found] == [1, 5]


def test_a_mistake_in_a_range_is_reported_once():
    assert "`min` (5) is above `max` (1)" in only_mistake("items: {q1..q20: {min: 5, max: 1}}")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("analyses: {a: {outcomes: [y], covariates: [later]}}", "first measured after baseline"),
        ("analyses: {a: {outcomes: [later], baseline: true}}", "no baseline value"),
        (
            "measures: {m: {sql: later + y}}\nanalyses: {a: {outcomes: [y], covariates: [m]}}",
            "first measured after baseline",
        ),
        (
            "measures: {m: {sql: month3.y}}\nanalyses: {a: {outcomes: [y], covariates: [m]}}",
            "first measured after baseline",
        ),
        (
            "measures: {m: {sql: arm = 'c'}}\nanalyses: {a: {outcomes: [y], covariates: [m]}}",
            "built from `arm`",
        ),
        ("analyses: {a: {outcomes: [sex]}}", "is a category, not a number"),
        ("analyses: {a: {outcomes: [y], covariates: [note]}}", "is a text"),
        ("analyses: {a: {outcomes: [later], waves: [baseline]}}", "not measured at any"),
        ("analyses: {a: {outcomes: [y], waves: [baseline], baseline: true}}", "for itself"),
        ("analyses: {a: {outcomes: [y], se: cluster}}", "need `design.cluster`"),
        ("analyses: {a: {outcomes: [y], exclude: [late]}}", "no wave has `late`"),
        ("analyses: {a: {outcomes: [y], method: logit}}", "`y` is not binary"),
        ("analyses: {a: {outcomes: [y], method: logti}}", "Did you mean `logit`?"),
        ("analyses: {a: {outcomes: [y], method: iv}}", "needs `received`"),
        ("analyses: {a: {outcomes: [y], received: later}}", "has no effect unless"),
        (
            "analyses: {a: {outcomes: [y], method: principal_score, received: later}}",
            "Add `thresholds`",
        ),
        ("analyses: {a: {outcomes: [y], method: iptw}}", "Set `design.blocks`"),
        ("analyses: {a: {outcomes: [y], method: mediation, mediators: [y]}}", "its own effect"),
        ("analyses: {a: {outcomes: [y], method: lee_bounds, subgroups: [sex]}}", "no subgroups"),
        ("analyses: {a: {outcomes: [y], method: poisson, test: wild_bootstrap}}", "not `poisson`"),
        ("analyses: {a: {outcomes: [later], method: paired_t}}", "no value at `baseline`"),
        ("analyses: {a: {outcomes: [y], gate: a}}", "has a gate itself"),
        (
            "analyses: {main: {outcomes: [y]}, b: {outcomes: [y], gate: mian}}",
            "Did you mean `main`?",
        ),
        ("analyses: {a: {outcomes: [y], outcome_covariates: {y: [later]}}}", "after baseline"),
        ("analyses: {a: {outcomes: [y], population: all}}", "is not a population"),
        ("populations: {done: later > 0}", "Write `month3.later`"),
        ("analyses: {a: {outcomes: [y], alpha: 5}}", "not per cent"),
        ("analyses: {a: {outcomes: [y, y]}}", "listed twice"),
        ("analyses: {a: {outcomes: [y], variants: {benchmark: {}}}}", "the analysis itself"),
        ("analyses: {a: {outcomes: [y], variants: {v: {see: hc2}}}}", "Did you mean `se`?"),
        ("analyses: {a: {outcomes: [y], where: y}}", "must be true or false"),
        ("measures: {m: {sql: m + 1}}", "built from itself"),
        ("measures: {m: {sum: [y, later], reverse: [later]}}", "needs its range"),
        ("measures: {m: {sum: [y], reverse: [later]}}", "not in this scale"),
        ("measures: {m: {mean: [y, sex]}}", "cannot be added"),
        ("measures: {m: {mean: [y], min_answered: 2}}", "has 1 items"),
        ("measures: {m: {sql: y, sum: [y]}}", "give one of"),
        ("measures: {Y: {sql: '1'}}", "is taken"),
        ("measures: {arm: {sql: '1'}}", "is taken"),
        ("measures: {2nd: {sql: '1'}}", "must be letters"),
        ("checks: {c: {inconsistent: y > 1}}", "go together"),
        ("checks: {c: {never_decreases: note}}", "only numbers and dates"),
        (
            "measures: {m: {sql: y}}\nchecks: {c: {inconsistent: m > 1, items: [y]}}",
            "built after cleaning",
        ),
        ("simulation: {effects: [{outcome: yy, size: 1}]}", "Did you mean `y`?"),
    ],
)
def test_each_mistake_names_its_cause(body, cause):
    assert cause in only_mistake(ITEMS + body)


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("{min: 1, skip: {when: 1 = 1, value: 0}}", "outside the codebook"),
        ("{missing: {-9: observed}}", "cannot be the reason"),
        ("{values: [1, 2], missing: {2: refused}}", "both a value and a missing code"),
        ("{type: integer, values: [low]}", "not a valid integer"),
        ("{label: Days, or weeks}", "holds a comma"),
    ],
)
def test_mistakes_in_a_codebook(item, cause):
    assert cause in only_mistake(f"items: {{x: {item}}}")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (", control: c", "", "name the comparison arm"),
        ("control: c", "control: c, arms: [t, cc]", "Did you mean `cc`?"),
        ("participant: id, ", "", "only within one wide file"),
        ("data/all.csv", "../all.csv", "inside the study folder"),
        ("visit}", "visit, wave: baseline}", "not both"),
        ("[baseline, month3]", "{baseline: , month3: {closes: soon}}", "not a length of time"),
        ("[baseline, month3]", "{baseline: , month3: {closes: 1 year}}", "Set `design.enrolled`"),
        ("[baseline, month3]", "{baseline: {late: 5 weeks, closes: 1 month}}", "comes before"),
        ("format: 1", "format: 2", "Choose from `1`"),
    ],
)
def test_mistakes_in_the_design(old, new, cause):
    assert any(cause in text for _, text in mistakes("", HEAD.replace(old, new)))


def test_a_variant_replaces_only_the_keys_that_it_names():
    body = "analyses: {a: {outcomes: y, covariates: sex, se: hc3, variants: {v: {baseline: true}}}}"
    fits = [(f.variant, f.wave, f.covariates, f.se) for f in resolve(ITEMS + body).fits]
    assert fits == [("benchmark", "month3", ("sex",), "hc3"), ("v", "month3", ("y", "sex"), "hc3")]


@pytest.mark.parametrize(
    ("name", "near"),
    [("fine_gray", None), ("sign_rank", "signed_rank"), ("cax", "cox"), ("rank", "rank_sum")],
)
def test_a_name_is_suggested_only_when_it_is_near(name, near):
    assert nearest(name, ["signed_rank", "rank_sum", "cox"]) == near
