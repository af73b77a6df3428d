"""Checks that the simulation settings name things in the plan."""

from trialhouse.plan.mistakes import Location
from trialhouse.plan.review.context import Review


def review_simulation(review: Review) -> None:
    """Check every name in `simulation`."""
    plan, settings = review.plan, review.plan.simulation
    codebook = review.resolved.codebook
    scales = [name for name, measure in plan.measures.items() if measure.parts]
    for position, effect in enumerate(settings.effects):
        at: Location = ("simulation", "effects", position)
        review.is_among(
            (*at, "outcome"), effect.outcome, [*plan.items, *scales], "an item or scale"
        )
        review.waves((*at, "waves"), effect.waves)
        _arms(review, (*at, "arms"), effect.arms)
    for name, distribution in settings.variables.items():
        at = ("simulation", "variables")
        if review.is_among(at, name, codebook, "an attribute or item"):
            for code in distribution.shares:
                if not codebook[name].admits(code):
                    review.add((*at, name, "shares", code), f"`{code}` is outside the codebook.")
            is_single = distribution.shares and codebook[name].type != "choices"
            if is_single and abs(sum(distribution.shares.values()) - 1) > 0.011:
                review.add((*at, name, "shares"), "the shares do not add up to 1.")
    for column, levels in settings.blocks.items():
        review.is_among(("simulation", "blocks"), column, plan.design.blocks, "in `design.blocks`")
        if levels < 1:
            review.add(("simulation", "blocks", column), "a column needs at least one level.")
    review.waves(("simulation", "attrition", "waves"), settings.attrition.waves)
    _arms(review, ("simulation", "attrition", "extra"), list(settings.attrition.extra))


def _arms(review: Review, location: Location, arms: list[str]) -> None:
    if ("design",) not in review.damaged:
        for arm in arms:
            review.is_among(location, arm, review.plan.design.arms, "in `design.arms`")
