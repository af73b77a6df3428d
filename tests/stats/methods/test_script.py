"""A study's own scripts. Expected values are by hand, or from R's qt and pt."""

import shutil
import time
from dataclasses import replace
from textwrap import dedent

import numpy as np
import pytest

from flows.estimation.fits import fit_with_output, in_this_process
from flows.speedups.fit_cache import FitCache
from stats.result_rows import Estimate
from stats.sample import Baseline
from stats.scripts import process
from tests.support.fits import sample_of
from tests.support.plans import only_mistake
from trialhouse.errors import UsageError
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder
from trialhouse.study.own_models import require_models

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")

PLAN = """\
format: 1
id: test
design: {participant: id, arm: arm_code, control: c}
waves: [baseline, m3, m6]
sources: [{file: data/all.csv, wave_column: visit}]
attributes: {x: {}, k: {type: category}}
items: {y: {}, z: {}, b: {type: integer, min: 0, max: 1}}
analyses:
  a: {outcomes: %s, waves: %s, method: script, script: "scripts/%s:fit", %s}
"""
MEANS = """
def fit(sample, task):
    means = sample.groupby("arm").outcome.mean()
    for arm in task["treatments"]:
        yield {"term": arm, "estimate": means[arm] - means[task["control"]], "std_error": 2}
"""
SAMPLE = sample_of([1, 3, 2, 4, 5, 9, 8, 14], [0, 0, 0, 0, 1, 1, 1, 1], x=[0, 1] * 4)


class Given:
    def __init__(self, sample):
        self.sample = sample

    def samples(self, numbers):
        return ((number, self.sample) for number in sorted(numbers))


@pytest.fixture
def fitted(tmp_path):
    def fitted(
        text, keys="", file="s.py", sample=SAMPLE, y="y", waves="m3", fitter=in_this_process
    ):
        (tmp_path / "scripts").mkdir(exist_ok=True)
        (tmp_path / "scripts" / file).write_text(dedent(text).lstrip("\n"), "utf-8")
        (tmp_path / "plan.yml").write_text(PLAN % (y, waves, file, keys), "utf-8")
        resolved = load_plan(tmp_path / "plan.yml")
        resolved = replace(resolved, fits=[replace(fit, balance=()) for fit in resolved.fits])
        rows = fit_with_output(Given(sample), resolved, fitter)
        return [row for row in rows if isinstance(row, Estimate)]

    return fitted


def test_it_is_called_within_each_level_and_for_each_contrast(fitted):
    three = replace(sample_of([1, 3, 5, 9, 10, 20], [0, 0, 1, 1, 2, 2]), arms=["c", "t", "u"])
    three = replace(three, baseline={"x": Baseline(np.array([0.0, 1] * 3), np.zeros(6, bool))})
    rows = fitted(MEANS, "contrasts: [pairwise, pooled], median_splits: x", sample=three)
    found = {(row.term, row.subgroup): row.estimate for row in rows}
    assert [found[term, None] for term in ("t", "u", "u - t", "pooled")] == [5, 13, 8, 9]
    assert (found["t", "x = low"], found["u - t", "x = high"]) == (4, 11)
    assert (rows[0].n, rows[0].n_treatment, rows[0].verdict) == (6, 2, "significant")
    assert (rows[0].ci_low, rows[0].p_value) == pytest.approx((1.080072, 0.01241933))
    assert "scripts/s.py:fit" in rows[0].note


def test_a_margin_is_tested_with_the_error_not_with_the_scripts_own_p(fitted):
    text = MEANS.replace('"std_error": 2', '"std_error": 2, "df": 10, "p_value": 0.9')
    (row,) = fitted(text, "alternative: higher, margin: 2.5")
    assert row.p_value == pytest.approx(0.03669402)


def test_a_binary_outcomes_estimate_must_be_able_to_be_a_share(fitted):
    assert "on another scale" in fitted(MEANS, y="b")[0].warning


