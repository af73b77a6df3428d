"""Checks the measures, orders them, and works out each one's type and waves."""

import re

from trialhouse.plan.expressions.derivation import Derivation
from trialhouse.plan.expressions.parser import Expression, Reference
from trialhouse.plan.mistakes import Location
from trialhouse.plan.model.measure import Measure
from trialhouse.plan.review.context import Review
from trialhouse.plan.review.ordering import in_rounds
from trialhouse.plan.review.scales import parse_scale, scale_type
from trialhouse.plan.variables import PARTICIPANT_COLUMNS, Variable
from trialhouse.sql import quoted
from trialhouse.text import listing

_NUMERIC = re.compile(r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?|DOUBLE|FLOAT|DECIMAL\(.*\)")
_RESERVED_STATUSES = {"observed", "edited", "not_asked", "wrong_type"}
_STATUSES = """
    observed edited unit_nonresponse outside_window nonresponse invalid inconsistent
    inconsistent_over_time not_applicable not_asked undefined not_scored not_retained
    not_on_form not_logged incomplete_log
"""


def review_measures(review: Review) -> None:
    """Declare every measure, each after those that it reads."""
    review.parser.statuses = dict.fromkeys(_statuses(review))
    parsed = {name: _parse(review, name) for name in review.plan.measures}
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


def _statuses(review: Review) -> list[str]:
    declared = [why for each in review.resolved.codebook.values() for why in each.missing.values()]
    declared += [why for each in review.plan.measures.values() for why in each.missing_when]
    return [*_STATUSES.split(), *declared]


def _cycle(name: str, others: list[str]) -> str:
    if not others:
        return f"`{name}` is built from itself. Name its inputs instead."
    names = listing(f"`{each}`" for each in [name, *others])
    return f"{names} are built from each other, in a cycle. Build one of them from items."


def _parse(review: Review, name: str) -> Derivation | None:
    measure, at, before = review.plan.measures[name], ("measures", name), len(review.mistakes)
    waves = review.waves((*at, "waves"), measure.waves)
    value: Expression | None
    if measure.model:
        # `own_measures` has the model's column under this name.
        value = Expression(quoted(f"{name}:own"))
    elif measure.sql:
        value = review.parse((*at, "sql"), measure.sql, "measures")
    else:
        value = parse_scale(review, name)
    conditions = {
        place: review.parse(place, text, "measures")
        for place, text in _conditions(name, measure).items()
    }
    for reason in measure.missing_when.keys() & _RESERVED_STATUSES:
        review.add(
            (*at, "missing_when", reason),
            f"`{reason}` cannot be the reason for a missing value. Choose another.",
        )
    if not value or waves != measure.waves or len(review.mistakes) > before:
        return None
    applies = conditions.pop((*at, "applies"), None)
    reasons = {str(place[-1]): each for place, each in conditions.items() if each}
    return Derivation.of(value, applies, reasons)


def _conditions(name: str, measure: Measure) -> dict[Location, str]:
    at = ("measures", name)
    conditions: dict[Location, str] = {(*at, "applies"): measure.applies} if measure.applies else {}
    return conditions | {(*at, "missing_when", why): c for why, c in measure.missing_when.items()}


def _declare(review: Review, name: str, built: Derivation) -> bool:
    measure, known = review.plan.measures[name], review.resolved.variables
    read = {reference.name for reference in built.references}
    if read & review.plan.measures.keys() & review.codes.keys():
        # Only now is it known that a measure it reads is a category, whose codes are text.
        if not (again := _parse(review, name)):
            return False
        built = again
    conditions = _conditions(name, measure).items()
    are_sound = [review.condition(place, text, "measures") for place, text in conditions]
    measure_type: str | None
    if measure.model:
        measure_type = measure.type or ("category" if measure.values else "continuous")
    elif measure.sql:
        measure_type = _sql_type(review, name, built.value)
    else:
        measure_type = scale_type(review, name)
    waves = _waves(review, name, built)
    if not measure_type or not waves or not all(are_sound):
        return False
    if measure_type in ("category", "date") and measure.outliers != "false":
        review.add(
            ("measures", name, "outliers"), f"`outliers` is for numbers, not a {measure_type}."
        )
    for wave in measure.fitted_on:
        review.is_among(("measures", name, "fitted_on"), wave, waves, "a wave of this measure")
    inputs = [known[each] for each in read if each in known]
    review.resolved.measures[name] = built
    review.declare(
        Variable(
            name,
            "measure",
            measure_type,
            measure.label or name,
            waves,
            measure.values,
            is_binary=measure_type == "binary",
            flags_outliers=measure.outliers != "false",
            favourable=measure.favourable,
            inputs=read.union(*(each.inputs for each in inputs)),
            is_conditional=_is_conditional(review, built, waves),
            follows_randomisation=any(each.follows_randomisation for each in inputs),
        )
    )
    return True


def _is_conditional(review: Review, built: Derivation, waves: list[str]) -> bool:
    """Whether what happened after randomisation decides who has the measure."""
    known = review.resolved.variables
    gates = built.applies.references if built.applies else []
    inherited = [r for r in built.references if r.name in known and known[r.name].is_conditional]
    return any(_is_after_baseline(review, each, waves[-1]) for each in gates + inherited)


def _is_after_baseline(review: Review, reference: Reference, own_wave: str) -> bool:
    name, wave = reference.name, reference.wave or own_wave
    variable = review.resolved.variables.get(name)
    if variable and variable.follows_randomisation:
        return True
    if name in review.resolved.measures and not review.plan.measures[name].model:
        read = review.resolved.measures[name].references
        return any(_is_after_baseline(review, each, wave) for each in read)
    is_fixed = name in {*review.plan.attributes, *PARTICIPANT_COLUMNS, "wave", "wave_order"}
    return not is_fixed and wave != review.plan.baseline


def _sql_type(review: Review, name: str, expression: Expression) -> str | None:
    measure = review.plan.measures[name]
    at, declared = ("measures", name, "sql"), measure.type
    if not (found := review.type_of(at, expression)):
        return None
    if found == "BOOLEAN" and not declared and set(measure.values) <= {"0", "1"}:
        return "binary"
    declared = declared or ("category" if measure.values else None)
    if (found == "BOOLEAN" or _NUMERIC.fullmatch(found)) and declared != "date":
        return declared or "continuous"
    if found == "VARCHAR" and declared in (None, "category"):
        return "category"
    if found in ("DATE", "TIMESTAMP") and declared in (None, "date"):
        return "date"
    wanted = f"a {declared} measure" if declared else "a measure"
    review.add(at, f"the SQL gives {found}, which {wanted} cannot hold.")
    return None


def _waves(review: Review, name: str, built: Derivation) -> list[str]:
    """A measure exists where enough of its inputs do, and never before a wave that it reads."""
    measure, known = review.plan.measures[name], review.resolved.variables
    order = list(review.plan.waves)
    read = [each for each in built.references if each.name in known]
    for each in read:
        if each.wave and each.wave not in known[each.name].waves:
            review.add(("measures", name), f"`{each.name}` is not measured at `{each.wave}`.")
            return []
    first = max((order.index(each.wave) for each in read if each.wave), default=0)
    possible = [
        wave
        for wave in order[first:]
        if _has_inputs(review, built.value, wave, measure.answers_needed)
        and (not built.applies or _has_inputs(review, built.applies, wave))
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


def _has_inputs(
    review: Review, expression: Expression, wave: str, needed: int | None = None
) -> bool:
    known = review.resolved.variables
    own_wave = [known[r.name] for r in expression.references if r.name in known and not r.wave]
    if not expression.needs_every_input:
        own_wave = [each for each in own_wave if each.kind != "attribute"]
        needed = min(1, len(own_wave))
    return sum(wave in each.waves for each in own_wave) >= (needed or len(own_wave))
