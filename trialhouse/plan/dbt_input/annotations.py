"""What makes the compiled SQL readable, and decides no value.

It is kept apart from the document, by which a warehouse is matched to its plan and cleaned data is
reused: a rule that moves to another line is still the same rule.
"""

import json

from trialhouse.plan.dbt_input import dbt_input
from trialhouse.plan.dbt_input.comments import comments
from trialhouse.plan.dbt_input.parts import Json
from trialhouse.plan.dbt_input.wording import log_location
from trialhouse.plan.resolved import ResolvedPlan


def annotations(resolved: ResolvedPlan) -> Json:
    """Keys that `get_plan` lays over the document's."""
    plan, document = resolved.plan, dbt_input(resolved)
    readers: dict[str, Json] = {}

    def annotate(cell: Json, path: str, name: str) -> None:
        cell["path"] = path
        if cell["codes"]:
            # Variables with the same codes share one function, named after the first of them.
            written = [cell["other"], cell["missing"]] if "other" in cell else []
            same = json.dumps([cell["sql_type"], cell["codes"], written])
            cell["reader"] = readers.setdefault(same, cell | {"reader": name})["reader"]

    for name, cell in document["cells"].items():
        annotate(cell, f"{'attributes' if cell['is_attribute'] else 'items'}.{name}", name)
    for name, log in document["logs"].items():
        log["path"] = ".".join(log_location(name))
        log["has_waves"] = bool(plan.all_logs[name].wave_column)
        for each, field in log["fields"].items():
            annotate(field, f"{log['path']}.fields.{each}", f"{name}.{each}")
    return {
        "cells": document["cells"],
        "logs": document["logs"],
        "readers": list(readers.values()),
        "never_closes": all(wave.closes is None for wave in plan.waves.values()),
        "quotable": plan.report.free_text,
        "comments": comments(resolved),
    }
