"""For dbt: the logs, modes, patterns, windows and measures of implementation."""

from dataclasses import asdict

from trialhouse.plan.dbt_input.parts import Json, step, waves_of
from trialhouse.plan.model.logs import Log
from trialhouse.plan.model.variables import Attribute
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.plan.review.fieldwork import options_of
from trialhouse.plan.variables import SQL_TYPES


def fieldwork_input(resolved: ResolvedPlan) -> Json:
    """What the models of logs, corrections and implementation need."""
    plan, fieldwork = resolved.plan, resolved.fieldwork
    criteria = plan.screening.criteria if plan.screening else {}
    indicators = fieldwork.indicators
    over_participants = {
        f"{name}:{number}": expression
        for name, each in indicators.items()
        for number, expression in enumerate([each.value, each.where])
        if expression and not plan.implementation[name].log
    }
    return {
        "logs": {name: _log(resolved, name, log) for name, log in plan.all_logs.items()},
        "has_screening": bool(plan.screening),
        "criteria": {
            name: {
                "met": each.sql,
                "tolerated": each.tolerated and each.tolerated.sql,
                "label": criteria[name].label or name,
                "counts_as": criteria[name].counts_as,
            }
            for name, each in fieldwork.criteria.items()
        },
        "summaries": {name: _summary(resolved, name) for name in fieldwork.summaries},
        "anchors": {wave: asdict(anchor) for wave, anchor in fieldwork.anchors.items()},
        "allocation": plan.design.allocation
        and {
            "arms": len(plan.design.allocation.arm or plan.design.arm),
            "lists": len(plan.design.allocation.lists),
        },
        "has_corrections": bool(plan.corrections),
        "mode": plan.modes and plan.modes.item,
        "not_on_form": _not_on_form(resolved),
        "patterns": {
            name: {
                "options": {item: options_of(plan.items[item]) for item in each.items},
                "min_answered": each.min_answered,
                "waves": waves_of(resolved, name),
            }
            for name, each in plan.patterns.items()
        },
        "from_previous": {
            name: {"previous": previous, "edits": plan.items[name].from_previous}
            for name, previous in fieldwork.previous.items()
        },
        "shown": step(fieldwork.shown),
        "status_codes": plan.status_codes,
        "indicators": {name: _indicator(resolved, name) for name in indicators},
        "indicator_step": step(over_participants),
    }


def derived_variables(resolved: ResolvedPlan) -> Json:
    """Summaries and patterns, which the marts list among the measures."""
    return {
        name: {
            "name": name,
            "label": (variable := resolved.variables[name]).label,
            "type": variable.type,
            "sql_type": variable.sql_type,
            "scoring": None,
            "waves": waves_of(resolved, name),
        }
        for name in [*resolved.fieldwork.summaries, *resolved.plan.patterns]
    }


def _field(name: str, field: Attribute) -> Json:
    return {
        "name": name,
        "type": field.type,
        "sql_type": SQL_TYPES[field.type],
        "min": field.min,
        "max": field.max,
        "codes": field.values,
        **({"other": field.other} if field.other else {}),
        "missing": field.missing,
    }


def _log(resolved: ResolvedPlan, name: str, log: Log) -> Json:
    fieldwork = resolved.fieldwork
    return {
        "per_participant": log.per_participant,
        "wave_codes": log.waves or {wave: wave for wave in resolved.plan.waves},
        "one_row_per": log.one_row_per,
        "fields": {each: _field(each, field) for each, field in log.fields.items()},
        "labels": {n: each.label or n for n, each in (log.fields | log.scores).items()},
        "scores": {
            each: {
                "sql": score.sql and fieldwork.scores[name, each].sql,
                "sql_type": fieldwork.columns[name][each],
                "parts": score.mean,
                "reverse": {part: list(log.fields[part].bounds) for part in score.reverse},
                "min_answered": score.min_answered or len(score.mean),
            }
            for each, score in log.scores.items()
        },
    }


def _summary(resolved: ResolvedPlan, name: str) -> Json:
    vetted = resolved.fieldwork.summaries[name]
    log = resolved.plan.all_logs[vetted.log]
    return {
        "log": vetted.log,
        "statistic": log.summaries[name].statistic,
        "value": vetted.value.sql,
        "where": vetted.where.sql if vetted.where else "true",
        "span": log.summaries[name].span,
        "by_date": not log.wave_column,
        "sql_type": resolved.variables[name].sql_type,
        "waves": waves_of(resolved, name),
    }


def _not_on_form(resolved: ResolvedPlan) -> dict[str, list[str]]:
    """For each item, the modes that do not ask it."""
    if not (modes := resolved.plan.modes):
        return {}
    lacking = {
        name: [mode for mode, asked in modes.short_forms.items() if name not in asked]
        for name in resolved.plan.items
        if name != modes.item
    }
    return {name: each for name, each in lacking.items() if each}


def _indicator(resolved: ResolvedPlan, name: str) -> Json:
    indicator, vetted = resolved.plan.implementation[name], resolved.fieldwork.indicators[name]
    return indicator.model_dump() | {
        "label": indicator.label or name,
        "value": vetted.value.sql,
        "where": vetted.where.sql if vetted.where else "true",
        "waves": vetted.waves,
        "is_share": vetted.is_share,
        "groups": vetted.groups,
    }
