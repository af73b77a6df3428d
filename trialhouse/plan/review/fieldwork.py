"""Checks how questionnaires are collected: missing codes, modes, patterns and windows."""

import re

from trialhouse.plan.fieldwork import Anchor
from trialhouse.plan.model.fieldwork import PATTERNS
from trialhouse.plan.model.variables import Attribute
from trialhouse.plan.review.context import Review
from trialhouse.plan.review.logs import claim_name, review_record_file
from trialhouse.plan.variables import FIXED_COLUMNS, Variable

MOST_OPTIONS = 101


def options_of(codebook: Attribute) -> list[str]:
    """A multiple-choice item's codes, in the order offered. Empty for any other item."""
    low, high = codebook.bounds
    if codebook.values and codebook.type != "choices":
        return list(codebook.values)
    if codebook.type != "integer" or low is None or high is None or high - low >= MOST_OPTIONS:
        return []
    return [code for n in range(int(low), int(high) + 1) if codebook.admits(code := str(n))]


def spread_missing_codes(review: Review) -> None:
    """Give the plan's missing codes to every codebook that does not list or bound them as valid."""
    plan = review.plan
    fields = [field for log in plan.all_logs.values() for field in log.fields.values()]
    for code, reason in plan.missing.items():
        if reason in ("observed", "edited", "not_asked"):
            cause = f"`{reason}` cannot be the reason for a missing value. Choose another."
            review.add(("missing", code), cause)
            continue
        for codebook in [*review.resolved.codebook.values(), *fields]:
            is_closed = bool(codebook.values) or None not in codebook.bounds
            if not (is_closed and codebook.admits(code)):
                codebook.missing.setdefault(code, reason)


def review_fieldwork(review: Review) -> None:
    """Check what rests on the codebook and the logs, and declare the patterns as variables."""
    plan = review.plan
    if plan.corrections:
        review_record_file(review, ("corrections",), plan.corrections)
    if plan.design.allocation:
        review_record_file(review, ("design", "allocation"), plan.design.allocation)
        if not plan.design.arm or plan.design.cluster:
            cause = "a list is checked in a trial that assigns participants, one by one, to arms."
            review.add(("design", "allocation"), cause)
    _modes(review)
    _patterns(review)
    _from_previous(review)
    _shown_when(review)
    for name, wave in plan.waves.items():
        if wave.counted_from and (anchor := _anchor(review, name, wave.counted_from)):
            review.resolved.fieldwork.anchors[name] = anchor


def review_status_codes(review: Review) -> None:
    """Each code is one that a statistics program can hold, for a status that can occur."""
    reasons = [each for each in review.parser.statuses if each not in ("observed", "edited")]
    for status, code in review.plan.status_codes.items():
        review.is_among(("status_codes",), status, reasons, "a missing status")
        if not re.fullmatch(r"\.[a-z]?|-?[0-9]+", code):
            cause = f"`{code}` is not a missing code. Write `.`, `.a` to `.z`, or a whole number."
            review.add(("status_codes", status), cause)


def _modes(review: Review) -> None:
    modes, items = review.plan.modes, review.plan.items
    if not modes or not review.is_among(("modes", "item"), modes.item, items, "an item"):
        return
    if items[modes.item].type != "category" or not items[modes.item].values:
        review.add(("modes", "item"), f"`{modes.item}` must be a category with `values`.")
        return
    for mode, asked in modes.short_forms.items():
        at = ("modes", "short_forms")
        review.is_among(at, mode, items[modes.item].values, f"a value of `{modes.item}`")
        for name in asked:
            review.is_among((*at, mode), name, items, "an item")


def _patterns(review: Review) -> None:
    plan = review.plan
    for name, pattern in plan.patterns.items():
        at = ("patterns", name)
        if not claim_name(review, at, name):
            continue
        items = [
            n for n in pattern.items if review.is_among((*at, "items"), n, plan.items, "an item")
        ]
        for item in items:
            if item not in review.faulty and not options_of(plan.items[item]):
                cause = f"`{item}` is not multiple choice. It needs `values`, or `min` and `max`."
                review.add((*at, "items", item), cause)
        asked = [wave for item in items for wave in plan.waves_of_item(plan.items[item])]
        waves = [wave for wave in plan.waves if asked.count(wave) >= pattern.min_answered]
        if not waves:
            review.faulty.add(name)
            review.add(at, f"no wave asks {pattern.min_answered} of these. Lower `min_answered`.")
        review.declare(
            Variable(name, "measure", "category", pattern.label or name, waves, dict(PATTERNS))
        )


def _from_previous(review: Review) -> None:
    items = review.plan.items
    for previous, name in zip([None, *items], items, strict=False):
        at, edits = ("items", name, "from_previous"), items[name].from_previous
        if not edits or ("items",) in review.damaged:
            continue
        if not previous or items[previous].type == "choices":
            review.add(at, "this needs an item before it, and not a select-all one.")
            continue
        review.resolved.fieldwork.previous[name] = previous
        for answer, value in edits.items():
            for code, item in ((answer, previous), (value, name)):
                if not items[item].admits(code):
                    review.add((*at, answer), f"`{code}` is outside the codebook of `{item}`.")


def _shown_when(review: Review) -> None:
    for name, item in review.plan.items.items():
        at = ("items", name, "shown_when")
        if item.shown_when and (condition := review.condition(at, item.shown_when, "cleaning")):
            review.resolved.fieldwork.shown[name] = condition
            for each in {r.name for r in condition.references} - review.resolved.codebook.keys():
                if each not in FIXED_COLUMNS:
                    review.add(
                        at, f"`{each}` is built after cleaning. Write the condition on items."
                    )


def _anchor(review: Review, name: str, event: str) -> Anchor | None:
    plan, at = review.plan, ("waves", name, "counted_from")
    earlier = list(plan.waves)[: list(plan.waves).index(name)]
    known = review.resolved.variables
    dated = {wave for each in plan.sources if each.date for wave in plan.waves_of_source(each)}
    events = {each: Anchor("cell", each) for each in plan.attributes if known[each].type == "date"}
    events |= {
        each: Anchor("summary", each)
        for each, summary in review.resolved.fieldwork.summaries.items()
        if known[each].type == "date" and plan.all_logs[summary.log].summaries[each].span == "study"
    }
    events |= {
        f"{wave}.{each}": Anchor("cell", each, wave)
        for each in plan.items
        for wave in earlier
        if known[each].type == "date" and wave in known[each].waves
    }
    events |= {wave: Anchor("wave", wave=wave) for wave in earlier if wave in dated}
    if not plan.waves[name].has_window:
        review.add(at, "there is no window to count. Give `opens`, `late` or `closes`.")
    what = "an earlier wave with completion dates, or a date that is known by then"
    return events[event] if review.is_among(at, event, events, what) else None
