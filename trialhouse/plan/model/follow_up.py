"""How a study that is still in the field is followed."""

from datetime import date

from pydantic import field_validator

from trialhouse.plan.model.base import Section, Text


class FollowUp(Section):
    """Who is due, overdue or lost."""

    as_of: Text | None = None
    """The day by which windows are judged, as `2025-06-30`. Left out: the latest enrolment or
    completion date in the data, or, once every wave has a file and every window has passed, the day
    after the last window."""
    site: Text | None = None
    """The attribute by which `marts.response` is split. Left out: the cluster, or else the
    block."""

    @field_validator("as_of")
    @classmethod
    def _is_a_day(cls, text: str | None) -> str | None:
        try:
            return text and date.fromisoformat(text).isoformat()
        except ValueError:
            raise ValueError(f"`{text}` is not a date. Write it as `2025-06-30`.") from None
