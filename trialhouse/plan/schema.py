"""The JSON Schema of plan.yml, with which editors complete and check a plan."""

import json
from typing import Any

from trialhouse.plan.model.plan import Plan


def schema_text() -> str:
    """The schema as it is published in plan.schema.json."""
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **Plan.model_json_schema()}
    # A plan that extends another may leave any key to it.
    schema |= {"if": {"required": ["extends"]}, "else": _requirements(schema, schema["$defs"])}
    del schema["required"]
    for section in schema["$defs"].values():
        if not section.pop("required", None):
            # `baseline:` with nothing after it takes every default.
            section["type"] = ["object", "null"]
    return json.dumps(schema, indent=2) + "\n"


def _requirements(part: dict[str, Any], sections: dict[str, Any]) -> dict[str, Any]:
    """A schema that only demands the required keys of `part`, at every depth."""
    if "$ref" in part:
        return _requirements(sections[part["$ref"].rpartition("/")[2]], sections)
    if "anyOf" in part:
        return _requirements(part["anyOf"][0], sections)
    keys = {key: _requirements(each, sections) for key, each in part.get("properties", {}).items()}
    found = {"required": part.get("required"), "properties": {k: v for k, v in keys.items() if v}}
    for container in ("items", "additionalProperties"):
        if isinstance(part.get(container), dict):
            found[container] = _requirements(part[container], sections)
    return {keyword: value for keyword, value in found.items() if value}
