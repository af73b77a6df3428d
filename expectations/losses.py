"""Expects the exports to hold all that they held in the last published run."""

from expectations.suite import Suite, expect_none
from trialhouse.history.losses import Losses

_REMEDY = (
    "The file may be cut short or out of date. Export it again, or if the change is right, use "
    "`trialhouse run --accept-changes`."
)


def loss_suites(losses: Losses, is_accepted: bool) -> list[Suite]:
    """A change to who was randomised stops the run, unless the user accepts it."""
    ending = "The change was accepted." if is_accepted else _REMEDY
    people = [f"{text} {ending}" for text in losses.people]
    data = [f"{text} Check that the exports are whole." for text in losses.data]
    return [
        expect_none("last run", "participants_are_kept", people, "warn" if is_accepted else "stop"),
        expect_none("last run", "answers_are_kept", data),
    ]
