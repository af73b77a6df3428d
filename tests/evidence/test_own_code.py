"""A lock covers the study's own code, and a change marks just what rests on it."""

import hashlib

import pytest

from tests.support.plans import HEAD
from tests.support.studies import Study
from trialhouse.evidence.deviations import judge
from trialhouse.evidence.locks import follows, lock_plan
from trialhouse.plan import load_plan
from trialhouse.study.folder import StudyFolder
from trialhouse.study.own_code import OwnCode

FILES = {
    "plan.yml": """\
format: 1
id: own
seed: 1
design: {participant: id, arm: arm_code, control: c}
waves: [baseline, m3]
tables: {events: {file: data/events.csv}}
sources:
  - {file: data/roster.csv}
  - {file: data/all.csv, wave_column: visit, holds: [a, b]}
  - {model: visits, wave_column: visit, holds: [c]}
logs:
  app: {file: data/app.csv, fields: {steps: {max: 70}, naps: {max: 60}}}
  calls: {model: call_rows, fields: {minutes: {max: 50}}, summaries: {talk: {sum: minutes}}}
items: {a: {max: 10}, b: {max: 20}, c: {max: 30}}
measures: {doubled: {model: twice}, walked: {model: walks}, anything: {model: star}}
analyses:
  plain: {outcomes: [b, c, talk, doubled, walked, anything], waves: m3}
  own: {outcomes: b, method: script, script: "scripts/own.py:fit", parameters: {trim: 1}}
""",
    "scripts/own.py": "from helper import fit\nraise SystemExit('<ran>')\n",
    "scripts/helper.py": "def fit(sample, task):\n    return 1\n",
    "scripts/other.py": "1",
    "models/visits.sql": "select 1 from {{ source('study', 'events') }}",
    "models/call_rows.sql": "select 1 from {{ ref('codes') }}",
    "models/twice.sql": "select {{ times('a') }}, count(*), 1 from {{ ref('inner') }} -- b",
    "models/deep/inner.sql": "select a, 1 from {{ ref('cleaned') }}",
    "models/walks.sql": "select sum(steps), 1 from {{ ref('log_rows') }}",
    "models/star.sql": "select * from {{ ref('cleaned') }}",
    "models/apart.sql": "select 1",
    "macros/times.sql": "{% macro times(x) %}{{ factor() }} * {{ x }}{% endmacro %}",
    "macros/factor.sql": "{% macro factor() %}1{% endmacro %}",
    "macros/unused.sql": "{% macro unused() %}1{% endmacro %}",
    "seeds/codes.csv": "code\nP017\n1\n",
    "seeds/codes.yml": "seeds: [{name: codes, description: Old, config: {delimiter: ','}}]",
}


@pytest.fixture
def study(tmp_path):
    study = Study(tmp_path)
    for name, text in FILES.items():
        study.put(name, text)
    return study


def marked(study, root, *edits):
    """The label of each estimate that is no longer pre-specified, and the deviations."""
    folder = StudyFolder(root)
    lock, _ = lock_plan(folder, load_plan(folder.plan))
    for file, old, new in edits:
        assert old in FILES[file]
        (root / file).write_bytes(FILES[file].replace(old, new).encode())
    resolved = load_plan(folder.plan)
    rows = [
        {key: getattr(fit, key) for key in ("analysis", "variant", "outcome", "wave")}
        | {"contrast_kind": "control", "subgroup_variable": None}
        for fit in resolved.fits
    ]
    code = OwnCode(folder, resolved)
    labels, deviations = judge(lock, resolved, rows, code.writers, (), code)
    assert follows(folder, resolved, lock) == (not deviations)
    names = ("own" if fit.script else fit.outcome for fit in resolved.fits)
    found = {n: e.specification for n, e in zip(names, labels, strict=True) if e.changed_parts}
    return found, deviations


@pytest.mark.parametrize(
    ("file", "old", "new", "reached"),
    [
        ("scripts/helper.py", "1", "2", "own"),
        ("scripts/helper.py", "\n", "\r\n", ""),
        ("scripts/other.py", "1", "2", ""),
        ("models/visits.sql", "1", "2", "c anything"),
        ("models/deep/inner.sql", "1", "2", "doubled"),
        ("models/apart.sql", "1", "2", ""),
        ("macros/factor.sql", "1", "2", "doubled"),
        ("macros/unused.sql", "1", "2", ""),
        ("seeds/codes.csv", "1", "2", "talk anything"),
        ("seeds/codes.yml", "','", "';'", "talk anything"),
        ("seeds/codes.yml", "Old", "New", ""),
        ("plan.yml", "events.csv", "others.csv", "c anything"),
        ("plan.yml", "max: 10", "max: 11", "doubled anything"),
        ("plan.yml", "max: 20", "max: 21", "b own anything"),
        ("plan.yml", "max: 70", "max: 71", "walked"),
        ("plan.yml", "max: 60", "max: 61", ""),
        ("plan.yml", "seed: 1", "seed: 2", "own"),
        ("plan.yml", "trim: 1", "trim: 2", "own"),
        ("plan.yml", "{trim: 1}", "{trim: 1}, time_limit: 600", ""),
    ],
)
def test_a_change_marks_what_rests_on_it(study, tmp_path, file, old, new, reached):
    found, _ = marked(study, tmp_path, (file, old, new))
    assert found == dict.fromkeys(reached.split(), "post_hoc")


@pytest.mark.parametrize("path", ["scripts/helper.py", "scripts"])
def test_an_amendment_names_a_file(study, tmp_path, path):
    amended = ("plan.yml", "seed: 1", f"amendments: [{{changes: {path}, reason: A slip}}]")
    found, (deviation,) = marked(study, tmp_path, ("scripts/helper.py", "1", "2"), amended)
    assert found == {"own": "amended"}
    assert (deviation.part, deviation.estimates) == ("scripts/helper.py", 1)


def test_a_model_that_writes_through_a_macro_reaches_every_estimate(study, tmp_path):
    found, _ = marked(
        study,
        tmp_path,
        ("macros/unused.sql", "1", "{% do run_query('delete from marts.arms') %}"),
        ("models/apart.sql", "1", "{{ unused() }}"),
    )
    assert len(found) == 7


def test_a_plan_that_uses_no_code_is_locked_as_before(study, tmp_path):
    study.put("plan.yml", HEAD)
    study.put("models/apart.sql", text := "select 1; select * from {{ ref('inner') }}")
    locked = lock_plan(StudyFolder(tmp_path), load_plan(tmp_path / "plan.yml"))[0].plan
    assert "code" not in locked
    assert locked["models"] == {"models/apart.sql": hashlib.sha256(text.encode()).hexdigest()}


def test_the_document_prints_the_code_but_no_seed(study, tmp_path):
    for command in ("check", "lock", "document"):
        study.command(command).succeeded()
    page = (tmp_path / "reports/plan.html").read_text("utf-8")
    assert "\N{NO-BREAK SPACE}" * 4 + "return 1" in page and "&lt;ran&gt;" in page
    assert "seeds/codes.csv" in page and "P017" not in page
    assert "macros/factor.sql" in page and "macros/unused.sql" not in page
