"""Thresholds of the data checks."""

from pydantic import Field

from trialhouse.plan.model.base import Section, Share


class Quality(Section):
    """When the data checks stop a run or warn."""

    max_invalid: Share = 0.5
    """Stop when more than this share of an item's answers, in one wave or one file, are invalid."""
    min_answers: int = Field(default=3, ge=1)
    """With fewer answers than this, a mostly invalid item only warns."""
    max_missing: Share = 0.2
    """Warn when more than this share of a wave's questionnaires have no value for an item."""
    max_unknown: Share = 0
    """Warn when more than this share of a file's rows match nobody in the roster."""
    min_clusters: int = Field(default=30, ge=0)
    """Warn when fewer clusters than this are left, once each block but the first has used one."""
    allocation_p: Share = 0.001
    """Warn when a chi-squared test of the arms' sizes against their ratio gives a lower p."""
