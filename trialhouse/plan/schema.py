"""The JSON Schema of plan.yml, with which editors complete and check a plan."""

import json

from trialhouse.plan.model.plan import Plan


def schema_text() -> str:
    """The schema as it is published in plan.schema.json."""
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **Plan.model_json_schema()}
    schema |= {"if": {"required": ["extends"]}, "else": {"required": schema.pop("required")}}
    for section in schema["$defs"].values():
        if "required" not in section:
            # `baseline:` with nothing after it takes every default.
            section["type"] = ["object", "null"]
    return json.dumps(schema, indent=2) + "\n"
