"""Changes made to a plan after it was locked."""

import datetime

from pydantic import Field

from trialhouse.plan.model.base import Section, Several, Text


class Amendment(Section):
    """Why parts of the plan differ from the lock. A change that none names is post hoc."""

    changes: Several[Text] = Field(min_length=1)
    """The parts that were changed, added or dropped, as dotted paths such as `items.age` or
    `analyses.primary`, or files such as `scripts/trimmed.py`. A path covers everything under it."""
    reason: Text
    """Why. The report quotes it."""
    date: datetime.date | None = None
    """When the change was decided."""

    def covers(self, part: str) -> bool:
        """Whether a dotted path or a file is among the changes, or under one."""
        return any(_dotted(part).startswith(_dotted(each)) for each in self.changes)


def _dotted(path: str) -> str:
    return f"{path.rstrip('/').replace('/', '.')}."
