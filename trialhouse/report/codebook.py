"""The codebook: every variable, with its valid values, its rules and its derivation."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from trialhouse.plan.model.measure import Measure
from trialhouse.plan.model.variables import Attribute
from trialhouse.report.content import Cell, Section, Table
from trialhouse.report.context import Context
from trialhouse.text import listing

_SAID_ELSEWHERE = {"label", "type", "values", "waves"}
_SCALES = {
    "sum": "The sum",
    "mean": "The mean",
    "factor": "The factor score",
    "irt": "The item-response score",
    "index": "The mean, after standardising each on the control arm at that wave,",
}


def codebook_sections(context: Context) -> list[Section]:
    """Attributes, items, measures, and whatever else the plan makes a variable of."""
    plan, known = context.plan, context.resolved.variables
    summaries = {
        name: f"From the log {log}. {_keys(summary, set())}"
        for log, definition in plan.logs.items()
        for name, summary in definition.summaries.items()
    }
    summaries |= {
        name: f"The response pattern. {_keys(each, set())}" for name, each in plan.patterns.items()
    }
    parts: dict[str, dict[str, dict[str, Cell]]] = {
        "Attributes": {name: _asked(context, name, each) for name, each in plan.attributes.items()},
        "Items": {name: _asked(context, name, each) for name, each in plan.items.items()},
        "Measures": {
            name: {"Derivation": " ".join(derivation(each))} for name, each in plan.measures.items()
        },
        "Summaries of logs and patterns": {
            name: {"Derivation": text} for name, text in summaries.items() if name in known
        },
    }
    sections = [
        Section(
            heading,
            "",
            [Table.of(heading, [_common(context, name) | own for name, own in records.items()])],
        )
        for heading, records in parts.items()
    ]
    rules: list[dict[str, Cell]] = [
        {"Rule": name, "Label": each.label, "Definition": _keys(each, set())}
        for name, each in plan.checks.items()
    ]
    return [*sections, Section("Checks", "", [Table.of("Checks", rules)])]


def _common(context: Context, name: str) -> dict[str, Cell]:
    variable = context.resolved.variables[name]
    is_everywhere = len(variable.waves) == len(context.plan.waves)
    return {
        "Name": name,
        "Label": variable.label if variable.label != name else None,
        "Type": variable.type,
        "Waves": None
        if variable.kind == "attribute"
        else "All"
        if is_everywhere
        else ", ".join(variable.waves),
        "Values": "; ".join(
            f"{code} = {label}" if label else code for code, label in variable.codes.items()
        )
        or None,
    }


def _asked(context: Context, name: str, codebook: Attribute) -> dict[str, Cell]:
    ends = [
        f"{word} {end:g}"
        for word, end in (("from", codebook.min), ("to", codebook.max))
        if end is not None
    ]
    rules = (
        [f"A blank is {codebook.skip.value} when {codebook.skip.when}."] if codebook.skip else []
    )
    checks = [
        rule
        for rule, each in context.plan.checks.items()
        if name in (*each.items, *each.never_decreases)
    ]
    if checks:
        rules.append(f"Checked by {listing(checks)}.")
    rules.append(_keys(codebook, {"min", "max", "missing", "skip"}))
    return {
        "Range": " ".join(ends) or None,
        "Missing codes": "; ".join(
            f"{code} = {reason}" for code, reason in codebook.missing.items()
        )
        or None,
        "Rules": " ".join(rules).strip() or None,
    }


def derivation(measure: Measure) -> Iterator[str]:
    """How a measure is made, in words."""
    others = _keys(measure, {"sql", "model", *_SCALES})
    if measure.model:
        yield f"The column of this name in the study's own SQL model `{measure.model}`."
    if measure.sql:
        yield " ".join(measure.sql.split()) + ("." if others else "")
    for key, words in _SCALES.items():
        if parts := getattr(measure, key):
            yield f"{words} of {listing(parts, most=len(parts))}."
    yield others


def _keys(section: BaseModel, said: set[str]) -> str:
    """The other keys that the plan sets, so that a key added later is never left out."""
    written = section.model_dump(exclude_defaults=True, exclude=_SAID_ELSEWHERE | said)
    return " ".join(
        f"{key.replace('_', ' ').capitalize()}: {_plain(value)}." for key, value in written.items()
    )


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key} = {_plain(each)}" for key, each in value.items())
    return (
        ", ".join(map(_plain, value)) if isinstance(value, list) else " ".join(str(value).split())
    )
