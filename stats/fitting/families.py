"""Corrections for multiple tests."""

from collections.abc import Iterable

import numpy as np
from statsmodels.stats.multitest import multipletests

from stats.arrays import Floats
from stats.inference.romano_wolf import step_down
from stats.result_rows import Estimate, FitResult
from stats.terms import JOINT
from trialhouse.estimate_notes import Note
from trialhouse.plan.methods import method_of

_METHODS = {"bh": "fdr_bh", "holm": "holm", "bonferroni": "bonferroni"}
_GRID = np.arange(1, 1001) / 1000

Member = tuple[Estimate, Floats | None]
"""A test, with its null draws if it has any."""


def adjust_p_values(results: Iterable[FitResult], method: str) -> None:
    """Set `p_adjusted` on the estimates of one variant. A test that was not made does not count."""
    families: dict[tuple[object, ...], list[Member]] = {}
    for result in results:
        for position, row in enumerate(result.estimates):
            if row.status != "not_run" or Note("not_retained") not in row.notes:
                member = (row, result.statistics.get(position))
                families.setdefault(_family(row), []).append(member)
    for family in families.values():
        tested = [(row, draws) for row, draws in family if row.p_value is not None]
        if not tested:
            continue
        if method == "romano_wolf":
            _romano_wolf(tested)
        else:
            _adjust([row for row, _ in tested], method)
        if len(tested) < len(family):
            for row, _ in tested:
                row.add_note("family_incomplete", ran=len(tested), tests=len(family))


def _adjust(rows: list[Estimate], method: str, share: float = 1) -> None:
    """`share` is how much of alpha these tests have."""
    raw = np.array([row.p_value for row in rows], float)
    adjusted = (
        multipletests(raw, method=_METHODS[method])[1] if method in _METHODS else sharpened(raw)
    )
    for row, p_value in zip(rows, adjusted, strict=True):
        row.p_adjusted = min(float(p_value) / share, 1)
        row.p_adjusted_is_bound = row.p_value_is_bound and row.p_adjusted < 1


def sharpened(p_values: Floats) -> Floats:
    """The lowest rate on Anderson's grid at which Benjamini, Krieger and Yekutieli reject.

    Benjamini, Krieger and Yekutieli (2006), as in Anderson (2008). Shape (tests,) in and out.
    """
    plain, first = multipletests(p_values, method=_METHODS["bh"])[1], _GRID / (1 + _GRID)
    kept = len(plain) - np.searchsorted(np.sort(plain), first, "right")
    second = np.where(kept > 0, first * len(plain) / np.maximum(kept, 1), np.inf)
    return np.asarray(np.append(_GRID, 1)[np.searchsorted(second, plain)])


def _romano_wolf(tested: list[Member]) -> None:
    """Tests without draws get Holm's correction. The two sets share alpha by their sizes.

    Romano and Wolf (2016). The null statistics have shape (draws, tests).
    """
    rows = [row for row, draws in tested if draws is not None]
    if without_draws := [row for row, draws in tested if draws is None]:
        _adjust(without_draws, "holm", len(without_draws) / len(tested))
    for row in without_draws:
        row.add_note("holm_instead" if row.estimate is None else "too_sparse_to_resample")
    if not rows:
        return
    null = np.column_stack([draws for _, draws in tested if draws is not None])
    observed, raw = np.array([(row.statistic, row.p_value) for row in rows], float).T
    for row, p_value in zip(rows, step_down(np.abs(observed), null, raw), strict=True):
        row.p_adjusted = min(float(p_value) * len(tested) / len(rows), 1)
        row.p_adjusted_is_bound = bool(p_value * (len(null) + 1) < 1 + 1e-9)
        row.replications, row.failed_draws = len(null), 0
        if without_draws:
            row.add_note("shares_alpha", apart=len(without_draws), tests=len(tested))


def _family(row: Estimate) -> tuple[object, ...]:
    """Whole-sample effects, effects in subgroups and their differences are apart, as are joint
    tests and each kind of component, such as indirect effects."""
    is_joint = JOINT in (row.contrast_kind, row.subgroup_kind)
    within = "difference" if row.subgroup_kind == JOINT else row.subgroup_kind
    shift = row.part_value if row.part_kind == "shift" else None
    return within, is_joint, (row.part_kind, shift) if method_of(row.method).is_effect else None
