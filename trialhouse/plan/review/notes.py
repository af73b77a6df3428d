"""Checks what is said to the report's reader: the notes, and the logs and text that it may show."""

from trialhouse.plan.notes import keys_of, paths_of
from trialhouse.plan.review.context import Review
from trialhouse.text import suggestion


def review_notes(review: Review) -> None:
    """A note on a part that has gone would mark nothing, in silence."""
    if review.damaged:
        return
    for name, note in review.plan.notes.items():
        for dotted in note.about:
            if not paths_of(review.plan, dotted):
                cause = f"`{dotted}` is no part of this plan. {_nearest(review, dotted)}"
                review.add(("notes", name, "about", dotted), cause.strip())
    _review_lists(review)


def _nearest(review: Review, dotted: str) -> str:
    keys = keys_of(review.plan)
    for key in dotted.split("."):
        if key not in keys:
            return suggestion(key, keys) if keys and key != "*" else ""
        keys = keys_of(keys[key])
    return ""


def _review_lists(review: Review) -> None:
    plan, report = review.plan, review.plan.report
    codebooks = [review.resolved.codebook, *(log.fields for log in plan.all_logs.values())]
    texts = [name for own in codebooks for name, each in own.items() if each.type == "text"]
    for name in report.free_text:
        review.is_among(("report", "free_text"), name, texts, "an item or field of type `text`")
    logs = {name: log for name, log in plan.logs.items() if not log.per_participant}
    for name, fields in report.lists.items():
        if not review.is_among(("report", "lists"), name, logs, "a log of the project"):
            continue
        for field in fields:
            at, known = ("report", "lists", name), logs[name].fields
            review.is_among(at, field, known, f"a field of `{name}`")
            if report.withholds(field, known):
                review.add(
                    (*at, field),
                    f"`{field}` is free text, which may name someone. If the report may show it, "
                    "add it to `report.free_text`.",
                )
