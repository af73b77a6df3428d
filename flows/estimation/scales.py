"""Stores what is known of each scale: the model that dbt fitted, and its reliability."""

import json
from collections.abc import Iterator

import numpy as np

from stats.arrays import Floats
from stats.measurement.indices import IndexPart
from stats.measurement.reliability import (
    Consistency,
    Eigenvalue,
    ItemReliability,
    Reliability,
    consistency,
)
from stats.measurement.scale_models import FittedScale, ScaleItem, ScaleModel
from trialhouse.plan.model.measure import Measure
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.sql import quoted
from trialhouse.study.records import write_records
from trialhouse.study.warehouse import Connection
from trialhouse.text import listing


def describe_scales(connection: Connection, resolved: ResolvedPlan) -> None:
    """Write the tables of `results` that describe scales."""
    models, items, eigenvalues = [], [], []
    judged: list[Consistency] = []
    for name, measure in resolved.plan.measures.items():
        own = [ScaleItem(item=part) for part in measure.parts]
        if measure.scoring_model:
            fitted = _fitted(connection, name, measure.scoring_model, measure.parts)
            fitted.model.scale = name
            fitted.model.fitted_on = ", ".join(measure.fitted_on or resolved.variables[name].waves)
            own = sorted(fitted.items, key=lambda row: measure.parts.index(row.item))
            models.append(fitted.model)
            eigenvalues += [
                Eigenvalue(scale=name, matrix="reduced", position=position, eigenvalue=value)
                for position, value in enumerate(fitted.eigenvalues, 1)
            ]
        for row in own:
            row.scale = name
        items += own
        scored = list(dict.fromkeys(row.item for row in own if row.kept)) or measure.parts
        for wave in resolved.variables[name].waves if measure.reliability and scored[1:] else []:
            answers = _answers(connection, name, wave, measure)
            found = consistency(answers[:, [measure.parts.index(p) for p in scored]], scored)
            for each in (found.scale, *found.items, *found.eigenvalues):
                each.scale, each.wave = name, wave
            judged.append(found)
            eigenvalues += found.eigenvalues
    by_item = [row for each in judged for row in each.items]
    write_records(connection, "results.scale_models", ScaleModel, models)
    write_records(connection, "results.scale_items", ScaleItem, items)
    write_records(connection, "results.reliability", Reliability, [each.scale for each in judged])
    write_records(connection, "results.item_reliability", ItemReliability, by_item)
    write_records(connection, "results.eigenvalues", Eigenvalue, eigenvalues)
    indices = [name for name, measure in resolved.plan.measures.items() if measure.index]
    parts = [row for name in indices for row in _index_parts(connection, resolved, name)]
    write_records(connection, "results.index_parts", IndexPart, parts)


def _index_parts(connection: Connection, resolved: ResolvedPlan, name: str) -> Iterator[IndexPart]:
    parts = resolved.plan.measures[name].index
    columns = ", ".join(quoted(f"{name}:{each}") for each in ("means", "sds", "weights"))
    query = f"select {columns} from intermediate.int_measured where wave = ? limit 1"
    for wave in resolved.variables[name].waves:
        found = connection.execute(query, [wave]).fetchone() or (None, None, None)
        means, sds, weights = (each or [None] * len(parts) for each in found)
        note = None
        if all(mean is None for mean in means):
            note = "Nobody in the control arm has answered."
        elif flat := [part for part, sd in zip(parts, sds, strict=True) if sd is None]:
            note = f"The control arm has no spread in {listing(f'`{part}`' for part in flat)}."
        elif weights[0] is None:
            note = "One part follows from the others, or too few people have them all."
        for part, mean, sd, weight in zip(parts, means, sds, weights, strict=True):
            yield IndexPart(
                measure=name,
                wave=wave,
                part=part,
                control_mean=mean,
                control_sd=sd,
                weight=weight,
                note=note,
            )


def _fitted(connection: Connection, name: str, model: str, parts: list[str]) -> FittedScale:
    query = f"select max({quoted(f'{name}:model')}) from intermediate.int_measured"
    if not (text := connection.execute(query).fetchall()[0][0]):
        return FittedScale(
            ScaleModel(model=model, status="failed", note="No scores: it applies to nobody."),
            [ScaleItem(item=part, kept=False, reason="no_model") for part in parts],
        )
    stored = json.loads(text)
    items = [ScaleItem(**row) for row in stored["items"]]
    return FittedScale(ScaleModel(**stored["model"]), items, stored["eigenvalues"])


def _answers(connection: Connection, name: str, wave: str, measure: Measure) -> Floats:
    width, has_conditions = len(measure.parts), bool(measure.applies or measure.missing_when)
    applies = f"and {quoted(f'{name}:ruled_out')} is null" if has_conditions else ""
    query = (
        f"select {quoted(f'{name}:parts')} from intermediate.int_measured "
        f"where wave = ? {applies} order by participant_id"
    )
    lists = connection.sql(query, params=[wave]).to_arrow_table().column(0).combine_chunks()
    return np.asarray(lists.flatten().to_numpy(zero_copy_only=False), float).reshape(-1, width)
