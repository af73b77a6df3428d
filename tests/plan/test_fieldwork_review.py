"""Mistakes in logs, screening, windows and measures of implementation."""

import pytest

from tests.support.plans import only_mistake, resolve

LOG = "logs: {s: {file: s.csv, fields: {minutes: {type: integer}, kind: {values: [a, b]}}, %s}}\n"
ITEMS = "items: {y: {type: integer, min: 1, max: 5}, free: {}}\n"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (LOG % "summaries: {n: {sum: minuts}}", "Did you mean `minutes`?"),
        (LOG % "summaries: {n: {count: minutes}}", "`count` takes a condition"),
        (LOG % "summaries: {n: {any: kind = 'c'}}", "`kind` is never `c`"),
        (LOG % "summaries: {n: {max: logged_on}}", "not a field or score of `s`"),
        (LOG % "summaries: {n: {count: true, span: wave}}", "give the log a `wave_column`"),
        (LOG % "summaries: {y: {count: true}}" + ITEMS, "is taken by another variable"),
        (LOG % "scores: {a: {sql: b + 1}, b: {sql: minutes}}", "`b` is not known here"),
        (LOG % "one_row_per: [knid]", "Did you mean `kind`?"),
        (LOG % "label: S" + "screening: {file: a.csv, fields: {kind: {}}}", "another type"),
        ("screening: {file: a.csv, criteria: {a: {amended: {2020-01-01: true}}}}", "its `date`"),
        ("corrections: {file: ../c.csv}", "inside the study folder"),
        ("status_codes: {invalid: bad}", "is not a missing code"),
        ("status_codes: {invalide: .i}", "Did you mean `invalid`?"),
        (ITEMS + "modes: {item: y}", "must be a category"),
        ("items: {a: {max: 1}, b: {from_previous: {2: 0}}}", "outside the codebook of `a`"),
        (ITEMS + "implementation: {x: {ticked: y}}", "not a select-all item"),
        (LOG % "label: S" + "implementation: {x: {log: s, value: kind}}", "has no mean"),
    ],
)
def test_mistakes(body, cause):
    assert cause in only_mistake(body)


def test_only_a_summary_from_before_randomisation_can_be_a_covariate():
    analysis = ITEMS + "analyses: {a: {outcomes: [y], covariates: [n]}}\n"
    assert "randomisation" in only_mistake(LOG % "summaries: {n: {count: true}}" + analysis)
    screening = "screening: {file: a.csv, summaries: {n: {count: true}}}\n"
    assert resolve(screening + analysis).fits[0].covariates == ("n",)
