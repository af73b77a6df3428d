"""Reusing fits changes no result, whatever is edited."""

import copy
import json
import os
import random
import shutil
import time
from contextlib import contextmanager
from datetime import date, timedelta
from functools import partial
from itertools import starmap
from unittest.mock import patch

import duckdb
import pytest

from flows.dbt.manifest import parse
from flows.dbt.process import options
from flows.estimation.fits import TABLES, estimate_rows
from flows.runs.receipt import last_receipt, up_to_date
from flows.speedups.fit_cache import FitCache
from flows.speedups.preview import edited, with_samples
from flows.speedups.reuse import checking_hash
from stats.fitting.dispatch import fit_sample
from tests.support import warm_dbt
from tests.support.studies import Study
from trialhouse.plan import load_plan
from trialhouse.study.cache import Cache, caching
from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import building, files_in

FEW = {"replications": 40}
PLAN = {
    "format": 1,
    "id": "edited",
    "synthetic": True,
    "design": {"participant": "id", "arm": "arm", "control": "c", "blocks": ["site"]},
    "waves": ["w0", "w1", "w2"],
    "sources": [{"file": f"data/w{n}.csv", "wave": f"w{n}"} for n in range(3)],
    "attributes": {"age": {"type": "integer"}, "sex": {"type": "category"}},
    "items": {
        **{name: {"type": "integer", "min": 0, "max": 99} for name in "yz"},
        "took": {"type": "integer", "min": 0, "max": 1},
    },
    "analyses": {
        "main": {"outcomes": ["y"], "adjust": "holm", "prior": {"sd": 0.2}, **FEW},
        "drawn": {"outcomes": ["y", "z"], "waves": ["w1"], "adjust": "romano_wolf", **FEW},
        "gated": {"outcomes": ["z"], "gate": "main", "subgroups": ["sex"], **FEW},
        "mixed": {"outcomes": ["y"], "method": "mixed", "repeated": "by_wave"},
        "bounds": {"outcomes": ["y"], "waves": ["w2"], "method": "lee_bounds", **FEW},
        "complier": {"outcomes": ["z"], "waves": ["w1"], "method": "iv", "received": "took"},
        "filled": {"outcomes": ["z"], "waves": ["w2"], "missing_outcomes": "impute", "imputation": {"draws": 3}},
        "paired": {"outcomes": ["y"], "waves": ["w1"], "method": "paired_t"},
    },
}  # fmt: skip
LINEAR = ["main", "drawn", "gated"]
CHOICES = {
    "outcomes": (["main", "drawn"], [["y"], ["y", "z"], ["z", "y", "took"]]),
    "covariates": ([*LINEAR, "mixed", "complier", "filled"], [[], ["age"], ["sex", "age"], ["took"]]),
    "where": (list(PLAN["analyses"]), ["age > 13", "sex = 'f'", "age is not null"]),
    "adjust": (LINEAR, ["none", "holm", "bh", "romano_wolf"]),
    "alpha": (LINEAR, [0.05, 1e-9, 0.5]),
    "se": (LINEAR, ["hc1", "hc3"]),
    "test": (["gated"], ["wald", "randomisation"]),
    "replications": (["drawn", "bounds"], [40, 60]),
    "fill": (LINEAR, ["mean", "median"]),
    "balance": (LINEAR, [[], ["sex"], ["z"]]),
    "variants": (LINEAR, [{}, {"plain": {"blocks": False}}]),
}  # fmt: skip


