"""Warnings about scales: items that look reversed, and models that went badly."""

import great_expectations.expectations as gxe

from expectations.suite import Suite
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.study.warehouse import Connection, frame
from trialhouse.text import listing

_OPPOSED = """
    select scale, item, bool_or(is_opposed)::integer as is_opposed
    from (
        select scale, item, looks_reversed as is_opposed from results.item_reliability
        union all
        select scale, item, reason is not distinct from 'wrong_sign' from results.scale_items
    )
    group by all
    order by all
"""
_INDICES = """
    select measure, wave, max(note) as note,
        (count(weight) = 0 and count(control_mean) > 0)::integer as is_unscored
    from results.index_parts
    group by measure, wave
    order by all
"""


def scale_suites(connection: Connection, resolved: ResolvedPlan) -> list[Suite]:
    """The suites for a plan with scales."""
    measures = resolved.plan.measures
    if not any(measure.parts for measure in measures.values()):
        return []
    items = Suite("results.item_reliability", frame(connection, _OPPOSED)).warn(
        "no_item_looks_reversed",
        gxe.ExpectColumnValuesToBeBetween(column="is_opposed", max_value=0),
        lambda rows: [
            f"In `{scale}`, {listing(f'`{item}`' for item in part['item'])} "
            f"{'looks' if len(part) == 1 else 'look'} reversed against the other items. Check "
            "`reverse` and `key` against the questionnaire."
            for scale, part in rows.groupby("scale")
        ],
    )
    models = frame(connection, "select scale, status, note, factors from results.scale_models")
    suites = [items, *([_indices(connection)] if any(m.index for m in measures.values()) else [])]
    if models.empty:
        return suites
    named = {(each.factor_of, each.factor_number) for each in measures.values()}
    models["unnamed"] = [
        next((number for number in range(2, factors + 1) if (scale, number) not in named), 0)
        for scale, factors in zip(models["scale"], models["factors"], strict=True)
    ]
    fits = Suite("results.scale_models", models).warn(
        "scale_models_fit",
        gxe.ExpectColumnValuesToBeInSet(column="status", value_set=["ok"]),
        lambda rows: [
            f"`{row.scale}`: {row.note} See results.scale_items." for row in rows.itertuples()
        ],
    )
    fits.warn(
        "retained_factors_are_measures",
        gxe.ExpectColumnValuesToBeBetween(column="unnamed", max_value=0),
        lambda rows: [
            f"`{row.scale}` has {row.factors} factors, and is itself the first. To analyse factor "
            f"{row.unnamed}, add the measure `{{factor_of: {row.scale}, factor_number: "
            f"{row.unnamed}}}`. To have one factor, set `factors: 1`."
            for row in rows.itertuples()
        ],
    )
    return [*suites, fits]


def _indices(connection: Connection) -> Suite:
    return Suite("results.index_parts", frame(connection, _INDICES)).warn(
        "indices_are_scored",
        gxe.ExpectColumnValuesToBeBetween(column="is_unscored", max_value=0),
        lambda rows: [
            f"`{row.measure}` has no scores at `{row.wave}`. {row.note} Take the part out of "
            "`index`, or the wave out of `waves`."
            for row in rows.itertuples()
        ],
    )
