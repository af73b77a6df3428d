"""Which analyses are primary."""

from trialhouse.plan.model.plan import Plan


def primary_analyses(plan: Plan) -> list[str]:
    """Those that open the report."""
    return plan.report.primary or list(plan.analyses)[:1]
