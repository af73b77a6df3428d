"""Clears what an unclean stop left on the Prefect server, and asks for a first look."""

from datetime import UTC, datetime
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.actions import GlobalConcurrencyLimitUpdate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.states import Cancelled, Crashed

_WHY = "`trialhouse serve` was stopped, and has started again."


def start_afresh(deployment: UUID) -> None:
    """A killed run keeps its slot for good if the server, which remembers its lease, died too.

    Freeing a slot that is really in use does no harm: the study's own lock keeps runs apart.
    """
    unfinished = FlowRunFilter.model_validate(
        {
            "deployment_id": {"any_": [deployment]},
            "state": {"type": {"any_": ["SCHEDULED", "PENDING", "RUNNING", "CANCELLING"]}},
            "expected_start_time": {"before_": datetime.now(UTC)},
        }
    )
    with get_client(sync_client=True) as client:
        seen: set[UUID] = set()
        while runs := [
            run for run in client.read_flow_runs(flow_run_filter=unfinished) if run.id not in seen
        ]:
            for run in runs:
                seen.add(run.id)
                ending = Cancelled if run.state and run.state.is_scheduled() else Crashed
                client.set_flow_run_state(run.id, ending(message=_WHY), force=True)
        if limit := client.read_deployment(deployment).global_concurrency_limit:
            freed = GlobalConcurrencyLimitUpdate(active_slots=0)
            client.update_global_concurrency_limit(limit.name, freed)
        client.create_flow_run_from_deployment(deployment)
