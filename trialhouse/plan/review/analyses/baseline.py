"""Checks that what an analysis takes from the baseline was fixed before randomisation."""

from trialhouse.plan.expressions.parser import Expression
from trialhouse.plan.fits import Subgroup
from trialhouse.plan.mistakes import Mistake
from trialhouse.plan.review.analyses.place import VariantReview
from trialhouse.plan.review.context import Review
from trialhouse.plan.variables import PARTICIPANT_COLUMNS, Variable


def at_baseline(variant: VariantReview, key: str, *within: str) -> list[str]:
    """The variables that a key names, each checked as a covariate."""
    variables = variant.variables(key, *within)
    for variable in variables:
        if cause := why_not_baseline(variant.review, variable):
            variant.add(
                key,
                f"`{variable.name}` {cause}. Only numbers and categories from before "
                f"randomisation belong in `{key}`.",
                *within,
                variable.name,
            )
    return [variable.name for variable in variables]


def why_not_baseline(review: Review, variable: Variable) -> str | None:
    """Why a variable cannot be a covariate, if it cannot."""
    plan, known = review.plan, review.resolved.variables
    parts = {variable.name, *variable.inputs}
    if plan.baseline not in variable.waves:
        return f"is first measured after baseline, at `{variable.waves[0]}`"
    if any(known[name].follows_randomisation for name in parts & known.keys()):
        return "records what happened after baseline"
    if wave := _later_source(review, parts):
        return f"is read after baseline, from the source of `{wave}`"
    if "arm" in variable.inputs:
        return "is built from `arm`"
    if not variable.is_numeric and variable.type != "category":
        return f"is a {variable.type}"
    return None


def _later_source(review: Review, names: set[str]) -> str | None:
    """The follow-up wave whose source is said to hold one of these attributes, if any."""
    plan = review.plan
    for source in plan.forms[1:]:
        waves = plan.waves_of_source(source)
        is_later = bool(waves) and plan.baseline not in waves
        if is_later and any(map(source.names, names & plan.attributes.keys())):
            return waves[0]
    return None


def subgroups(variant: VariantReview) -> list[Subgroup]:
    """The divisions of the sample that every outcome shares."""
    known = variant.review.resolved.variables
    levels, splits = at_baseline(variant, "subgroups"), at_baseline(variant, "median_splits")
    for name in levels:
        if known[name].sql_type == "DOUBLE":
            variant.add("subgroups", f"`{name}` is continuous. Put it in `median_splits`.", name)
    for name in splits:
        if not known[name].is_numeric or name in levels:
            variant.add("median_splits", f"`{name}` has levels. Keep it to `subgroups`.", name)
    return [*map(Subgroup, levels), *(Subgroup(name, is_median_split=True) for name in splits)]


def reads_after_baseline(review: Review, condition: Expression, own_wave: str) -> bool:
    """Whether treatment could have changed the result of a condition."""
    known, plan = review.resolved.variables, review.plan
    fixed = {*plan.attributes, *PARTICIPANT_COLUMNS, "wave", "wave_order"}
    derived = {name for name, each in plan.measures.items() if not each.model}
    for reference in condition.references:
        parts = {reference.name, *(known[reference.name].inputs if reference.name in known else ())}
        if any(known[name].follows_randomisation for name in parts & known.keys()):
            return True
        if _later_source(review, parts):
            return True
        if (reference.wave or own_wave) != plan.baseline and parts - fixed - derived:
            return True
    return False


def warn_of_distrusted_answers(variant: VariantReview, where: Expression) -> None:
    """`exclude_baseline` blanks covariates only, so the same answers could still select people."""
    plan, known = variant.review.plan, variant.review.resolved.variables
    read = {each.name for each in where.references if each.wave == plan.baseline}
    parts = read.union(*(known[name].inputs for name in read & known.keys()))
    is_distrusted = "unreliable" in variant.settings.exclude_baseline
    if is_distrusted and parts & plan.items.keys() and "is_unreliable" not in read:
        cause = (
            "`where` reads baseline answers even from questionnaires that `exclude_baseline` "
            f"distrusts. Add `and not {plan.baseline}.is_unreliable`."
        )
        variant.review.resolved.warnings.append(Mistake(variant.at("where"), cause))
