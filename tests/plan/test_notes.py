import pytest

from tests.support.plans import HEAD, only_mistake, resolve
from trialhouse.plan.canonical import canonical
from trialhouse.plan.dbt_input import dbt_input
from trialhouse.plan.notes import Reliance

WINDOWED = (
    HEAD.replace("control: c", "control: c, enrolled: day, blocks: [site]")
    .replace("[baseline, month3]", "{baseline: {}, month3: {late: 4 months, closes: 5 months}}")
    .replace("wave_column: visit", "wave_column: visit, date: done")
)
PLAN = """\
attributes: {age: {}}
items: {a: {outliers: true}, b: {}}
measures: {score: {sql: 2 * a}, old: {sql: age > 15}}
analyses:
  main:
    outcomes: [score, b]
    iptw_above: 0.05
    subgroups: [old]
    variants:
      on_time: {exclude: [late]}
      trimmed: {exclude: [outlier]}
      lin: {method: lin}
      never: {iptw_above: 0.9}
"""
VARIANTS = {"benchmark", "on_time", "trimmed", "lin", "never"}


def noted(about):
    return PLAN + f"notes: {{n: {{kind: assumption, text: Ours, about: '{about}'}}}}"


@pytest.mark.parametrize(
    ("about", "variants", "outcomes"),
    [
        ("items.a", VARIANTS, {"score"}),
        ("waves.month3.closes", VARIANTS, {"score", "b"}),
        ("waves.month3.late", {"on_time"}, {"score", "b"}),
        ("items.*.outliers", {"trimmed"}, {"score"}),
        ("analyses.*.iptw_above", {"benchmark", "on_time", "trimmed"}, {"score", "b"}),
        ("analyses.main.variants.lin", {"lin"}, {"score", "b"}),
        ("analyses.main", VARIANTS, {"score", "b"}),
        ("measures.old", set(), set()),
        ("analyses.main.subgroups", set(), set()),
    ],
)
def test_a_note_reaches_what_is_made_from_its_part(about, variants, outcomes):
    resolved = resolve(noted(about), WINDOWED)
    reliance = Reliance(resolved)
    marked = {(fit.variant, fit.outcome) for fit in resolved.fits if reliance.of_fit(fit) == [1]}
    assert marked == {(variant, outcome) for variant in variants for outcome in outcomes}


@pytest.mark.parametrize("about", ["attributes.age", "analyses.main.subgroups"])
def test_a_subgroups_rows_also_rest_on_its_variable(about):
    resolved = resolve(noted(about), WINDOWED)
    assert Reliance(resolved).of_fit(resolved.fits[0], "old") == [1]


def test_notes_change_neither_the_lock_nor_the_cleaning():
    plain, annotated = resolve(PLAN, WINDOWED), resolve(noted("items.a"), WINDOWED)
    assert canonical(plain) == canonical(annotated)
    assert dbt_input(plain) == dbt_input(annotated)


def test_a_note_on_no_part_is_a_mistake():
    assert "Did you mean `score`" in only_mistake(noted("measures.scor.sql"), WINDOWED)
    assert "no part of this plan" in only_mistake(noted("analyses.*.gate"), WINDOWED)


@pytest.mark.parametrize(
    ("per_participant", "report", "cause"),
    [
        ("false", "{lists: {events: [what]}}", "add it to `report.free_text`"),
        ("true", "{lists: {events: [what]}, free_text: what}", "not a log of the project"),
    ],
)
def test_a_list_needs_leave_to_quote(per_participant, report, cause):
    log = f"{{file: e.csv, per_participant: {per_participant}, fields: {{what: {{type: text}}}}}}"
    assert cause in only_mistake(f"logs: {{events: {log}}}\nreport: {report}")
