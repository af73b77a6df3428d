"""Numbers on the wrong scale, or with the wrong sign, are refused or warned of."""

import math

import pytest

from tests.support.plans import HEAD, only_mistake, resolve
from trialhouse.plan.canonical import canonical, unhashed

ITEMS = """
attributes: {weight: {after_baseline: true}, dose: {min: 0, max: 1, after_baseline: true}}
items:
  b: {type: integer, min: 0, max: 1, favourable: lower}
  y: {min: 0, max: 10, favourable: higher}
  t: {waves: [month3]}
"""
THREE_WAVES = HEAD.replace("month3]", "month3, month6]")


def plan(keys, more=""):
    return f"{ITEMS}{more}\nanalyses: {{a: {{{keys}}}}}"


def warnings(keys, more=""):
    return [each.cause for each in resolve(plan(keys, more)).warnings]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("outcomes: b, alternative: lower, margin: 5", "write `margin: 0.05`"),
        ("outcomes: b, method: chi_squared, alternative: lower, margin: 1", "100 percentage"),
        ("outcomes: y, alternative: higher, margin: -10", "runs from 0 to 10"),
        ("outcomes: y, method: paired_t, alternative: higher, margin: -20", "runs from 0 to 10"),
        ("outcomes: y, alternative: higher, margin_ratio: 0.8", "not a ratio"),
        ("outcomes: b, method: logit, margin: 0.2, margin_ratio: 1.2", "give one of"),
        ("outcomes: y, alpha: 5", "write `0.05`"),
        ("outcomes: y, alpha: 2.5%", "write `0.025`"),
    ],
)
def test_an_impossible_number_is_refused(keys, cause):
    assert cause in only_mistake(plan(keys))


COX = "outcomes: t, method: cox, event: b, "


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (COX + "alternative: lower, margin: 1.3", "a hazard ratio of 3.67"),
        (COX + "alternative: lower, margin: 1.1", "`margin_ratio`"),
        (COX + "alternative: lower, margin: 1300", "`margin_ratio`"),
        (COX + "alternative: lower, margin_ratio: 130", "too wide"),
        (COX + "alternative: higher", "can show no benefit"),
        ("outcomes: y, method: ordinal, alternative: higher, margin: 0.8", "`margin_ratio`"),
        ("outcomes: y, alternative: higher, margin: 2", "write `margin: -2`"),
        ("outcomes: y, margin: -2", "add `alternative`"),
        ("outcomes: y, alpha: 0.95", "write `alpha: 0.05`"),
        (
            "outcomes: b, alternative: lower, margin: 0.05, variants: {v: {method: logit}}",
            "5 percentage points becomes an odds ratio of 1.05",
        ),
        ("outcomes: b, missing_outcomes: impute, imputation: {shifts: 10}", "leaves its range"),
        ("outcomes: y, missing_outcomes: impute, imputation: {shifts: 1}", "change their sign"),
        ("outcomes: y, method: iv, received: dose, thresholds: 80", "runs from 0 to 1"),
        ("outcomes: y, prior: {sd: 0.1, thresholds: [5]}", "standard deviations"),
        ("outcomes: b, prior: {mean: -0.1, sd: 0.1}", "write it as positive"),
        ("outcomes: y, where: dose >= 80", "the same for everyone"),
    ],
)
def test_a_likely_slip_is_warned_of(keys, cause):
    (warning,) = warnings(keys)
    assert cause in warning


@pytest.mark.parametrize("margin", ["margin: 0.262", "margin: 0.693", "margin_ratio: 3"])
def test_a_sound_margin_is_not(margin):
    assert warnings(f"{COX}alternative: lower, {margin}") == []


def test_a_window_in_days_for_months_is_warned_of():
    head = HEAD.replace("[baseline, month3]", "{baseline: {}, month3: {closes: 4 days}}")
    head = head.replace("control: c", "control: c, enrolled: on").replace("visit", "v, date: d")
    (warning,) = resolve(ITEMS, head).warnings
    assert warning.cause == "`4 days` is early for `month3`. Check its unit."


def test_either_margin_in_a_variant_replaces_both():
    keys = "alternative: lower, margin_ratio: 1.3, variants: {v: {margin: 0.1}, w: {ties: efron}}"
    margins = [fit.margin for fit in resolve(plan(COX + keys)).fits]
    assert margins == [math.log(1.3), 0.1, math.log(1.3)]


@pytest.mark.parametrize(
    ("outcome", "waves"),
    [
        ("weight", ["month6"]),
        ("kg", ["month6"]),
        ("early", ["month3"]),
        ("y", ["month3", "month6"]),
    ],
)
def test_an_outcome_with_one_value_is_fitted_once_and_keeps_its_hash(outcome, waves):
    more = "measures: {kg: {sql: weight / 1000}, early: {sql: month3.y - baseline.y}}"
    once, each = (
        resolve(plan(f"outcomes: {outcome}{keys}", more), THREE_WAVES)
        for keys in ("", ", waves: [month3, month6]")
    )
    assert [fit.wave for fit in once.fits] == waves
    assert canonical(once) == canonical(each)
    assert (unhashed(once.fits[-1]) != unhashed(each.fits[-1])) == (len(waves) == 1)


def test_a_gate_finds_an_outcome_that_is_fitted_once():
    body = ITEMS + "analyses: {a: {outcomes: weight}, b: {outcomes: y, gate: a}}"
    assert len(resolve(body, THREE_WAVES).fits) == 3
