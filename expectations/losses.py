"""Expects the exports to hold all that they held in the last published run."""

import pandas as pd
from great_expectations import expectations as gxe

from expectations.findings import Severity
from expectations.suite import Suite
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
        _no_loss("participants_are_kept", people, "warn" if is_accepted else "stop"),
        _no_loss("answers_are_kept", data, "warn"),
    ]


def _no_loss(name: str, losses: list[str], severity: Severity) -> Suite:
    """What has gone is in no column of this run's, so the losses themselves are counted."""
    suite = Suite("last run", pd.DataFrame({"loss": losses}))
    suite.checks[name] = severity, gxe.ExpectTableRowCountToEqual(value=0), lambda _: losses
    return suite
