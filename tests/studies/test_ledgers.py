"""Each ledger covers its document and its plan. Each study's own tests follow it into the report."""

from functools import cache

import pytest

from tests.studies.ledgers import ledger, quoted
from trialhouse.plan import load_plan
from trialhouse.plan.canonical import canonical, digest
from trialhouse.plan.notes import keys_of, paths_of
from trialhouse.study.bundled import bundled_studies

SHARED = "1.a 1.b 2 3.a 3.b 3.c 3.d 3.e 4.a 4.b 4.c.i 4.c.ii 4.c.iii 4.c.iv 4.c.v 4.d 4.e 4.f.i"
SHARED += " 4.f.ii 4.f.iii 5 Appendix_A Appendix_B"
PILOT = "1 2.1 2.2 2.3 3.1 3.2 4 4.1 4.2 5.1 5.2 5.3 5.4 5.5 5.6 Appendix_1 Appendix_2"
SECTIONS = {
    "marssi": "1.a 1.b 2 2.a 3 4.a.i 4.a.ii 4.a.iii 4.a.iv 4.b 4.c 4.d 4.e 4.f.i 4.f.ii 4.g.i 4.g.ii"
    " 4.g.iii 4.g.iv 4.g.v 4.g.vi 4.g.vii 4.g.viii 4.h 5 Appendix_A",
    "plan_a": SHARED + " 1.c 4.f.iv 4.g",
    "psr": SHARED,
    "pankh": "1 2 3 4.1 4.2 4.3 4.4 4.5 4.6 4.7",
    "w2p_phase2": PILOT,
    "w2p_phase3": PILOT,
}
"""From the documents' own headings."""
each_study = pytest.mark.parametrize("name", SECTIONS)


@cache
def resolved(name):
    return load_plan(bundled_studies()[name] / "plan.yml")


def is_written(plan, path):
    part = plan
    for key in path:
        if key not in getattr(part, "model_fields_set", part):
            return False
        part = keys_of(part)[key]
    return True


@each_study
def test_every_section_has_a_row(name):
    assert {row["Section"].replace(" ", "_") for row in ledger(name)} == set(SECTIONS[name].split())


@each_study
def test_every_key_is_in_the_plan_and_every_analysis_in_the_ledger(name):
    plan = resolved(name).plan
    found = {key: paths_of(plan, key) for row in ledger(name) for key in quoted(row["Plan key"])}
    assert [key for key, own in found.items() if not any(is_written(plan, p) for p in own)] == []
    paths = [path for key, own in found.items() if "*" not in key for path in own]
    assert {path[1] for path in paths if path[0] == "analyses"} == set(plan.analyses)
    indicators = {path[1] for path in paths if path[0] == "implementation"}
    assert indicators >= set(plan.implementation) - {"by_phone"}


@each_study
def test_no_option_is_idle_and_bootstraps_take_enough_draws(name):
    assert resolved(name).warnings == []
    assert all(fit.settings.replications >= 999 for fit in resolved(name).fits if fit.is_random)


def test_the_example_has_the_hash_that_the_first_release_locked():
    locked = "b94a62b15fb7a3827aa8fb7f8971902d5f6d214ecd4b81c42d312c0bc8d7d31a"
    assert digest(canonical(resolved("example"))) == locked
