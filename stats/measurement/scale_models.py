"""What a fitted scale comes to, whichever model it is."""

from dataclasses import dataclass, field


class UnfittableScale(Exception):
    """Why the answers cannot carry the model."""


@dataclass(kw_only=True)
class ScaleItem:
    """One row is an item of a scale, per factor. A dropped item shows the fit that dropped it."""

    scale: str = ""
    """The measure."""
    item: str
    """The item, or the score that an index is built from."""
    factor: int = 1
    """The factor, in order of variance. 1 in any other kind of scale."""
    loading: float | None = None
    """The loading after rotation, with the item reversed where the plan says so."""
    uniqueness: float | None = None
    """One minus the item's communality. Zero or less is a Heywood case."""
    score_weight: float | None = None
    """The weight of the standardised item in the regression score."""
    discrimination: float | None = None
    """a, in logit P = a(theta - b)."""
    discrimination_se: float | None = None
    """Its standard error, from the observed information."""
    discrimination_p: float | None = None
    """The two-sided p-value for a discrimination of zero."""
    difficulty: float | None = None
    """b, in logit P = a(theta - b)."""
    difficulty_se: float | None = None
    """Its standard error, by the delta method."""
    kept: bool = True
    """Whether the item is part of the score."""
    reason: str | None = None
    """Why not: `constant`, `weak`, `wrong_sign`, `not_significant` or `no_model`."""


@dataclass(kw_only=True)
class ScaleModel:
    """One row is the factor or IRT model behind a measure."""

    scale: str = ""
    """The measure."""
    model: str
    """`factor` or `irt`."""
    fitted_on: str = ""
    """The waves whose answers were pooled to fit it."""
    n: int = 0
    """The questionnaires in the final fit."""
    items_kept: int = 0
    """The items in the final fit."""
    factors: int = 0
    """The factors retained."""
    iterations: int | None = None
    """The iterations of the final fit."""
    log_likelihood: float | None = None
    """The marginal log-likelihood of an IRT model."""
    status: str = "ok"
    """`ok`, `heywood`, `not_converged`, or `failed`, which leaves everyone without a score."""
    note: str | None = None
    """What a reader should know about the fit."""


@dataclass
class FittedScale:
    """A model, its items, and the eigenvalues that chose its number of factors."""

    model: ScaleModel
    items: list[ScaleItem]
    eigenvalues: list[float] = field(default_factory=list)
