"""Checks that amendments name parts of a plan, and that a blind plan has arms."""

from trialhouse.plan.model.plan import Plan
from trialhouse.plan.review.context import Review


def review_amendments(review: Review) -> None:
    """Only a path's first key is judged, since a part that was dropped is no longer in the plan."""
    if review.plan.blind and not review.plan.design.arm and ("design",) not in review.damaged:
        review.add(("blind",), "a study with one arm has nothing to hide. Leave this out.")
    # The study's own code is locked with the plan.
    parts = [*Plan.model_fields, "models", "macros", "seeds", "scripts"]
    for position, amendment in enumerate(review.plan.amendments):
        for path in amendment.changes:
            at = ("amendments", position, "changes")
            first = path.replace("/", ".").partition(".")[0]
            review.is_among(at, first, parts, "a key of a plan")