def test_each_wrong_shape_fails_its_own_fit_and_quotes_nothing(fitted, tmp_path):
    good = {"term": "t", "estimate": 1, "std_error": 1}
    shapes = [
        *(None, [], [1], [good, good], [good | {"term": "P017"}], [good | {"estimate": "P017"}]),
        *([good | {"estimate": np.nan}], [good | {"std_error": -1}], [good | {"p_value": 1.2}]),
        *([good | {"df": 0}], [good | {"ci_low": 1}], [good | {"ci_low": 2, "ci_high": 1}]),
        *([{"term": "t", "estimate": 1}], {"term": "t", "estimate": 1, "p_value": 0.5}),
    ]
    size = len(shapes)
    sample = sample_of(np.repeat(range(size), 2), [0, 1] * size, x=np.repeat(range(size), 2))
    sample.baseline["k"] = replace(sample.baseline["x"], levels=list(map(str, range(size))))
    text = f"nan = float('nan')\ndef fit(sample, task):\n  return {shapes}[int(sample.outcome[0])]"
    _, *wrong, right = fitted(text, "subgroups: k", sample=sample)
    for row in wrong:
        assert (row.status, row.estimate) == ("not_estimable", None)
        assert "scripts/s.py:2 returned the wrong shape" in row.note and "P017" not in row.note
    assert (right.p_value, right.ci_low, right.verdict) == (0.5, None, "not_significant")
    assert "P017" in (tmp_path / ".trialhouse/script_output.txt").read_text()


@pytest.mark.parametrize(
    ("file", "fault"),
    [
        ("s.py", "raise ValueError('P017')"),
        pytest.param("s.py", "print('P017'); raise SystemExit", marks=pytest.mark.slow),
        pytest.param("s.py", "print('P017'); __import__('os').abort()", marks=pytest.mark.slow),
        pytest.param("s.py", "print('P017'); __import__('time').sleep(99)", marks=pytest.mark.slow),
        pytest.param("s.R", "stop('P017')", marks=needs_r),
        pytest.param("s.R", "{print('P017'); Sys.sleep(99)}", marks=[needs_r, pytest.mark.slow]),
        pytest.param("s.R", "{print('P017'); repeat sum(1)}", marks=[needs_r, pytest.mark.slow]),
    ],
)
def test_a_failure_names_its_line_and_the_next_fit_goes_on(fitted, tmp_path, capfd, file, fault):
    text = {
        "s.py": "def fit(sample, task):\n  if task['outcome'] == 'y':\n    %s\n"
        "  return {'term': 't', 'estimate': 1, 'std_error': 1}",
        "s.R": "fit <- function(sample, task) {\n  if (task$outcome == 'y') {\n    %s\n  }\n"
        "  data.frame(term = 't', estimate = 1, std_error = 1, df = NA)\n}",
    }[file]
    failed, made = fitted(text % fault, "time_limit: 1", file, y="[y, z]")
    assert (failed.status, made.status) == ("not_estimable", "ok")
    assert f"scripts/{file}:3" in failed.note and "P017" not in str(vars(failed))
    assert "P017" in (tmp_path / ".trialhouse/script_output.txt").read_text()
    assert capfd.readouterr() == ("", "")
    assert [each.name for each in (tmp_path / ".trialhouse").iterdir()] == ["script_output.txt"]


@pytest.mark.slow
def test_a_script_that_has_hung_is_not_waited_for_again(fitted, monkeypatch):
    monkeypatch.setattr(process, "_SECONDS_AFTER_A_HANG", 0.1)
    started = time.monotonic()
    rows = fitted("def fit(*_):\n  while True: pass", "time_limit: 1", y="[y, z]", waves="[m3, m6]")
    assert [row.notes[0].values.get("seconds") for row in rows] == [1, 0.1, 0.1, None]
    assert all("scripts/s.py:2" in row.note for row in rows)
    assert time.monotonic() - started < 20


