"""Variables that are constructed from others."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from trialhouse.plan.model.base import NOT_PER_CENT, Code, ListOrMapping, Section, Several, Text
from trialhouse.plan.model.own_code import DbtName
from trialhouse.plan.model.variables import Direction, Outliers

MeasureType = Literal["continuous", "count", "binary", "category", "date"]

_KINDS = ("sql", "sum", "mean", "factor", "irt", "index", "factor_of", "model")
_SCALES = ("sum", "mean", "factor", "irt", "index")
_KINDS_WITH_OPTION = {
    **dict.fromkeys(("reverse", "key", "min_answered", "reliability"), _SCALES),
    **dict.fromkeys(("fitted_on", "drop_items"), ("factor", "irt")),
    **dict.fromkeys(("factors", "min_eigenvalue", "min_loading"), ("factor",)),
    "discrimination_alpha": ("irt",),
    "factor_number": ("factor_of",),
    "prorate": ("sum",),
    "weighting": ("index",),
    "values": ("sql", "model"),
}


class Measure(Section):
    """A constructed variable. Give one of `sql`, `sum`, `mean`, `factor`, `irt`, `index`,
    `factor_of` and `model`."""

    label: Text | None = None
    """Its name in reports and column comments."""
    type: MeasureType | None = None
    """Left out: `binary` for a condition, `category` for text or with `values`, `date` for a date,
    or else `continuous`."""
    values: ListOrMapping[dict[Code, Text | None]] = {}
    """The codes of a category or a binary: a list, or a map from code to label."""
    sql: Text | None = None
    """One SQL expression over attributes, items and other measures."""
    model: DbtName | None = None
    """A dbt model of the study's own. The measure is its column of the same name, joined on
    `participant_id`, and on `wave` if the model has one. No row means missing."""
    sum: Several[Text] = []
    """Variables to add up."""
    mean: Several[Text] = []
    """Variables to average."""
    factor: Several[Text] = []
    """Variables for an exploratory factor analysis. The measure is the first factor's score."""
    irt: Several[Text] = []
    """Right-or-wrong items for a two-parameter model. The measure is the posterior mean."""
    index: Several[Text] = []
    """Variables to average, each standardised on the control arm at that wave."""
    weighting: Literal["equal", "inverse_covariance"] = "equal"
    """How an `index` weights its parts: `equal` is Kling's, `inverse_covariance` Anderson's."""
    factor_of: Text | None = None
    """A `factor` measure, of which this is a further factor."""
    factor_number: int = Field(default=2, ge=2)
    """Which factor of `factor_of`, in order of variance."""
    reverse: Several[Text] = []
    """Those of the items that are scored `min + max - value`, by the codebook's range. In a
    `factor` or an `index`, a variable with no range changes sign."""
    key: dict[str, Several[Code]] = {}
    """Maps an item of the scale to its right answer, or answers. It then scores 1 or 0. A
    select-all item is right when exactly these are ticked."""
    counts_as_wrong: Several[Text] = []
    """Missing statuses, such as `nonresponse`, for which an item in `key` scores 0."""
    min_answered: int | None = Field(default=None, ge=1)
    """How many of the variables need a value. Left out: all, or one for `irt`. A model counts
    those that it kept."""
    prorate: bool = False
    """Scale a partly answered `sum` up to the full number of items."""
    reliability: bool = True
    """Report the scale's reliability. Turn it off for a tally whose parts need not agree."""
    fitted_on: Several[Text] = []
    """The waves whose answers are pooled to fit a `factor` or `irt` model, which then scores every
    wave. Left out: all of the measure's waves."""
    factors: int | None = Field(default=None, ge=1)
    """How many factors to retain. Left out: `min_eigenvalue` decides."""
    min_eigenvalue: float = Field(default=1, ge=0)
    """Retain the factors whose eigenvalue in the reduced matrix is above this, and at least one."""
    drop_items: bool = True
    """Drop a model's weak and wrong-signed items, and fit it once more."""
    min_loading: float = Field(default=0.3, ge=0, lt=1)
    """An item is weak when no loading reaches this size."""
    discrimination_alpha: Annotated[float, Field(gt=0, le=1), NOT_PER_CENT] = 0.05
    """An `irt` item is weak when its discrimination is not significant at this level."""
    applies: Text | None = None
    """A condition for those whom the measure is about. Where it is false, the measure is
    `not_applicable`. Where it is unknown, the measure is missing."""
    missing_when: dict[Text, Text] = {}
    """Maps a reason to a condition. The first that holds makes the measure missing, with that
    reason as its status."""
    waves: Several[Text] = []
    """The waves at which it is defined. Left out: wherever its inputs allow."""
    outliers: Outliers = "false"
    """Flag values beyond the outer fences. `nonzero` draws the fences from non-zero values, and
    `nonzero_if_no_spread` does so only at a wave where both fourths are zero."""
    favourable: Direction | None = None
    """Which way is good for participants. An outcome needs it to get a verdict."""

    @property
    def parts(self) -> list[str]:
        """The variables of a scale."""
        return self.sum or self.mean or self.factor or self.irt or self.index

    @property
    def kind(self) -> str:
        """The key that builds it."""
        return next(kind for kind in _KINDS if getattr(self, kind))

    @property
    def scoring_model(self) -> str | None:
        """`factor` or `irt`, for a scale that is scored by a model."""
        return self.kind if self.factor or self.irt else None

    @property
    def answers_needed(self) -> int:
        """How many of a scale's variables need a value."""
        return self.min_answered or (1 if self.irt else len(self.parts))

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(bool(getattr(self, kind)) for kind in _KINDS) != 1:
            raise ValueError(
                "give one of `sql`, `sum`, `mean`, `factor`, `irt`, `index`, `factor_of` and "
                "`model`."
            )
        for option, kinds in _KINDS_WITH_OPTION.items():
            is_set = getattr(self, option) != Measure.model_fields[option].default
            if is_set and self.kind not in kinds:
                wanted = "a scale" if kinds == _SCALES else " or ".join(f"`{k}`" for k in kinds)
                raise ValueError(f"`{option}` is for {wanted}, not for `{self.kind}`.")
        if (self.scoring_model or self.factor_of) and self.type not in (None, "continuous"):
            raise ValueError("a model's score is continuous. Leave `type` out.")
        if self.index and self.type not in (None, "continuous"):
            raise ValueError("an index is continuous. Leave `type` out.")
        if self.scoring_model and len(self.parts) < (
            fewest := 3 if self.irt else (self.factors or 1) + 1
        ):
            raise ValueError(f"this model needs at least {fewest} items.")
        if self.counts_as_wrong and not self.key:
            raise ValueError("`counts_as_wrong` is for a scale with a `key`.")
        if self.values and self.type not in (None, "category", "binary"):
            raise ValueError("`values` is for a category or a binary.")
        if self.values and self.type == "binary" and set(self.values) != {"0", "1"}:
            raise ValueError("the `values` of a binary are 0 and 1.")
        if self.parts and self.type in ("category", "date"):
            raise ValueError(f"a scale is a number. Build the {self.type} from it with `sql`.")
        if self.min_answered and self.min_answered > len(self.parts):
            raise ValueError(
                f"`min_answered` is {self.min_answered}, but the scale has {len(self.parts)} items."
            )
        return self
