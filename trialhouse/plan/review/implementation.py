"""Checks the measures of implementation."""

from trialhouse.plan.expressions.parser import Expression, Reference
from trialhouse.plan.fieldwork import VettedIndicator
from trialhouse.plan.mistakes import Location
from trialhouse.plan.model.fieldwork import Indicator
from trialhouse.plan.review.context import Review
from trialhouse.plan.review.log_scope import LogScope, stored_type
from trialhouse.plan.variables import FIXED_COLUMNS, PARTICIPANT_COLUMNS


def review_implementation(review: Review, scopes: dict[str, LogScope]) -> None:
    """Vet each indicator over participants or over its log."""
    for name, indicator in review.plan.implementation.items():
        at = ("implementation", name)
        if ("design",) not in review.damaged:
            for arm in indicator.arms:
                review.is_among((*at, "arms"), arm, review.plan.design.arms, "in `design.arms`")
        if not indicator.log:
            vetted = _over_participants(review, at, indicator)
        elif ("logs", indicator.log) in review.damaged and indicator.log not in scopes:
            continue
        elif review.is_among((*at, "log"), indicator.log, scopes, "a log"):
            vetted = _over_rows(scopes[indicator.log], at, indicator)
        else:
            continue
        if vetted:
            review.resolved.fieldwork.indicators[name] = vetted


def _is_number(review: Review, at: Location, found: str) -> bool:
    if stored_type(found) in ("INTEGER", "BIGINT", "DOUBLE"):
        return True
    review.add((*at, "value"), f"this is {found}, which has no mean. Compare it with something.")
    return False


def _over_rows(scope: LogScope, at: Location, indicator: Indicator) -> VettedIndicator | None:
    where = scope.condition((*at, "where"), indicator.where)
    if indicator.by and not scope.is_damaged:
        categories = [n for n, kind in (scope.fixed | scope.own).items() if kind == "VARCHAR"]
        scope.review.is_among((*at, "by"), indicator.by, categories, "a category of this log")
    typed = scope.typed((*at, "value"), indicator.value or "")
    if not typed or not _is_number(scope.review, at, typed[1]):
        return None
    groups = scope.codes.get(indicator.by or "", {})
    return VettedIndicator(typed[0], where, [], typed[1] == "BOOLEAN", groups)


def _over_participants(
    review: Review, at: Location, indicator: Indicator
) -> VettedIndicator | None:
    known = review.resolved.variables
    where = (
        review.condition((*at, "where"), indicator.where, "analyses") if indicator.where else None
    )
    key, sql_type = ("ticked", "VARCHAR[]") if indicator.ticked else ("by", "VARCHAR")
    if group := indicator.ticked or indicator.by:
        valid = [name for name, kind in review.sql_types.items() if kind == sql_type]
        what = "a select-all item" if indicator.ticked else "a category"
        if not review.is_among((*at, key), group, valid, what):
            return None
    if indicator.ticked:
        value, is_share = Expression(references=[Reference(indicator.ticked)]), True
    else:
        parsed = review.parse((*at, "value"), indicator.value or "", "analyses")
        found = review.type_of((*at, "value"), parsed) if parsed else None
        if not parsed or not found or not _is_number(review, at, found):
            return None
        alone = known.get(parsed.sql.strip('"'))
        value, is_share = parsed, found == "BOOLEAN" or bool(alone and alone.is_binary)
    read = [*value.references, *(where.references if where else [])]
    own_wave = [each.name for each in read if not each.wave] + ([group] if group else [])
    possible = [
        wave
        for wave in review.plan.waves
        if all(wave in known[name].waves for name in own_wave if name in known)
    ]
    for wave in review.waves((*at, "waves"), indicator.waves):
        review.is_among((*at, "waves"), wave, possible, "a wave at which this is measured")
    if not possible:
        review.add(at, "there is no wave at which all that it reads is measured.")
    changes = len(possible) < len(review.plan.waves) or any(_changes(review, n) for n in own_wave)
    waves = indicator.waves or (possible if changes else [])
    return VettedIndicator(value, where, waves, is_share, review.codes.get(group or "", {}))


def _changes(review: Review, name: str) -> bool:
    """Whether a variable can differ between a participant's waves."""
    resolved = review.resolved
    if name in FIXED_COLUMNS:
        return name not in PARTICIPANT_COLUMNS
    if summary := resolved.fieldwork.summaries.get(name):
        return review.plan.all_logs[summary.log].summaries[name].span != "study"
    if built := resolved.measures.get(name):
        return any(not each.wave and _changes(review, each.name) for each in built.references)
    return name not in review.plan.attributes
