"""Checks names, items and cleaning rules, and orders the logical edits."""

import re

from trialhouse.plan.mistakes import Location
from trialhouse.plan.model.variables import Attribute, Check
from trialhouse.plan.review.context import Review
from trialhouse.plan.review.ordering import in_rounds
from trialhouse.plan.variables import FIXED_COLUMNS, PARTICIPANT_COLUMNS, Variable

# A missing code cannot stand for a status that has a value, or for a cell that does not exist.
_RESERVED_STATUSES = {"observed", "edited", "not_asked"}


def review_codebook(review: Review) -> None:
    """Declare the attributes and items, and vet the rules that clean them."""
    plan = review.plan
    _names(review)
    for name, attribute in plan.attributes.items():
        review.declare(Variable.asked(name, "attribute", attribute, list(plan.waves)))
    for name, item in plan.items.items():
        if len(review.waves(("items", name, "waves"), item.waves)) < len(item.waves):
            review.faulty.add(name)
        review.declare(Variable.asked(name, "item", item, plan.waves_of_item(item)))
    for name, codebook in review.resolved.codebook.items():
        location = ("items" if name in plan.items else "attributes", name)
        _missing_codes(review, location, codebook)
        _skip(review, location, name, codebook)
    for name in plan.items:
        _inferences(review, name)
    for name, check in plan.checks.items():
        _check(review, name, check)
    _order_edits(review)
    _only_attributes_are_after_baseline(review)


def _only_attributes_are_after_baseline(review: Review) -> None:
    plan = review.plan
    others: dict[Location, Attribute] = {("items", name): each for name, each in plan.items.items()}
    for name, log in plan.all_logs.items():
        place = (name,) if log is plan.screening else ("logs", name)
        others |= {(*place, "fields", field): each for field, each in log.fields.items()}
    for location in (location for location, each in others.items() if each.after_baseline):
        review.add(
            (*location, "after_baseline"),
            "this key is for attributes, which have no wave or date to show it. Remove it.",
        )


def _names(review: Review) -> None:
    taken: dict[str, str] = dict.fromkeys(FIXED_COLUMNS, "a column of every study")
    taken |= dict.fromkeys(("null", "true", "false"), "a value in SQL")
    for section in ("attributes", "items", "measures"):
        for name in getattr(review.plan, section):
            if not re.fullmatch(r"[^\W\d]\w*", name):
                cause = "must be letters, digits and underscores, and not start with a digit"
            elif name.lower() in taken:
                cause = f"is taken: it is {taken[name.lower()]}"
            else:
                taken[name.lower()] = f"`{name}` in `{section}`"
                continue
            review.faulty.add(name)
            review.add(
                (section, name),
                f"the name `{name}` {cause}. Choose another; a source's `columns` can map it to "
                "the file's column.",
            )


def _missing_codes(review: Review, location: Location, codebook: Attribute) -> None:
    for code, reason in codebook.missing.items():
        at = (*location, "missing", code)
        if reason in _RESERVED_STATUSES:
            review.add(at, f"`{reason}` cannot be the reason for a missing value. Choose another.")
        if code in codebook.values:
            review.add(at, f"`{code}` is both a value and a missing code. Keep one.")


def _skip(review: Review, location: Location, name: str, codebook: Attribute) -> None:
    if not codebook.skip:
        return
    if name not in review.faulty and not codebook.admits(codebook.skip.value):
        review.add(
            (*location, "skip", "value"),
            f"`{codebook.skip.value}` is outside the codebook. Check `type`, `min`, `max` and "
            "`values`.",
        )
    at = (*location, "skip", "when")
    if not (expression := review.condition(at, codebook.skip.when, "cleaning")):
        return
    review.resolved.skips[name] = expression
    for reference in expression.references:
        is_constant = reference.name in {*review.plan.attributes, *PARTICIPANT_COLUMNS}
        if name in review.plan.attributes and not is_constant and not reference.wave:
            review.add(
                at,
                f"an attribute has no wave, so say which `{reference.name}` is meant, such as "
                f"`{review.plan.baseline}.{reference.name}`.",
            )


def _inferences(review: Review, name: str) -> None:
    item, at = review.plan.items[name], ("items", name)
    for value, text in sorted(item.inferred.items()):
        if not item.admits(value):
            review.add((*at, "inferred", value), f"`{value}` is outside the codebook.")
        elif condition := review.condition((*at, "inferred", value), text, "cleaning"):
            review.resolved.inferences.setdefault(name, {})[value] = condition
    others = [each for each in review.plan.items if each != name]
    for gate in item.reason_from:
        review.is_among((*at, "reason_from"), gate, others, "another item")


def _check(review: Review, name: str, check: Check) -> None:
    at = ("checks", name)
    for item in check.items:
        review.is_among((*at, "items"), item, review.resolved.codebook, "an attribute or item")
    for item in check.never_decreases:
        place = (*at, "never_decreases")
        if review.is_among(place, item, review.plan.items, "an item") and item not in review.faulty:
            codebook = review.plan.items[item]
            codes = {*check.may_become, *(c for own in check.may_become.values() for c in own)}
            if codes and codebook.type == "choices":
                review.add(place, f"`{item}` is a select-all item, and has no single code.")
            elif unknown := sorted(codes - codebook.values.keys()):
                review.add((*at, "may_become"), f"`{unknown[0]}` is not in `values` of `{item}`.")
            elif not codes and not codebook.is_numeric and codebook.type != "date":
                review.add(place, f"`{item}` is a {codebook.type}; only numbers and dates fall.")
    if check.inconsistent and (
        condition := review.condition((*at, "inconsistent"), check.inconsistent, "cleaning")
    ):
        review.resolved.checks[name] = condition


def review_unreliable(review: Review) -> None:
    """Vet the `unreliable` rules, which may read measures."""
    for name, check in review.plan.checks.items():
        if check.unreliable and (
            condition := review.condition(
                ("checks", name, "unreliable"), check.unreliable, "measures"
            )
        ):
            review.resolved.checks[name] = condition


def _order_edits(review: Review) -> None:
    skips = review.resolved.skips
    gates = {name: {each.name for each in skip.references} for name, skip in skips.items()}
    for groups in in_rounds(gates):
        # Edits only ever fill cells, so rules that gate each other settle within this many passes.
        passes: dict[str, int] = {}
        for group in groups:
            spans_waves = any(
                each.wave and each.name in group
                for name in group
                for each in skips[name].references
            )
            waves = len(review.plan.waves) if spans_waves else 1
            passes |= dict.fromkeys(group, len(group) * waves)
        for done in range(max(passes.values())):
            review.resolved.edit_rounds.append([name for name in passes if passes[name] > done])
