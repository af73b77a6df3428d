"""Looks for slips of scale in the numbers outside the analyses."""

import re
from collections.abc import Iterator
from typing import Any

from trialhouse.plan.expressions.parser import Expression
from trialhouse.plan.mistakes import Location
from trialhouse.plan.model.base import days_in
from trialhouse.plan.review.analyses.numbers import HIGHEST_LEVEL, LARGEST_EFFECT_SIZE
from trialhouse.plan.review.context import Review
from trialhouse.plan.review.values import value_range

_UNIT = "(?P<unit>day|week|month|year)"
_NOMINAL = (
    re.compile(rf"{_UNIT}s?[ _]?(?P<count>[0-9]{{1,4}})"),
    re.compile(rf"(?P<count>[0-9]{{1,4}})[ _-]?{_UNIT}s?"),
)


def review_other_numbers(review: Review) -> None:
    """Each of these could be meant, so none is a mistake."""
    for location, cause in (*_windows(review), *_cut_offs(review), *_sizes(review)):
        review.warn(location, cause)


def _windows(review: Review) -> Iterator[tuple[Location, str]]:
    """A wave called `month3` is about three months after its window's start."""
    for name, wave in review.plan.waves.items():
        texts = (name.lower(), (wave.label or "").lower())
        said = next(filter(None, (p.fullmatch(text) for text in texts for p in _NOMINAL)), None)
        if not said or wave.counted_from:
            continue
        nominal = days_in(f"{said['count']} {said['unit']}")
        key, last = ("closes", wave.closes) if wave.closes else ("late", wave.late)
        if last and days_in(last) < 0.6 * nominal:
            yield ("waves", name, key), f"`{last}` is early for `{said[0]}`. Check its unit."
        elif wave.opens and nominal and days_in(wave.opens) > 4 * nominal:
            cause = f"`{wave.opens}` is late for `{said[0]}`. Check its unit, and `counted_from`."
            yield ("waves", name, "opens"), cause


def _cut_offs(review: Review) -> Iterator[tuple[Location, str]]:
    """Such as `attended >= 80`, where that is a share."""
    resolved = review.resolved
    expressions: dict[Location, Expression] = {
        **{("measures", name, "sql"): each.value for name, each in resolved.measures.items()},
        **{("populations", name): each for name, each in resolved.populations.items()},
        **{
            ("analyses", fit.analysis): resolved.conditions[fit.sample.where]
            for fit in resolved.fits
            if fit.sample.where
        },
    }
    for location, expression in expressions.items():
        ranges = {
            each.column: (each.name, ends)
            for each in expression.references
            if (ends := value_range(resolved, each.name))
        }
        if not ranges or not re.search("[<>=]", expression.sql):
            continue
        for column, number in _comparisons(review.parser.syntax_of(expression.sql)):
            if column in ranges and number > ranges[column][1][1]:
                name, (low, high) = ranges[column]
                yield (
                    location,
                    f"`{name}` runs from {low:g} to {high:g}, so comparing it with {number:g} "
                    "gives the same for everyone. Give the number in its units.",
                )


def _comparisons(node: Any) -> Iterator[tuple[str, float]]:
    """Each column that is compared with a number, and that number."""
    if isinstance(node, dict) and node.get("class") == "COMPARISON":
        for column, other in ((node["left"], node["right"]), (node["right"], node["left"])):
            constant = other.get("literal", {})
            if column["class"] == "COLUMN_REF" and constant.get("kind") in ("INTEGER", "NUMERIC"):
                yield column["column_names"][0], float(constant["text"])
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _comparisons(child)


def _sizes(review: Review) -> Iterator[tuple[Location, str]]:
    plan = review.plan
    for name, measure in plan.measures.items():
        # At 1 the test is off.
        if HIGHEST_LEVEL < (level := measure.discrimination_alpha) < 1:
            cause = f"this is a test at the {level:.0%} level. For 5%, write `0.05`."
            yield ("measures", name, "discrimination_alpha"), cause
    for position, effect in enumerate(plan.simulation.effects):
        if abs(effect.size) > LARGEST_EFFECT_SIZE:
            yield (
                ("simulation", "effects", position, "size"),
                f"this is {effect.size:g} standard deviations, a vast effect. Divide a number in "
                "the outcome's units by its standard deviation.",
            )
    for name, spread in plan.simulation.variables.items():
        ends = None if spread.part_of else value_range(review.resolved, name)
        if ends and spread.mean is not None and not ends[0] <= spread.mean <= ends[1]:
            yield (
                ("simulation", "variables", name, "mean"),
                f"`{name}` runs from {ends[0]:g} to {ends[1]:g}. Give the mean in those units.",
            )
