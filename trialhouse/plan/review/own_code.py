"""Checks the tables that land for a study's own models."""

from pathlib import PurePath

from trialhouse.plan.review.context import Review


def review_own_tables(review: Review) -> None:
    """Each is in the study, and can be disguised if the plan is blind."""
    plan = review.plan
    for name, table in plan.tables.items():
        if PurePath(table.file).is_absolute() or ".." in PurePath(table.file).parts:
            review.add(("tables", name, "file"), "give a path inside the study folder.")
        if [other.lower() for other in plan.tables].count(name.lower()) > 1:
            review.add(("tables", name), "another table has this name, but for letter case.")
        if plan.blind and not table.participant:
            review.add(
                ("tables", name),
                "the plan is blind, and this table cannot be disguised. Give its `participant` "
                "column, and its `arm` if it has one. A table that is about no participant, "
                "cluster or arm can be a seed.",
            )
