"""Checks what a plan says of the study's own tables and checks."""

from pathlib import PurePath

from trialhouse.plan.expressions.parser import ExpressionError
from trialhouse.plan.expressions.row_condition import row_condition
from trialhouse.plan.review.context import Review


def review_own_code(review: Review) -> None:
    """A table is in the study, and can be disguised if the plan is blind."""
    plan = review.plan
    for name, expectation in plan.quality.expectations.items():
        try:
            if expectation.where:
                row_condition(review.connection, expectation.where)
        except ExpressionError as error:
            for cause in error.args:
                review.add(("quality", "expectations", name, "where"), cause)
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
