import pytest

from tests.support.plans import only_mistake, resolve

ITEMS = """\
attributes: {age: {}}
items: {x: {type: integer, min: 0, max: 1}, y: {}, k: {values: [a, b]}}
measures:
"""


@pytest.mark.parametrize(
    ("applies", "is_conditional"),
    [
        ("x = 1", True),
        ("month3.x = 1", True),
        ("doubled > 0", True),
        ("is_late", True),
        ("baseline.x = 1", False),
        ("baseline.doubled > 0", False),
        ("age > 14", False),
        ("older", False),
    ],
)
def test_only_what_follows_baseline_makes_a_subgroup_endogenous(applies, is_conditional):
    variables = resolve(
        ITEMS + "  doubled: {sql: 2 * x}\n  older: {sql: age > 14}\n"
        f"  m: {{sql: y, applies: {applies}}}\n  built: {{sql: m + 1}}\n"
    ).variables
    assert variables["m"].is_conditional is is_conditional
    assert variables["built"].is_conditional is is_conditional


@pytest.mark.parametrize(
    ("measure", "cause"),
    [
        ("{sql: y, applies: y + 1}", "must be true or false"),
        ("{sql: y, applies: m > 1}", "built from itself"),
        ("{sql: y, missing_when: {observed: y > 1}}", "cannot be the reason"),
        ("{sql: status(x) = 'nonrespons'}", "Did you mean `nonresponse`"),
        ("{sql: status(x + 1) = 'invalid'}", "takes one variable"),
        ("{sql: status(arm) = 'invalid'}", "has no status"),
        ("{sql: completed_years(x)}", "takes two dates"),
        ("{sum: [k, x], key: {k: c}}", "nobody can be right"),
        ("{sum: [k, x], key: {k: a}, counts_as_wrong: skipped}", "not a missing status"),
        ("{sql: y, type: date}", "a date measure cannot hold"),
        ("{sql: band = 3}\n  band: {sql: x + 1, values: [1, 2]}", "`band` is never `3`"),
    ],
)
def test_a_mistake_in_a_measure_is_named(measure, cause):
    assert cause in only_mistake(ITEMS + f"  m: {measure}\n")


def test_a_cleaning_rule_cannot_read_a_status():
    plan = "items: {x: {}, y: {skip: {when: status(x) = 'invalid', value: 0}}}"
    assert "only after cleaning" in only_mistake(plan)
