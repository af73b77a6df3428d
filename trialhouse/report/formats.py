"""Numbers and names as readers see them."""

import math

from trialhouse.plan.resolved import ResolvedPlan

BLANK = "\N{EN DASH}"


def decimals_for(precision: float | None) -> int:
    """Enough decimals to show two digits of a standard error or spread, and at least two."""
    return min(8, max(2, 1 - math.floor(math.log10(precision)))) if precision else 2


def number(value: float | None, decimals: int = 2) -> str:
    """A number that never reads as -0.00."""
    return BLANK if value is None else f"{value:z,.{decimals}f}"


def percent(share: float | None) -> str:
    """A share, in percent."""
    return BLANK if share is None else f"{share:.1%}"


def p_value(value: float | None) -> str:
    """A p-value that never reads as 0.000."""
    return "<0.001" if value is not None and value < 0.001 else number(value, 3)


def comparison(resolved: ResolvedPlan, term: str) -> str:
    """A term, in the arms' labels."""
    design = resolved.plan.design
    if term == "pooled":
        return f"Any treatment vs {design.arm_label(design.control or '')}"
    sides = [term, design.control or ""] if term in design.arms else term.split(" - ", 1)
    if len(sides) == 1:
        sides.append(design.control or "")
    return " vs ".join(design.arm_label(side) for side in sides)
