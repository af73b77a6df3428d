"""Checks the measures that are built from a list of items."""

from trialhouse.plan.expressions.parser import Expression, Reference
from trialhouse.plan.review.context import Review
from trialhouse.text import counted, listing


def parse_scale(review: Review, name: str) -> Expression | None:
    """What a scale reads, or None if it names something that is no variable."""
    measure, at = review.plan.measures[name], ("measures", name)
    known = [*review.resolved.variables, *review.plan.measures]
    place = (*at, measure.kind)
    if measure.factor_of:
        return _further_factor(review, name, measure.factor_of)
    parts = [each for each in measure.parts if review.is_among(place, each, known, "a variable")]
    for option, listed, check in [("reverse", measure.reverse, _range), ("key", measure.key, _key)]:
        for part in listed:
            is_part = review.is_among((*at, option), part, measure.parts, "in this scale")
            if is_part and part in parts and part not in review.faulty:
                check(review, name, part)
    for status in measure.counts_as_wrong:
        reasons = [each for each in review.parser.statuses if each not in ("observed", "edited")]
        review.is_among((*at, "counts_as_wrong"), status, reasons, "a missing status")
    references = [Reference(part) for part in parts]
    return Expression(references=references) if parts == measure.parts else None


def _further_factor(review: Review, name: str, scale: str) -> Expression | None:
    measures, at = review.plan.measures, ("measures", name)
    scales = [other for other, each in measures.items() if each.factor]
    if not review.is_among((*at, "factor_of"), scale, scales, "a `factor` measure"):
        return None
    most = measures[scale].factors or len(measures[scale].factor) - 1
    if measures[name].factor_number > most:
        review.add(at, f"`{scale}` has at most {counted(most, 'factor')}.")
    return Expression(references=[Reference(scale)])


def _range(review: Review, name: str, part: str) -> None:
    codebook, at = review.resolved.codebook.get(part), ("measures", name, "reverse", part)
    needs_range = review.plan.measures[name].kind not in ("factor", "index")
    if part in review.plan.measures[name].key:
        review.add(at, f"`{part}` has a right answer in `key`, so it cannot be reversed too.")
    elif needs_range and (not codebook or None in codebook.bounds):
        review.add(
            at, f"reversing `{part}` needs its range: it must be an item with `min` and `max`."
        )


def _key(review: Review, name: str, part: str) -> None:
    codebook, at = review.resolved.codebook.get(part), ("measures", name, "key", part)
    right = review.plan.measures[name].key[part]
    if not codebook:
        review.add(at, f"`{part}` is a measure, and only an item has a right answer.")
    elif not right:
        review.add(at, "give the right answer.")
    elif wrong := [code for code in right if not codebook.admits(code)]:
        review.add(at, f"`{wrong[0]}` is outside the codebook of `{part}`, so nobody can be right.")


def scale_type(review: Review, name: str) -> str | None:
    """The scale's type, or None if its items cannot be scored."""
    measure, known = review.plan.measures[name], review.resolved.variables
    wrong = [p for p in measure.parts if not known[p].is_numeric and p not in measure.key]
    if wrong:
        review.add(
            ("measures", name),
            f"a scale adds numbers, but {listing(f'`{each}`' for each in wrong)} cannot be added. "
            "Use `type: integer`, which may have `values` too, or give right answers in `key`.",
        )
    elif wrong := [p for p in measure.irt if not known[p].is_binary and p not in measure.key]:
        review.add(
            ("measures", name, "irt"),
            f"the model is for items scored 0 or 1, unlike {listing(f'`{p}`' for p in wrong)}. "
            "Use `type: integer` with `min: 0` and `max: 1`, or give right answers in `key`.",
        )
    return None if wrong else measure.type or "continuous"
