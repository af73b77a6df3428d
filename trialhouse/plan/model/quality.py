"""Thresholds of the data checks."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator

from trialhouse.plan.model.base import Section, Share, Text


class Expectation(Section):
    """A Great Expectations check of a mart."""

    type: Text
    """The expectation, such as `expect_column_values_to_be_between`."""
    table: Annotated[Text, AfterValidator(lambda name: name.removeprefix("marts."))]
    """The mart, such as `analysis`."""
    kwargs: dict[str, Any] = {}
    """The expectation's arguments."""
    where: Text | None = None
    """A condition on the mart's columns, for the rows that are checked."""
    severity: Literal["warn", "stop"] = "warn"
    """What a failure does to the run."""

    @field_validator("kwargs")
    @classmethod
    def _holds_no_code(cls, kwargs: dict[str, Any]) -> dict[str, Any]:
        if keys := sorted(kwargs.keys() & {"row_condition", "condition_parser", "severity"}):
            raise ValueError(f"in place of `{keys[0]}`, give the check a `where` or a `severity`.")
        if any("query" in key for key in kwargs):
            raise ValueError("a check that is a query is a dbt test. Put it in the study's tests/.")
        return kwargs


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
    expectations: dict[Text, Expectation] = {}
    """Further checks of the study's own, by name."""
