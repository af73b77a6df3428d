"""What the plan file decides that its document does not."""

from typing import Literal

from trialhouse.plan.model.base import Section, Several, Text


class PlanNote(Section):
    """A remark for the report's reader. It changes no result and no lock."""

    kind: Literal["assumption", "placeholder", "reading", "departure"]
    """An `assumption` fills a gap in the document, a `placeholder` must be replaced before real
    data is used, a `reading` settles an unclear sentence, and a `departure` differs from it."""
    text: Text
    """What the document says, and what this plan does. The report quotes it."""
    section: Text | None = None
    """Where in the document, such as `4.g.vii`."""
    about: Several[Text] = []
    """The parts that it concerns, as dotted paths such as `waves.month3.closes`. A `*` stands for
    every name under which the rest is written. Left out: the study as a whole."""
