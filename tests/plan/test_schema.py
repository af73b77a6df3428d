import json

import jsonschema
import pytest
from ruamel.yaml import YAML

from tests.support.plans import HEAD
from tests.support.studies import ROOT, call
from trialhouse.plan.reference import reference_text
from trialhouse.study.bundled import bundled_studies

PUBLISHED = (ROOT / "plan.schema.json").read_text()
SCHEMA = json.loads(PUBLISHED)


def as_an_editor_reads(text):
    return json.loads(json.dumps(YAML(typ="safe", pure=True).load(text), default=str))


def test_the_published_schema_is_current():
    assert call("schema").out == PUBLISHED, "run `make generated`"


def test_the_plan_reference_is_current():
    published = (ROOT / "docs/plan-reference.md").read_text(encoding="utf-8")
    assert reference_text() == published, "run `make generated`"


@pytest.mark.parametrize("name", bundled_studies())
def test_an_editor_accepts_the_bundled_plans(name):
    plan = (bundled_studies()[name] / "plan.yml").read_text(encoding="utf-8")
    jsonschema.validate(as_an_editor_reads(plan), SCHEMA)


@pytest.mark.parametrize("body", ["items: {x: {type: integr}}", "itmes: {}", "analyses: {a: {}}"])
def test_an_editor_marks_mistakes(body):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(as_an_editor_reads(HEAD + body), SCHEMA)


def test_every_key_has_a_description():
    sections = {"Plan": SCHEMA, **SCHEMA["$defs"]}
    undescribed = [
        f"{name}.{key}"
        for name, section in sections.items()
        for key, definition in section["properties"].items()
        if "description" not in definition
    ]
    assert undescribed == []
