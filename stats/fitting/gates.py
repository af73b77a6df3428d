"""Fits that wait for another analysis to find an effect."""

from collections.abc import Sequence

from stats.result_rows import Estimate
from stats.terms import JOINT
from trialhouse.plan.fits import Fit


def closed_gate(fit: Fit, estimates: Sequence[Estimate]) -> str | None:
    """Why a fit is not to be made, given the estimates that have no gate; None if it is."""
    if not (gate := fit.settings.gate):
        return None
    rows = [
        row
        for row in estimates
        if (row.analysis, row.variant, row.subgroup) == (gate.analysis, gate.variant, None)
    ]
    outcomes = gate.outcomes(fit.outcome, {row.outcome for row in rows})
    rows = [row for row in rows if row.outcome in outcomes and row.wave == (gate.wave or fit.wave)]
    term = gate.term or (JOINT if any(row.term == JOINT for row in rows) else None)
    verdicts = [row.verdict for row in rows if row.term == (term or row.term)]
    if not any(verdicts):
        return f"Not run, because `{gate.analysis}` has no result for its gate."
    if set(verdicts) <= {"not_significant", None}:
        return f"Not run, because `{gate.analysis}` found no significant effect."
    return None