@pytest.mark.parametrize("file", ["s.py", pytest.param("s.R", marks=needs_r)])
def test_what_a_script_is_given(fitted, tmp_path, file):
    text = {
        "s.py": """
            import random
            import helper
            def fit(sample, task):
                helper.calls.append(1)
                assert len(helper.calls) == 1
                assert task["covariates"] == ["x", "x_missing", "k_b_c"]
                assert task["parameters"] == {"a": [0.1, 2], "b": True, "c": "007", "d": 'é"\\\\'}
                assert list(sample.participant_id[:2]) == ["p0", "p1"]
                assert sample.design_block.isna().all() and len(sample) == 16
                for wave in ("m3", "m6"):
                    yield {"term": "t", "wave": wave, "estimate": random.random(), "std_error": 1}
            """,
        "s.R": """
            source("helper.R")
            fit <- function(sample, task) {
              stopifnot(!exists("called"), task$covariates == c("x", "x_missing", "k_b_c"))
              called <<- helped
              stopifnot(identical(task$parameters, list(a = c(0.1, 2), b = TRUE, c = "007", d = '\\u00e9"\\\\')))
              stopifnot(sample$participant_id[2] == "p1", is.na(sample$design_block), nrow(sample) == 16)
              data.frame(term = "t", wave = unique(sample$wave), estimate = runif(2), std_error = 1)
            }
            """,
    }[file]
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts/helper.py").write_text("calls = []")
    (tmp_path / "scripts/helper.R").write_text("helped <- TRUE")
    baseline = {
        "x": Baseline(np.arange(8.0), np.arange(8) == 3),
        "k": Baseline(np.arange(8.0) % 2, np.zeros(8, bool), ["a", "b c"]),
    }
    labels = {"participant_id": np.array([f"p{n}" for n in range(9)])}
    keys = "covariates: [x, k], repeated: by_wave, "
    keys += "parameters: {a: [0.1, 2], b: true, c: 007, d: 'é\"\\'}"
    sample = replace(SAMPLE, baseline=baseline, labels=labels)
    rows = fitted(text, keys, file, sample, y="[y, z]", waves="[m3, m6]")
    assert [(row.wave, row.status, row.n) for row in rows] == [("m3", "ok", 8), ("m6", "ok", 8)] * 2
    # The first draws after random.seed(1), and after set.seed(1).
    first = {"s.py": 0.13436424411240122, "s.R": 0.2655086631421}[file]
    assert rows[0].estimate == rows[2].estimate == pytest.approx(first)


class Kept(dict):
    read, write = dict.get, dict.__setitem__


def test_the_cache_goes_by_content_and_keeps_no_failure(fitted, monkeypatch):
    cache = FitCache(Kept(), 1)
    fitter = cache.around(in_this_process)
    texts = (MEANS, MEANS, MEANS.replace(": 2", ": 3"))
    assert [fitted(text, fitter=fitter)[0].std_error for text in texts] == [2, 2, 3]
    monkeypatch.setenv("PATH", "")
    assert "needs Rscript" in fitted("", file="s.R", fitter=fitter)[0].note
    assert (cache.reused, len(cache.cache)) == (1, 2)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("method: script", "needs `script`"),
        ("script: 'scripts/a.py:fit'", "has no effect unless"),
        ("method: script, script: scripts/a.py", "file and its function"),
        ("method: script, script: 'scripts/../../a.py:fit'", "inside the study"),
        ("method: script, script: '/tmp/a.py:fit'", "inside the study"),
    ],
)
def test_mistakes(keys, said):
    assert said in only_mistake(f"items: {{y: {{}}}}\nanalyses: {{a: {{outcomes: y, {keys}}}}}")


def test_a_missing_file_is_named(tmp_path):
    (tmp_path / "plan.yml").write_text(PLAN % ("y", "m3", "s.py", ""))
    with pytest.raises(UsageError, match=r"scripts/s\.py, but there is no such file"):
        require_models(StudyFolder(tmp_path), load_plan(tmp_path / "plan.yml").plan)


@pytest.mark.parametrize("figures", ['"std_error": 0.5', '"p_value": 0.2'])
def test_an_estimate_on_a_log_scale_is_a_ratio(fitted, figures):
    script = 'def fit(sample, task):\n    yield {"term": "t", "estimate": 0.6931471805599453, "scale": "%s", %s}\n'
    (row,) = fitted(script % ("log_odds_ratio", figures), y="b")
    assert (row.scale, row.ratio) == ("log_odds_ratio", pytest.approx(2))
    assert "shares" not in row.note
    (row,) = fitted(script % ("odds", figures), y="b")
    assert (row.status, "`scale` is none of" in row.note) == ("not_estimable", True)
