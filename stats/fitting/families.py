"""Corrections for multiple tests."""

from collections.abc import Iterable

from statsmodels.stats.multitest import multipletests

from stats.arrays import Floats
from stats.inference.romano_wolf import step_down
from stats.result_rows import Estimate, FitResult
from stats.terms import JOINT
from trialhouse.plan.methods import method_of

_METHODS = {"bh": "fdr_bh", "holm": "holm"}


def adjust_p_values(results: Iterable[FitResult], method: str) -> None:
    """Set `p_adjusted` on the estimates of one variant. A test that was not made does not count."""
    families: dict[tuple[str, ...], list[tuple[Estimate, tuple[float, Floats] | None]]] = {}
    for result in results:
        for position, row in enumerate(result.estimates):
            families.setdefault(_family(row), []).append((row, result.statistics.get(position)))
    for family in families.values():
        tested = [row for row, _ in family if row.p_value is not None]
        if not tested:
            continue
        if statistics := [each for _, each in family if each]:
            step_down(tested, statistics)
        else:
            # A joint test has no t to resample, so Holm's correction stands in for Romano-Wolf's.
            p_values = [row.p_value for row in tested]
            adjusted = multipletests(p_values, method=_METHODS.get(method, "holm"))[1]
            for row, p_value in zip(tested, adjusted, strict=True):
                row.p_adjusted = float(p_value)
        if len(tested) < len(family):
            for row in tested:
                row.add_note("family_incomplete", ran=len(tested), tests=len(family))


def _family(row: Estimate) -> tuple[str, ...]:
    """Whole-sample effects, effects in subgroups and their differences are apart, as are joint
    tests and each kind of component, such as indirect effects."""
    # A variable's name holds neither a space nor a colon.
    is_difference = (row.subgroup or "").split(" ")[0].endswith(":")
    kind = "difference" if is_difference else "subgroup" if row.subgroup else "whole"
    is_component = row.part and method_of(row.method).is_effect
    return kind, JOINT * (row.term == JOINT), (row.part or "").split(" ")[0] if is_component else ""
