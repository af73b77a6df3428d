import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stats.measurement import factor
from stats.measurement.reliability import consistency
from stats.measurement.scoring import Scoring, score_scale
from tests.support.tolerances import CLOSED_FORM, ITERATIVE

REFERENCE = Path(__file__).parent / "scale_reference"
ANSWERS = pd.read_csv(REFERENCE / "answers.csv").assign(same=1, copy=lambda rows: rows["a1"])
R = json.loads((REFERENCE / "expected.json").read_text())
A, B, Q = ([f"{stem}{n + 1}" for n in range(size)] for stem, size in [("a", 5), ("b", 4), ("q", 5)])


def score(model, items, answers=ANSWERS, **options):
    scoring = Scoring(model, items, **{"min_answered": 1} | options)
    return score_scale(scoring, answers[items].to_numpy(float), np.full(len(answers), True))


def kept(fitted, *columns):
    return [getattr(row, column) for column in columns for row in fitted.items if row.kept]


def reasons(fitted):
    return {row.item: row.reason for row in fitted.items if not row.kept}


def with_correlations(matrix):
    noise = np.random.default_rng(1).normal(size=(200, len(matrix)))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0]
    return pd.DataFrame(white @ np.linalg.cholesky(matrix).T, columns=list("xyz"[: len(matrix)]))


@pytest.mark.parametrize(("name", "items"), [("one", A), ("two", A + B)])
def test_factors_agree_with_r_after_dropping(name, items):
    scores, fitted = score("factor", [*items, "weak", "opposed", "same"])
    assert reasons(fitted) == {"weak": "weak", "opposed": "wrong_sign", "same": "constant"}
    assert_allclose(kept(fitted, "loading"), np.ravel(R[name]["loadings"]), atol=ITERATIVE)
    assert_allclose(fitted.eigenvalues, R[name]["eigenvalues"], atol=CLOSED_FORM)
    assert_allclose(scores[0], R[name]["first"], atol=ITERATIVE)
    assert_allclose(scores[R[name]["partial_row"] - 1], R[name]["partial"], atol=ITERATIVE)


def test_a_partly_answered_scale_has_no_score_unless_allowed():
    scores, _ = score("factor", A, min_answered=5)
    assert (np.isnan(scores[:, 0]) == ANSWERS["a2"].isna()).all()


def test_irt_agrees_with_r_after_dropping():
    scores, fitted = score("irt", [*Q, "flat", "backward"])
    assert reasons(fitted).keys() == {"flat", "backward"}
    assert reasons(fitted)["backward"] == "wrong_sign"
    assert_allclose(kept(fitted, "discrimination", "difficulty"), R["irt"]["estimates"], atol=1e-4)
    assert_allclose(kept(fitted, "discrimination_se", "difficulty_se"), R["irt"]["errors"], 1e-3)
    assert_allclose(scores[:30, 0], R["irt"]["scores"], atol=1e-4)
    assert fitted.model.log_likelihood == pytest.approx(R["irt"]["log_likelihood"], abs=ITERATIVE)


def test_the_plan_sets_the_level_at_which_an_item_is_weak():
    _, fitted = score("irt", Q, discrimination_alpha=1e-30)
    assert set(reasons(fitted).values()) == {"not_significant"}
    assert fitted.model.status == "failed"


def test_a_heywood_case_is_reported():
    # One factor gives x a communality of 0.8 * 0.7 / 0.5.
    answers = with_correlations([[1, 0.8, 0.7], [0.8, 1, 0.5], [0.7, 0.5, 1]])
    _, fitted = score("factor", list("xyz"), answers)
    assert fitted.model.status == "heywood"
    assert fitted.items[0].uniqueness == pytest.approx(-0.12, abs=ITERATIVE)


def test_two_scores_load_equally_and_one_factor_is_kept():
    _, fitted = score("factor", list("xy"), with_correlations([[1, 0.36], [0.36, 1]]))
    assert kept(fitted, "loading") == pytest.approx([0.6, 0.6])
    assert "No eigenvalue is above 1" in fitted.model.note


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    assert (
        score("irt", [*Q, "twin"], ANSWERS.assign(twin=ANSWERS["q2"]))[1].model.status
        == "not_converged"
    )
    monkeypatch.setattr(factor, "MOST_ITERATIONS", 2)
    assert score("factor", A)[1].model.status == "not_converged"


@pytest.mark.parametrize(
    ("items", "rows", "cause"),
    [([*A, "copy"], 400, "exact combination"), (A, 4, "only"), (["a1", "same"], 400, "fewer than")],
)
def test_answers_that_cannot_carry_a_model_give_no_scores(items, rows, cause):
    scores, fitted = score("factor", items, ANSWERS.head(rows))
    assert scores.shape == (rows, 0)
    assert cause in fitted.model.note


@pytest.mark.parametrize("seed", range(5))
def test_varimax_keeps_communalities_and_finds_a_simple_structure(seed):
    random = np.random.default_rng(seed)
    simple = np.kron(np.eye(3), np.ones((4, 1))) * random.uniform(0.6, 0.8, (12, 1))
    rotated = factor.varimax(simple @ np.linalg.qr(random.normal(size=(3, 3)))[0])
    assert_allclose(np.sort(abs(rotated)), np.sort(simple), atol=ITERATIVE)


def test_reliability_agrees_with_psych():
    names, expected = [*A, "opposed"], R["reliability"]
    found = consistency(ANSWERS[names].to_numpy(float), names)
    scale = [found.scale.n, found.scale.alpha, found.scale.standardised_alpha]
    assert_allclose(scale, [expected[key] for key in ("n", "alpha", "standardised")], CLOSED_FORM)
    assert_allclose([row.item_rest for row in found.items], expected["item_rest"], CLOSED_FORM)
    assert_allclose([row.alpha_without for row in found.items], expected["without"], CLOSED_FORM)
    assert_allclose([e.eigenvalue for e in found.eigenvalues], expected["eigenvalues"], CLOSED_FORM)
    assert [row.item for row in found.items if row.looks_reversed] == ["opposed"]
