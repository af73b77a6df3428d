"""Checks that the simulation settings name things in the plan."""

from trialhouse.plan.mistakes import Location
from trialhouse.plan.model.simulation import Distribution
from trialhouse.plan.model.variables import Attribute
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
    _distributions(review, ("simulation", "variables"), settings.variables, codebook)
    _logs(review)
    for column, levels in settings.blocks.items():
        review.is_among(("simulation", "blocks"), column, plan.design.blocks, "in `design.blocks`")
        if levels < 1:
            review.add(("simulation", "blocks", column), "a column needs at least one level.")
    review.waves(("simulation", "attrition", "waves"), settings.attrition.waves)
    _arms(review, ("simulation", "attrition", "extra"), list(settings.attrition.extra))


def _distributions(
    review: Review, at: Location, spreads: dict[str, Distribution], codebook: dict[str, Attribute]
) -> None:
    for name, spread in spreads.items():
        if not review.is_among(at, name, codebook, "an attribute, item or field that belongs here"):
            continue
        for code in spread.shares:
            if not codebook[name].admits(code):
                review.add((*at, name, "shares", code), f"`{code}` is outside the codebook.")
        is_single = spread.shares and codebook[name].type != "choices"
        if is_single and abs(sum(spread.shares.values()) - 1) > 0.011:
            review.add((*at, name, "shares"), "the shares do not add up to 1.")
        if spread.part_of:
            earlier = list(codebook)[: list(codebook).index(name)]
            counts = [
                n for n in earlier if codebook[n].type == "integer" and n in review.plan.items
            ]
            review.is_among((*at, name, "part_of"), spread.part_of, counts, "an earlier count item")
            if codebook[name].type != "integer" or not 0 < (spread.mean or 0.5) < 1:
                review.add((*at, name), "a part is an integer, whose `mean` is between 0 and 1.")
        if spread.between or spread.follows:
            _dependence(review, (*at, name), spread, codebook)
        if spread.days_from_enrolment and codebook[name].type != "date":
            review.add((*at, name, "days_from_enrolment"), f"`{name}` is not a date.")


def _dependence(
    review: Review, at: Location, spread: Distribution, codebook: dict[str, Attribute]
) -> None:
    name = str(at[-1])
    if codebook is not review.resolved.codebook:
        review.add(at, "`between` and `follows` are for attributes and items, not a log's fields.")
        return
    earlier = list(codebook)[: list(codebook).index(name)]
    if spread.follows:
        review.is_among((*at, "follows"), spread.follows, earlier, "an earlier attribute or item")
    if spread.between and (not codebook[name].is_numeric or spread.part_of or spread.shares):
        review.add((*at, "between"), "this is for a number that has no `part_of` or `shares`.")
    for position, text in enumerate(spread.between or ()):
        place = (*at, "between", position)
        if (end := review.parse(place, text, "cleaning")) and review.type_of(place, end):
            for read in (each.name for each in end.references if each.name in codebook):
                review.is_among(place, read, earlier, "an earlier attribute or item")
            review.resolved.simulated_ranges.setdefault(name, []).append(end)


def _logs(review: Review) -> None:
    plan, settings = review.plan, review.plan.simulation
    if review.damaged & {("logs",), ("screening",)}:
        return
    screened = plan.screening.fields if plan.screening else {}
    at: Location = ("simulation", "screening", "variables")
    _distributions(review, at, settings.screening.variables, screened)
    for name, rows in settings.logs.items():
        if not review.is_among(("simulation", "logs"), name, plan.logs, "a log"):
            continue
        at, fields = ("simulation", "logs", name), plan.logs[name].fields
        _arms(review, (*at, "take_up_by_arm"), list(rows.take_up_by_arm))
        _arms(review, (*at, "variables_by_arm"), list(rows.variables_by_arm))
        _distributions(review, (*at, "variables"), rows.variables, fields)
        for arm, spreads in rows.variables_by_arm.items():
            _distributions(review, (*at, "variables_by_arm", arm), spreads, fields)
        if rows.most_rows and rows.rows > rows.most_rows:
            review.add((*at, "rows"), "the mean is above `most_rows`.")


def _arms(review: Review, location: Location, arms: list[str]) -> None:
    if ("design",) not in review.damaged:
        for arm in arms:
            review.is_among(location, arm, review.plan.design.arms, "in `design.arms`")
