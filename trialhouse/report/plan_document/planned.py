"""The estimates that a plan calls for, in the shape that the report's wording reads."""

from collections import defaultdict
from functools import cached_property
from itertools import combinations

from trialhouse.plan.fits import Fit
from trialhouse.plan.model.design import ONLY_ARM
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report.context import Context
from trialhouse.study.warehouse import Row

_ANY_OTHER = "each other arm"


class PlannedContext(Context):
    """A context with no warehouse."""

    def __init__(self, resolved: ResolvedPlan) -> None:
        self.resolved = resolved

    @cached_property
    def arms(self) -> list[Row]:
        """Control first. A plan may leave the others to the roster."""
        design = self.plan.design
        others = [arm for arm in design.arms if arm != design.control] or [_ANY_OTHER]
        return [{"arm": arm} for arm in ([design.control, *others] if design.arm else [ONLY_ARM])]

    @cached_property
    def estimates(self) -> list[Row]:
        """A row for each fit and comparison. What only data can give is None."""
        return [
            defaultdict(
                type(None),
                analysis=fit.analysis,
                variant=fit.variant,
                outcome=fit.outcome,
                wave=fit.wave,
                term=term,
                method=fit.method,
                se=fit.se,
                std_error=0,
                scale=fit.scale,
                status="ok",
                test=fit.settings.test,
                alpha=fit.settings.alpha,
                alternative=fit.alternative,
                margin=fit.margin,
            )
            for fit in self.resolved.fits
            for term in self._terms(fit)
        ]

    def _terms(self, fit: Fit) -> list[str]:
        if fit.record.compares == "waves":
            return ["change" if fit.record.is_tested else "mean"]
        treatments = [each["arm"] for each in self.arms[1:]]
        terms = {
            "control": treatments,
            "pairwise": [f"{b} - {a}" for a, b in combinations(treatments, 2)],
            "pooled": ["pooled"],
            "joint": ["joint"],
            "factorial": [*fit.factors, " x ".join(fit.factors)],
        }
        return [term for kind in fit.settings.contrasts for term in terms[kind]] or [_ANY_OTHER]
