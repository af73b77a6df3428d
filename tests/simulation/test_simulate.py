import pytest

from tests.support.studies import Study

PLAN = """
format: 1
id: planted
design:
  participant: id
  arm: group
  control: c
  arms: {c: {ratio: 2}, t: {}, u: {}}
  blocks: [site]
  enrolled: start
waves: {pre: , post: {opens: 1 month, late: 2 months, closes: 3 months}}
sources: [{file: data/roster.csv}, {file: data/pre.csv, wave: pre}, {file: data/post.csv, wave: post, date: done}]
attributes: {site: {values: [north, south]}, born: {type: date}}
items:
  y: {type: number, missing: {-9: refused}}
  q1..q4: {type: number, min: 0, max: 100}
  ever: {type: integer, min: 0, max: 1}
  times: {type: integer, min: 0, skip: {when: ever = 0, value: 0}, outliers: nonzero}
  part: {type: integer, min: 0, skip: {when: times = 0, value: 0}}
  ticks: {type: choices, values: [1, 2, 3]}
checks:
  too_many: {inconsistent: part > times, items: [part, times]}
  recanted: {never_decreases: ever}
measures: {scale: {mean: [q1..q4], reverse: [q4]}}
analyses: {main: {outcomes: [y, scale], baseline: true}}
simulation:
  participants: 6000
  effects: [{outcome: y, size: 0.5, arms: [t]}, {outcome: scale, size: -0.4}]
  variables: {y: {mean: 20, sd: 4}}
  attrition: {waves: {post: 0.2}, extra: {c: 0.1}}
"""
DIRT = "  dirt: {blank: 0.03, missing_code: 0.04, invalid: 0.05, late: 0.2, outside_window: 0.1, inconsistent: 0.1, decrease: 0.1}"


def built(new_study, plan):
    study = new_study(plan)
    study.command("simulate").succeeded()
    study.run().succeeded()
    return study


@pytest.fixture(scope="module")
def clean(new_study):
    return built(new_study, PLAN + "  dirt: {blank: 0}")


@pytest.fixture(scope="module")
def dirty(new_study):
    return built(new_study, PLAN + DIRT)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("outcome", "term", "size"),
    [("y", "t", 0.5), ("y", "u", 0), ("scale", "t", -0.4), ("scale", "u", -0.4)],
)
def test_planted_effects_are_recovered(clean, outcome, term, size):
    query = "select effect_size from results.estimates where outcome = ? and term = ?"
    # The standard error is about 0.03.
    assert clean.value(query, outcome, term) == pytest.approx(size, abs=0.1)


@pytest.mark.slow
def test_allocation_and_attrition_follow_the_plan(clean):
    arms = clean.rows(
        "select count(*), avg((not is_assessed)::int) from marts.analysis "
        "where wave = 'post' group by arm order by arm"
    )
    assert [size for size, _ in arms] == [3000, 1500, 1500]
    assert [lost for _, lost in arms] == pytest.approx([0.3, 0.2, 0.2], abs=0.035)
    assert clean.value("select bool_and(site = design_block) from marts.analysis")


@pytest.mark.slow
def test_without_dirt_answers_obey_every_rule(clean):
    statuses = clean.rows(
        "select status from marts.missingness group by status having sum(n) > 50 or status like 'in%'"
    )
    assert {status for (status,) in statuses} == {"observed", "edited", "unit_nonresponse"}


@pytest.mark.slow
def test_planted_dirt_is_found(dirty):
    def shares(item, wave):
        query = "select status, sum(n) / 6000 from marts.missingness where item = ? and wave = ? group by 1"
        return dict(dirty.rows(query, item, wave))

    planted = {"nonresponse": 0.03, "refused": 0.04, "invalid": 0.05, "observed": 0.88}
    assert shares("y", "pre") == pytest.approx(planted, abs=0.012)
    assert shares("y", "post")["outside_window"] == pytest.approx(0.075, abs=0.012)
    late = dirty.value("select avg(is_late::int) from marts.analysis where wave = 'post'")
    assert late == pytest.approx(0.15, abs=0.015)
    assert shares("part", "pre")["inconsistent"] > 0.02
    assert shares("ever", "pre")["inconsistent_over_time"] > 0.015


def test_simulated_data_is_called_so_everywhere(example):
    for export in (example.root / "data").glob("*.csv"):
        assert "trialhouse_simulated" in export.read_text().splitlines()[0]
    assert example.value("select bool_and(is_simulated) from results.estimates")
    comments = example.rows(
        "select comment from duckdb_tables() where schema_name in ('marts', 'results')"
    )
    assert all(comment.startswith("SIMULATED DATA") for (comment,) in comments)
    assert "SIMULATED DATA" in (example.root / "reports/report.html").read_text()


def test_the_seed_decides_the_files(tmp_path):
    study = Study.bundled("example", tmp_path)

    def baseline(seed):
        study.command("simulate", "--participants", "30", "--seed", seed).succeeded()
        return (tmp_path / "data/baseline.csv").read_text()

    assert baseline(0) == baseline(0) != baseline(1)
    assert 30 <= len(baseline(0).splitlines()) < 35


@pytest.mark.slow
@pytest.mark.parametrize("name", ["data/roster.csv", "data/followup_may.csv"])
def test_real_data_is_never_overwritten_or_mixed_with(tmp_path, name):
    study = Study.bundled("example", tmp_path)
    study.command("simulate").succeeded()
    study.put(name, "student\nreal\n")
    before = {path: path.read_bytes() for path in (tmp_path / "data").iterdir()}

    outcome = study.command("simulate", "--seed", "2")

    assert (outcome.status, name in outcome.err) == (2, True)
    assert {path: path.read_bytes() for path in (tmp_path / "data").iterdir()} == before
    assert "simulated, beside real exports" in study.run().err
