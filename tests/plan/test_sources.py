"""The keys for other teams' files, and messages that lead somewhere."""

import re

import pytest

from tests.support.plans import HEAD, only_mistake, resolve
from trialhouse.plan.mistakes import PlanError

START = HEAD.rpartition("sources")[0]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("wide: {month3: score_3}", "with `{item}` once"),
        ("wide: {month3: {item}}", "write a pattern in quotes"),
        ('wide: {month4: "{item}"}', "Did you mean `month3`?"),
        ('wide: {baseline: "{item}", month3: "{item}"}', "two waves have the same pattern"),
        ('wave: month3, wide: {month3: "{item}"}', "`wave` or `wide`, not both"),
        ('wide: {month3: "{item}"}, columns: {baseline.x: y}', "not a wave of `wide`"),
        ("duplicates: latest", "Name its column with `date`"),
        ("where: n + 1", "must be true or false"),
        ("where: n in (select 1)", "no statement, subquery"),
        ("where: getenv(n) = 'a'", "not a function that a plan may call"),
    ],
)
def test_a_mistake_in_a_source(keys, cause):
    assert cause in only_mistake(f"sources: [{{file: a.csv, {keys}}}]", START)


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("{values: [1], other: 1}", "`type: choices`"),
        ("{type: choices, values: [1], other: 9}", "not in `values`"),
        ("{after_baseline: true}", "for attributes"),
        ("{type:\u00a0integer}", "Column 18 holds a no-break space"),
    ],
)
def test_a_mistake_in_an_item(item, cause):
    assert cause in only_mistake(f"items: {{x: {item}}}")


@pytest.mark.parametrize("is_after", [True, False])
def test_a_sample_on_what_came_after_baseline_is_endogenous(is_after):
    body = f"""
        attributes: {{left: {{after_baseline: {is_after}}}}}
        items: {{y: }}
        measures: {{stayed: {{sql: left = 0}}}}
        populations: {{completers: left = 0}}
        analyses:
          a: {{outcomes: [y], population: completers}}
          b: {{outcomes: [y], where: stayed = 1}}
        """
    assert [fit.is_endogenous for fit in resolve(body).fits] == [is_after] * 2
    if is_after:
        assert "after baseline" in only_mistake(body + "  c: {outcomes: [y], covariates: [left]}")


@pytest.mark.parametrize(
    "item",
    [
        "values: {0: never, 1: often}",
        "type: choices, values: [a, b]",
        "type: date",
        "type: category",
    ],
)
def test_the_hint_for_an_outcome_that_is_no_number_passes(item):
    body = f"items: {{x: {{{item}}}}}\n"
    (hint,) = re.findall("`({sql.*})`", only_mistake(body + "analyses: {a: {outcomes: [x]}}"))
    assert resolve(body + f"measures: {{m: {hint}}}\nanalyses: {{a: {{outcomes: [m]}}}}").fits


@pytest.mark.parametrize(
    ("body", "keys"),
    [
        ("populations: {some: nobody = 1}", ": populations.some: "),
        ("items: {q1..q3: {min: low}}", ": items.q1..q3.min: "),
    ],
)
def test_keys_are_named_as_they_were_written(body, keys):
    with pytest.raises(PlanError, match=re.escape(keys)):
        resolve(body)
