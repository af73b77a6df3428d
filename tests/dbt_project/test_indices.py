import numpy as np
import pandas as pd
import pytest

from tests.support.plans import only_mistake, resolve
from trialhouse.plan.canonical import canonical
from trialhouse.plan.lineage import upstream

PLAN = """
    format: 1
    id: indices
    design: {participant: id, arm: group, control: usual}
    waves: [baseline, month3]
    sources: [{file: data/all.csv, wave_column: visit}]
    items: {a: {}, b: {}, c: {}, flat: {}}
    measures:
      kling: &index {index: [a, b, c], reverse: [c]}
      anderson: &weighted {<<: *index, weighting: inverse_covariance}
      partial: {<<: *weighted, min_answered: 2}
      among: {<<: *index, applies: a > -1}
      doubled: {sql: 2 * a}
      singular: {index: [a, doubled], weighting: inverse_covariance}
      constant: {index: [a, flat]}
    analyses: {main: {outcomes: [anderson]}}
"""
ITEMS = "items: {a: {}, b: {}}\nmeasures:\n  m: "


@pytest.fixture(scope="module")
def answers():
    random = np.random.default_rng(4)
    shared = random.normal(size=(120, 1))
    values = (shared * [1, 3, -10] + random.normal(size=(120, 3)) * [1, 2, 30]).round(2)
    rows = pd.DataFrame(values, columns=list("abc")).assign(
        id=[f"p{n:02}" for n in range(60)] * 2,
        visit=np.repeat(["baseline", "month3"], 60),
        group=["usual", "new"] * 60,
        flat=[0.1, 0.7] * 60,
    )
    rows.loc[::7, "b"] = np.nan
    return rows


@pytest.fixture(scope="module")
def study(new_study, answers):
    study = new_study(PLAN, {"data/all.csv": answers.to_csv(index=False)})
    study.outcome = study.run().succeeded()
    return study


def standardised(rows):
    parts = rows[list("abc")] * [1, 1, -1]
    control = parts[rows.group == "usual"]
    return (parts - control.mean()) / control.std()


@pytest.mark.slow
@pytest.mark.parametrize("wave", ["baseline", "month3"])
def test_indices_equal_their_definitions(study, answers, wave):
    rows = answers[answers.visit == wave]
    z = standardised(rows)
    weights = np.linalg.inv(z.dropna().cov()).sum(axis=1)
    expected = {
        "kling": z.mean(axis=1, skipna=False),
        "anderson": z @ weights / weights.sum(),
        "partial": z.fillna(0) @ weights / (z.notna() @ weights),
        "among": standardised(rows[rows.a > -1]).mean(axis=1, skipna=False).reindex(rows.index),
    }
    found = study.frame(f"from marts.analysis where wave = '{wave}' order by participant_id")
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, atol=1e-12)
    query = "select weight from results.index_parts where measure = 'anderson' and wave = ?"
    np.testing.assert_allclose(np.ravel(study.rows(query, wave)), weights / weights.sum())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("measure", "cause"), [("singular", "follows from the others"), ("constant", "no spread")]
)
def test_an_index_that_cannot_be_made_says_why(study, measure, cause):
    query = "select distinct status from marts.measure_values where measure = ?"
    assert study.rows(query, measure) == [("not_scored",)]
    assert cause in " ".join((study.outcome.out + study.outcome.err).split())


@pytest.mark.slow
def test_an_index_is_explained(study):
    story = study.command("explain", "--participant", "p01", "--measure", "anderson").succeeded()
    assert "a is standardised by the mean" in story.out
    sql = study.command("explain", "--measure", "anderson").succeeded().out
    assert "inverse_covariance_weights" in sql
    assert "macros.scale_index" in sql


def test_a_lock_holds_the_weighting_but_not_the_order_of_parts():
    def locked(measure):
        return canonical(resolve(ITEMS + measure))

    assert locked("{index: [a, b]}") == locked("{index: [b, a], weighting: equal}")
    assert locked("{index: [a, b]}") != locked("{index: [a, b], weighting: inverse_covariance}")
    assert ("b", "month3") in upstream(resolve(ITEMS + "{index: [a, b]}"), [("m", "month3")])


def test_only_an_index_has_a_weighting():
    mistake = only_mistake(ITEMS + "{mean: [a, b], weighting: inverse_covariance}")
    assert "`weighting` is for `index`" in mistake
