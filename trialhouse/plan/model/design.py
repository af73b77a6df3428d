"""Who was randomised to what, and when they are asked."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from trialhouse.plan.model.base import (
    SCALAR_SCHEMA,
    AlsoWritten,
    Code,
    Duration,
    ListOrMapping,
    Section,
    Several,
    Text,
)
from trialhouse.plan.model.key_columns import KeyColumns
from trialhouse.plan.model.logs import RecordFile

ONLY_ARM = "all"
"""The arm of everyone in a study that has one."""


class Arm(Section):
    """One arm of the trial."""

    label: Text | None = None
    """The arm's name in reports."""
    ratio: float = Field(default=1, gt=0)
    """Its share of the allocation, relative to the other arms."""


def _text_is_a_label(value: Any) -> Any:
    return {"label": value} if isinstance(value, str) else value


ArmOrLabel = Annotated[Arm, BeforeValidator(_text_is_a_label), AlsoWritten(SCALAR_SCHEMA)]


class Allocation(RecordFile):
    """The allocation list: a row per prepared identifier, in the order of issue."""

    arm: Several[Text] = []
    """The column that holds the arm. Left out: as in the roster."""
    lists: Several[Text] = []
    """Columns that tell separate lists apart, such as a site's. Left out: it is one list."""


class Design(Section):
    """The roster's columns that describe the randomisation."""

    participant: KeyColumns | None = None
    """The column that identifies a participant. Left out: the row number. Several columns, such as
    a site and a number within it, give one identifier, written `a / b`."""
    arm: Several[Text] = []
    """The column that holds the assigned arm. Left out: one arm. Several columns give one arm per
    combination, written `a / b`."""
    control: Code | None = None
    """The arm that the others are compared with."""
    arms: ListOrMapping[dict[Code, ArmOrLabel]] = {}
    """Every arm, in the order of reporting. Left out: those in the roster, allocated equally."""
    blocks: Several[Text] = []
    """Columns that were blocked or stratified on: one block per combination."""
    cluster: KeyColumns | None = None
    """The column that holds the unit of assignment, when it is not the participant. Several
    columns, such as a district and a number within it, give one cluster per combination."""
    enrolled: Text | None = None
    """The column that holds the enrolment date."""
    allocation: Allocation | None = None
    """The list against which assignments are checked."""

    def arm_label(self, arm: str) -> str:
        """An arm's name in reports."""
        return (self.arms[arm].label if arm in self.arms else None) or arm


class Wave(Section):
    """A round of data collection. The day that its window names is still inside."""

    label: Text | None = None
    """The wave's name in reports."""
    counted_from: Text | None = None
    """What the window is counted from: an earlier wave (its completion), a date attribute, a date
    item as `wave.item`, or a log's date summary. Left out: enrolment."""
    opens: Duration | None = None
    """A questionnaire completed before this is kept, with a warning."""
    late: Duration | None = None
    """A questionnaire completed after this is flagged as late."""
    closes: Duration | None = None
    """A questionnaire completed after this is `outside_window`."""

    @property
    def has_window(self) -> bool:
        """Whether completion dates matter at this wave."""
        return bool(self.opens or self.late or self.closes)
