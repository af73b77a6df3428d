"""How `trialhouse simulate` invents data. Nothing here affects the analysis."""

from datetime import date

from pydantic import Field

from trialhouse.plan.model.base import Code, Section, Share, Text


class Effect(Section):
    """A planted treatment effect."""

    outcome: Text
    """An item, or a `sum` or `mean` measure."""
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
    icc: float = Field(default=0.05, ge=0, lt=1)
    """The share of variance that lies between clusters."""
    stability: float = Field(default=0.5, ge=0, lt=1)
    """The correlation of a trait between waves."""
    enrolment_starts: date = date(2022, 1, 1)
    """Enrolment is spread over the year from this day."""
    effects: list[Effect] = []
    """Treatment effects. Left out: none."""
    variables: dict[str, Distribution] = {}
    """Distributions of items and attributes. Left out: spread over the codebook."""
    attrition: Attrition = Field(default_factory=Attrition)
    """Loss to follow-up."""
    dirt: Dirt = Field(default_factory=Dirt)
    """Faults in the exports."""
