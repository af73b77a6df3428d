"""Reads plan.yml into a checked and resolved plan."""

from pathlib import Path

from trialhouse.plan.expressions.binder import sealed_connection
from trialhouse.plan.extending import read_extended
from trialhouse.plan.mistakes import PlanError
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.plan.review.amendments import review_amendments
from trialhouse.plan.review.analyses import review_analyses
from trialhouse.plan.review.codebook import review_codebook, review_unreliable
from trialhouse.plan.review.context import Review
from trialhouse.plan.review.design import review_design
from trialhouse.plan.review.disposition import review_disposition
from trialhouse.plan.review.fieldwork import (
    review_fieldwork,
    review_status_codes,
    spread_missing_codes,
)
from trialhouse.plan.review.follow_up import review_follow_up
from trialhouse.plan.review.implementation import review_implementation
from trialhouse.plan.review.logs import review_logs
from trialhouse.plan.review.measures import review_measures
from trialhouse.plan.review.notes import review_notes
from trialhouse.plan.review.numbers import review_other_numbers
from trialhouse.plan.review.own_code import review_own_code
from trialhouse.plan.review.simulation import review_simulation
from trialhouse.plan.review.tables import review_tables
from trialhouse.plan.unseen import with_unseen_characters
from trialhouse.plan.validation import validate


def load_plan(file: Path) -> ResolvedPlan:
    """Read a plan, or raise a PlanError that lists every mistake in it."""
    try:
        return _reviewed(file)
    except PlanError as error:
        raise PlanError(with_unseen_characters(error.mistakes)) from None


def _reviewed(file: Path) -> ResolvedPlan:
    tree, mistakes = read_extended(file)
    validated = validate(tree)
    mistakes += validated.mistakes
    if validated.plan is None:
        raise PlanError(mistakes)
    with sealed_connection() as connection:
        review = Review(validated.plan, validated.damaged, connection)
        review_design(review)
        review_own_code(review)
        spread_missing_codes(review)
        review_codebook(review)
        scopes = review_logs(review)
        review_fieldwork(review)
        review_measures(review)
        review_unreliable(review)
        review_status_codes(review)
        review_implementation(review, scopes)
        review_analyses(review)
        review_follow_up(review)
        review_tables(review)
        review_disposition(review)
        review_simulation(review)
        review_other_numbers(review)
        review_amendments(review)
        review_notes(review)
    mistakes += [tree.place(mistake) for mistake in review.mistakes]
    if mistakes:
        raise PlanError(mistakes)
    review.resolved.tree = tree
    review.resolved.warnings = list(dict.fromkeys(map(tree.place, review.resolved.warnings)))
    return review.resolved
