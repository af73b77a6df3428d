"""What `run --watch` asks of a run, beside its outputs."""

from contextlib import AbstractContextManager
from typing import Protocol

from flows.dbt.process import Dbt
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.study.warehouse import Connection


class Onlooker(Protocol):
    """Someone who waits for the estimates, and has seen those of an earlier run."""

    def begins(self, resolved: ResolvedPlan) -> None:
        """The plan has been read, and none of its exports yet."""

    def dbt(self) -> AbstractContextManager[Dbt]:
        """A dbt, which may have been started beforehand."""

    def plan_of(self, run: int) -> ResolvedPlan | None:
        """The plan of a published run, if that is the one they saw last."""

    def see(self, connection: Connection, resolved: ResolvedPlan, *, is_preview: bool) -> None:
        """`results.estimates` is ready, though not published. A preview has only some of them."""
