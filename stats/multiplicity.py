"""Corrections for multiple tests."""

from collections.abc import Iterable

from statsmodels.stats.multitest import multipletests

from stats.results import Estimate

_METHODS = {"bh": "fdr_bh", "holm": "holm"}


def families(estimates: Iterable[Estimate]) -> list[list[Estimate]]:
    """One variant's tests: whole-sample effects, effects in subgroups, and their differences."""
    grouped: dict[str, list[Estimate]] = {}
    for row in estimates:
        # A variable's name holds neither a space nor a colon.
        is_difference = (row.subgroup or "").split(" ")[0].endswith(":")
        kind = "difference" if is_difference else "subgroup" if row.subgroup else "whole"
        grouped.setdefault(kind, []).append(row)
    return list(grouped.values())


def adjust_p_values(estimates: Iterable[Estimate], method: str) -> None:
    """Set `p_adjusted` on the estimates of one variant. A test that was not made does not count."""
    for family in families(estimates):
        tested = [row for row in family if row.p_value is not None]
        if not tested:
            continue
        adjusted = multipletests([row.p_value for row in tested], method=_METHODS[method])[1]
        for row, p_value in zip(tested, adjusted, strict=True):
            row.p_adjusted = float(p_value)
            if len(tested) < len(family):
                row.add_note(f"Adjusted over the {len(tested)} of {len(family)} tests that ran.")
