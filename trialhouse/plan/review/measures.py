"""Checks the measures, orders them, and works out each one's type and waves."""

import re

from trialhouse.plan.expressions.parser import Expression, Reference
from trialhouse.plan.model.measure import Measure
from trialhouse.plan.review.context import Review
from trialhouse.plan.review.ordering import in_rounds
from trialhouse.plan.variables import Variable
from trialhouse.text import listing

_NUMERIC = re.compile(r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?|DOUBLE|FLOAT|DECIMAL\(.*\)")


def review_measures(review: Review) -> None:
    """Declare every measure, each after those that it reads."""
    parsed = {name: _parse(review, name, each) for name, each in review.plan.measures.items()}
    needs = {
        name: {reference.name for reference in expression.references} if expression else set()
        for name, expression in parsed.items()
    }
    for groups in in_rounds(needs):
        review.resolved.measure_rounds.append([name for group in groups for name in group])
        for name, *others in groups:
            expression = parsed[name]
            if name in review.faulty:
                review.faulty.update(others)
            elif others or name in needs[name]:
                review.faulty.update([name, *others])
                review.add(("measures", name), _cycle(name, others))
            elif (
                not expression
                or needs[name] & review.faulty
                or not _declare(review, name, expression)
            ):
                review.faulty.add(name)


def _cycle(name: str, others: list[str]) -> str:
    if not others:
        return f"`{name}` is built from itself. Name its inputs instead."
    names = listing(f"`{each}`" for each in [name, *others])
    return f"{names} are built from each other, in a cycle. Build one of them from items."


def _parse(review: Review, name: str, measure: Measure) -> Expression | None:
    at = ("measures", name)
    waves = review.waves((*at, "waves"), measure.waves)
    if measure.sql:
        expression = review.parse((*at, "sql"), measure.sql, "measures")
        return expression if waves == measure.waves else None
    known = [*review.resolved.codebook, *review.plan.measures]
    place = (*at, "sum" if measure.sum else "mean")
    parts = [each for each in measure.parts if review.is_among(place, each, known, "a variable")]
    for each in measure.reverse:
        if (
            review.is_among((*at, "reverse"), each, measure.parts, "in this scale")
            and each in parts
        ):
            codebook = review.resolved.codebook.get(each)
            if each not in review.faulty and (not codebook or None in codebook.bounds):
                review.add(
                    (*at, "reverse", each),
                    f"reversing `{each}` needs its range: it must be an item with `min` and `max`.",
                )
    is_sound = parts == measure.parts and waves == measure.waves
    return Expression(references=[Reference(part) for part in parts]) if is_sound else None


def _declare(review: Review, name: str, expression: Expression) -> bool:
    measure, known = review.plan.measures[name], review.resolved.variables
    read = {reference.name for reference in expression.references}
    if measure.sql and read & review.plan.measures.keys() & review.codes.keys():
        # Only now is it known that a measure it reads is a category, whose codes are text.
        expression = review.parser.parse(measure.sql)
    measure_type = _sql_type(review, name, expression) if measure.sql else _scale_type(review, name)
    waves = _waves(review, name, expression)
    if not measure_type or not waves:
        return False
    if measure_type == "category" and measure.outliers != "false":
        review.add(("measures", name, "outliers"), "`outliers` is for numbers, not a category.")
    review.resolved.measures[name] = expression
    review.declare(
        Variable(
            name,
            "measure",
            measure_type,
            measure.label or name,
            waves,
            is_binary=measure_type == "binary",
            flags_outliers=measure.outliers != "false",
            favourable=measure.favourable,
            inputs=read.union(*(known[each].inputs for each in read if each in known)),
        )
    )
    return True


def _sql_type(review: Review, name: str, expression: Expression) -> str | None:
    at, declared = ("measures", name, "sql"), review.plan.measures[name].type
    if not (found := review.type_of(at, expression)):
        return None
    if found == "BOOLEAN":
        return declared or "binary"
    if _NUMERIC.fullmatch(found):
        return declared or "continuous"
    if found == "VARCHAR" and declared in (None, "category"):
        return "category"
    wanted = f"a {declared} measure" if declared else "a measure"
    review.add(at, f"the SQL gives {found}, which {wanted} cannot hold.")
    return None


def _scale_type(review: Review, name: str) -> str | None:
    measure = review.plan.measures[name]
    wrong = [part for part in measure.parts if not review.resolved.variables[part].is_numeric]
    if wrong:
        review.add(
            ("measures", name),
            f"a scale adds numbers, but {listing(f'`{each}`' for each in wrong)} cannot be added. "
            "Use `type: integer`, which may have `values` too.",
        )
    return None if wrong else measure.type or "continuous"


def _waves(review: Review, name: str, expression: Expression) -> list[str]:
    """A measure exists where enough of its inputs do, and never before a wave that it reads."""
    measure, known = review.plan.measures[name], review.resolved.variables
    order = list(review.plan.waves)
    read = [each for each in expression.references if each.name in known]
    for each in read:
        if each.wave and each.wave not in known[each.name].waves:
            review.add(("measures", name), f"`{each.name}` is not measured at `{each.wave}`.")
            return []
    own_wave = [known[each.name] for each in read if not each.wave]
    if measure.sql and not expression.needs_every_input:
        own_wave = [each for each in own_wave if each.kind != "attribute"]
        needed = min(1, len(own_wave))
    else:
        needed = measure.min_answered or len(own_wave)
    first = max((order.index(each.wave) for each in read if each.wave), default=0)
    possible = [
        wave for wave in order[first:] if sum(wave in each.waves for each in own_wave) >= needed
    ]
    if impossible := [wave for wave in measure.waves if wave not in possible]:
        review.add(
            ("measures", name, "waves"),
            f"its inputs are not all measured by `{impossible[0]}`. Check their `waves`.",
        )
        return []
    if not possible:
        review.add(
            ("measures", name),
            "there is no wave at which its inputs are all measured. To read another wave, "
            f"write `wave.name`, such as `{order[0]}.{read[0].name}`.",
        )
    return [wave for wave in possible if not measure.waves or wave in measure.waves]
