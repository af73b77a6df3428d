"""Checks what the plan says of following people up."""

from trialhouse.plan.review.context import Review


def review_follow_up(review: Review) -> None:
    """A site is an attribute."""
    if (site := review.plan.follow_up.site) and ("attributes",) not in review.damaged:
        review.is_among(("follow_up", "site"), site, review.plan.attributes, "an attribute")