def exports():
    draw, people = random.Random(1), range(60)
    files = {}
    for wave in range(3):
        rows = [
            {
                "id": f"p{n:02}",
                "arm": "ct"[n % 2],
                "site": "ab"[n // 30],
                "age": "" if n % 11 == 0 else 12 + n % 7,
                "sex": "fm"[n // 2 % 2],
                "y": draw.randint(0, 9) + 3 * (n % 2) * bool(wave),
                "z": draw.randint(0, 9),
                "took": int(draw.random() < 0.2 + 0.6 * (n % 2)),
            }
            for n in people
        ]
        files[f"data/w{wave}.csv"] = [row for row in rows if not wave or draw.random() > 0.1]
    return files


def as_csv(rows):
    return "\n".join(",".join(map(str, each)) for each in [rows[0], *map(dict.values, rows)]) + "\n"


def edit_plan(plan, draw):
    key = draw.choice(list(CHOICES))
    names, values = CHOICES[key]
    analysis = plan["analyses"][draw.choice([name for name in names if name in plan["analyses"]])]
    analysis[key] = draw.choice([each for each in values if each != analysis.get(key)])


def outputs(study):
    tables = [study.rows(f"from results.{name}") for name in (*TABLES, "quality_checks")]
    return tables, {file.name: file.read_bytes() for file in study.root.glob("reports/figures/*")}


def reused(outcome):
    (line,) = (each for each in outcome.progress if each.startswith("Estimate:") and "done" in each)
    return int(line.partition("(")[2].split()[0]), int(line.split()[3])


@pytest.fixture(scope="module")
def first(new_study):
    study = new_study(json.dumps(PLAN), {name: as_csv(rows) for name, rows in exports().items()})
    assert reused(study.run().succeeded()) == (0, 12)
    return study


@pytest.fixture
def study(first, tmp_path):
    return Study(shutil.copytree(first.root, tmp_path / "study"))


WINDOWS = {
    "design": PLAN["design"] | {"enrolled": "start"},
    "waves": {"w0": {}, "w1": {}, "w2": {"opens": "10 days", "closes": "30 days"}},
    "analyses": {name: PLAN["analyses"][name] for name in LINEAR},
    "sources": [*PLAN["sources"][:2], PLAN["sources"][2] | {"date": "done"}],
}
# It would grow if it found its own table of the last run.
OWN_MODEL = """
    {{ config(materialized='incremental') }}
    select sum(y) * any_value(price) as cost
    from {{ ref('analysis') }}, read_csv('{{ env_var("TRIALHOUSE_STUDY") }}/prices.csv')
"""


@pytest.fixture
def set_zone():
    """Moves the real clock of Python and DuckDB alike. The date differs across the date line."""

    def move(zone):
        os.environ["TZ"] = zone
        time.tzset()

    with patch.dict(os.environ):
        yield move
    time.tzset()


@pytest.fixture
def warm_own_models(monkeypatch):
    """dbt in this process, which parses again only when the model's text is new."""
    manifests = {}

    @contextmanager
    def dbt_for(study):
        if (text := (study.models / "costs.sql").read_text()) not in manifests:
            with warm_dbt._environment(study.root):
                manifests[text] = parse(options(study.workspace)).result
        with patch.object(warm_dbt, "_parsed", lambda: manifests[text]):
            yield warm_dbt._WarmDbt(study)

    monkeypatch.setattr("tests.support.studies.warm_dbt_for", dbt_for)


def everything(study):
    names = ("study.costs", "marts.analysis", "marts.follow_up", "marts.attrition")
    tables = [study.rows(f"from {name} order by all") for name in (*names, "results.deviations")]
    return tables, outputs(study)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the time zone cannot be set")
def test_after_any_edits_a_run_gives_what_force_gives(tmp_path, set_zone, warm_own_models):
    """EDITS_SEED draws other edits, in another order."""
    draw = random.Random(int(os.environ.get("EDITS_SEED", 19)))
    plan, files, as_of = copy.deepcopy(PLAN | WINDOWS), exports(), []
    set_zone("Etc/GMT+12")
    today = date.today()
    for rows in files.values():
        for row in rows:
            row |= {"start": today - timedelta(30), "done": today - timedelta(5)}
    own = {"models/costs.sql": OWN_MODEL, "prices.csv": "price\n2\n"}
    texts = {name: as_csv(rows) for name, rows in files.items()} | own
    study = Study.write(tmp_path / "study", json.dumps(plan), texts)
    study.run().succeeded()
    assert study.value("select count(*) from marts.follow_up where status = 'due'")

    def edit(kind):
        if kind == "plan":
            edit_plan(plan, draw)
            # That edit may only spell out a default. This one costs a fit.
            plan["analyses"]["main"]["where"] = f"age > {draw.randint(14, 15)}"
            study.put("plan.yml", json.dumps(plan))
        elif kind == "export":
            name = draw.choice(["data/w1.csv", "data/w2.csv"])
            draw.choice(files[name])[draw.choice("yz")] += 1
            study.put(name, as_csv(files[name]))
        elif kind == "model":
            study.put("models/costs.sql", OWN_MODEL.replace("sum", draw.choice(["min", "max"])))
        elif kind == "model's file":
            study.put("prices.csv", f"price\n{draw.randint(3, 99)}\n")
        elif kind == "lock":
            study.command("lock").succeeded()
        elif kind == "as of":
            as_of[:] = ["--as-of", str(today - timedelta(draw.randint(1, 4)))]
        else:
            set_zone("Etc/GMT-14")

    # A missed edit would hide behind any other, so those likeliest to be missed come first.
    rounds = [["clock", "plan", "lock"], ["model's file", "model", "export", "as of"]]
    for number, kinds in enumerate(rounds):
        for kind in kinds[:1] + draw.sample(kinds[1:], len(kinds) - 1):
            edit(kind)
            assert not up_to_date(StudyFolder(study.root), as_of[1] if as_of else None), kind
        # Some checks compare with the run before, so both start from the same one.
        forced = Study(shutil.copytree(study.root, tmp_path / f"forced {number}"))
        outcome = study.command("run", *as_of).succeeded()
        kept, fits = reused(outcome)
        assert 0 < kept < fits
        assert reused(forced.command("run", "--force", *as_of).succeeded()) == (0, fits)
        assert everything(study) == everything(forced), kinds
        assert "Nothing has changed" in study.command("run", *as_of).err


@pytest.mark.slow
def test_many_more_edits_give_what_fitting_afresh_gives(study):
    """Without dbt, so that there can be many. Each edit of the data is to a cleaned cell."""
    draw, plan = random.Random(7), copy.deepcopy(PLAN)
    folder, gates, counts = StudyFolder(study.root), set(), []
    for kind in draw.sample(
        kinds := ["plan"] * 14 + ["cell"] * 12 + ["seed", "gate"] * 2, len(kinds)
    ):
        if kind == "plan":
            edit_plan(plan, draw)
        elif kind == "gate":
            main = plan["analyses"]["main"]
            main["alpha"] = 0.05 if main.get("alpha") == 1e-9 else 1e-9
        elif kind == "seed":
            plan["seed"] = draw.randint(1, 99)
        else:
            name, waves = draw.choice([("age", "012"), *((n, w) for n in ("y", "z", "took") for w in "012")])  # fmt: skip
            value = "null" if draw.random() < 0.2 else f"({name} + 1) % {2 + 97 * (name != 'took')}"
            where = f"participant_id = 'p{draw.randrange(60):02}' and contains('{waves}', wave[2])"
            with duckdb.connect(str(folder.warehouse)) as connection:
                connection.execute(
                    f"update intermediate.int_measured set {name} = {value} where {where}"
                )
        study.put("plan.yml", json.dumps(plan))
        resolved = load_plan(folder.plan)
        kept = FitCache(Cache(folder.cache / "own"), len(resolved.fits))
        with building(folder) as build, with_samples(build, resolved) as connection:
            found = estimate_rows(connection, resolved, kept.around(partial(starmap, fit_sample)))
            assert found == estimate_rows(connection, resolved)
        gates |= {row.status for row in found if row.analysis == "gated" and hasattr(row, "status")}
        counts.append(kept.reused / kept.fits)
    assert gates >= {"ok", "not_run"}
    assert sum(0 < share < 1 for share in counts) > len(counts) / 2


@pytest.mark.slow
def test_a_new_member_of_a_family_corrects_the_reused_ones_again(study):
    query = "select p_value, p_adjusted from results.estimates where analysis = 'main' order by 1"
    plan = copy.deepcopy(PLAN)
    plan["analyses"]["main"] |= {"outcomes": ["y", "z"], "label": "Both"}
    before = study.rows(query)[0]
    study.put("plan.yml", json.dumps(plan))
    outcome = study.run().succeeded()
    # Holm multiplies the lowest p by the number of tests. The gate now goes by `z`.
    assert before[1] == pytest.approx(2 * before[0])
    assert study.rows(query)[0] == (before[0], pytest.approx(4 * before[0]))
    assert reused(outcome) == (11, 14)
    gated = (
        "select wave, status from results.estimates where analysis = 'gated' and subgroup is null"
    )
    assert study.rows(gated) == [("w1", "not_run"), ("w2", "ok")]


@pytest.mark.slow
def test_an_edit_reaches_gates_in_both_directions(first, tmp_path):
    def previewed(name):
        plan = copy.deepcopy(PLAN)
        plan["analyses"][name]["alpha"] = 0.1
        (tmp_path / "plan.yml").write_text(json.dumps(plan))
        fits = edited(load_plan(first.root / "plan.yml"), load_plan(tmp_path / "plan.yml")).fits
        return {fit.analysis for fit in fits}

    assert previewed("main") == previewed("gated") == {"main", "gated"}
    assert previewed("drawn") == {"drawn"}


@pytest.mark.slow
def test_the_checks_run_again_for_an_edit_that_they_read(first, tmp_path):
    def hashed(analysis, **more):
        plan = PLAN | more | {"measures": {"group": {"sql": "sex", "type": "category"}}}
        plan["analyses"] = PLAN["analyses"] | {"last": {"outcomes": ["y"], **analysis}}
        (tmp_path / "plan.yml").write_text(json.dumps(plan))
        with first.connect() as connection:
            return checking_hash(connection, load_plan(tmp_path / "plan.yml"), inputs)

    inputs = last_receipt(StudyFolder(first.root)).inputs
    assert (plain := hashed({})) == hashed({"covariates": ["age"], "where": "age > 13"})
    assert plain != hashed({"subgroups": ["group"]})
    assert plain != hashed({}, quality={"max_missing": 0.01})


@pytest.mark.slow
def test_a_blind_run_reuses_and_leaves_nothing_from_the_true_arms(study):
    true = files_in(study.root / ".trialhouse/cache")
    study.put("plan.yml", json.dumps(PLAN | {"blind": True}))
    assert reused(study.run().succeeded()) == (0, 12)
    assert true
    assert not any(file.exists() for file in true)


def test_what_is_damaged_or_misplaced_is_not_read(tmp_path):
    cache = Cache(tmp_path / "one")
    for key in "abcd":
        cache.write(key, key.encode() * 99)
    files = {key: cache.folder / key for key in "abcd"}
    files["a"].write_bytes(files["a"].read_bytes()[:-1])
    files["b"].write_bytes(files["d"].read_bytes())
    files["c"].unlink()
    assert [cache.read(key) for key in "abcd"] == [None, None, None, b"d" * 99]
    assert Cache(shutil.copytree(cache.folder, tmp_path / "two")).read("d") is None


def test_the_cache_keeps_what_was_used_last(tmp_path):
    with patch("trialhouse.study.cache._MOST_BYTES", 9000), caching(StudyFolder(tmp_path), "x", afresh=False) as cache:  # fmt: skip
        for age, key in enumerate("abcd"):
            cache.write(key, b"fit")
            os.utime(cache.folder / key, (age, age))
        cache.read("a")
    assert sorted(file.name for file in cache.folder.iterdir()) == ["a", "d"]
