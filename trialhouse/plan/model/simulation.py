"""How `trialhouse simulate` invents data. Nothing here affects the analysis."""

from datetime import date
from typing import Annotated

from pydantic import Field

from trialhouse.plan.model.base import NOT_PER_CENT, Code, Section, Share, Text


class Effect(Section):
    """A planted treatment effect."""

    outcome: Text
    """An item, or a scale."""
    size: float
    """In standard deviations of the normal variable behind the outcome."""
    arms: list[Code] = []
    """Left out: every treatment arm."""
    waves: list[Text] = []
    """Left out: every wave after the baseline."""


class Distribution(Section):
    """How an item or attribute is spread in the control arm."""

    mean: float | None = None
    """For a 0/1 item, the share of ones."""
    sd: float | None = Field(default=None, gt=0)
    """The standard deviation, before rounding and keeping to the codebook's range."""
    shares: dict[Code, Share] = {}
    """The share of each value. For a select-all item, the chance that each is ticked."""
    earliest: date | None = None
    """For a date, the first possible day."""
    latest: date | None = None
    """For a date, the last possible day."""
    days_from_enrolment: tuple[int, int] | None = None
    """For a date, the first and last possible day, counted from the participant's enrolment."""
    part_of: Text | None = None
    """For a count, an earlier item that counts the whole. `mean` is then the share of it."""
    between: tuple[Text, Text] | None = None
    """For a number, expressions over earlier variables for its lowest and highest value. It is
    spread evenly between them."""
    follows: Text | None = None
    """An earlier attribute or item that it goes with."""
    correlation: float = Field(default=0.5, gt=-1, lt=1)
    """With `follows`: between the normal scores behind the two."""


class LogRows(Section):
    """How a log is filled."""

    take_up: Share = 0.8
    """The share of participants who have any row."""
    take_up_by_arm: dict[Code, Share] = {}
    """The same for each arm named. In all logs that have this, the same people take part most."""
    rows: float = Field(default=3, ge=1)
    """The mean number of rows of those who have any."""
    most_rows: int | None = Field(default=None, ge=1)
    """Left out: twice the mean, or as many as `one_row_per` allows."""
    first_day: int = 0
    """When the first row is due, in days from enrolment."""
    every: int = Field(default=7, ge=1)
    """The days from one row to the next."""
    delay: int = Field(default=0, ge=0)
    """The most days by which a row comes after it was due."""
    variables: dict[str, Distribution] = {}
    """Distributions of the fields."""
    variables_by_arm: dict[Code, dict[str, Distribution]] = {}
    """Distributions that differ in an arm."""


class Screened(Section):
    """How the screening log is filled."""

    excluded: float = Field(default=0.5, ge=0, le=100)
    """How many are screened and not randomised, for each one who is."""
    variables: dict[str, Distribution] = {}
    """Distributions of the fields, before the criteria select among them."""


class Attrition(Section):
    """Who gives no questionnaire."""

    waves: dict[Text, Share] = {}
    """The share with no questionnaire at a wave. Left out: none at baseline, and 0.1 after."""
    extra: dict[Code, Share] = {}
    """A further share lost in an arm at every wave after the baseline."""


class Dirt(Section):
    """Faults to plant, each as a share of the cells or questionnaires that could have it."""

    blank: Share = 0.02
    """Cells left unanswered."""
    missing_code: Share = 0
    """Cells that hold one of the item's missing codes."""
    invalid: Share = 0
    """Cells outside the codebook."""
    outlier: Share = 0
    """Extreme values of items with `outliers` and no `max`."""
    inconsistent: Share = 0
    """Questionnaires that break an `inconsistent` rule."""
    decrease: Share = 0
    """Follow-up cells of a `never_decreases` item that fall."""
    late: Share = 0
    """Questionnaires completed after `late`."""
    outside_window: Share = 0
    """Questionnaires completed after `closes`."""
    repeated_row: Share = 0
    """Rows exported twice."""
    unknown_participant: Share = 0
    """Extra rows from people who are not in the roster."""
    not_randomised: Share = 0
    """Extra roster rows with no arm."""
    patterned: Share = 0
    """Questionnaires that follow a response pattern."""
    corrected: Share = 0
    """Questionnaires with a typing slip, which the corrections file puts right."""
    ineligible: Share = 0
    """Randomised participants who fail a criterion."""
    out_of_order: Share = 0
    """Identifiers issued out of turn."""
    skipped_identifier: Share = 0
    """Identifiers passed over on the allocation list."""


class Simulation(Section):
    """Settings for simulated exports."""

    participants: int = Field(default=200, ge=2)
    """How many are randomised."""
    seed: int = Field(default=1, ge=0)
    """The same seed gives the same files."""
    blocks: dict[Text, int] = {}
    """The number of levels of each blocking column. Left out: its attribute's values, or 3."""
    clusters: int = Field(default=30, ge=2)
    """The number of clusters, when the design has them."""
    icc: Annotated[float, Field(ge=0, lt=1), NOT_PER_CENT] = 0.05
    """The share of variance that lies between clusters."""
    stability: float = Field(default=0.5, ge=0, lt=1)
    """The correlation of a trait between waves."""
    enrolment_starts: date = date(2022, 1, 1)
    """The first day of enrolment."""
    enrolment_days: int = Field(default=365, ge=1)
    """How many days enrolment lasts."""
    effects: list[Effect] = []
    """Treatment effects. Left out: none."""
    variables: dict[str, Distribution] = {}
    """Distributions of items and attributes. Left out: spread over the codebook."""
    logs: dict[Text, LogRows] = {}
    """The rows of each log."""
    screening: Screened = Field(default_factory=Screened)
    """The rows of the screening log."""
    attrition: Attrition = Field(default_factory=Attrition)
    """Loss to follow-up."""
    dirt: Dirt = Field(default_factory=Dirt)
    """Faults in the exports."""
