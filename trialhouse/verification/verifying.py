"""Sets each benchmark estimate beside its independent fit, in `results.verification`."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeVar

from trialhouse.plan.fits import Fit
from trialhouse.plan.model.analysis import BENCHMARK
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.progress import counting
from trialhouse.study.records import write_records
from trialhouse.study.warehouse import Connection, Row, rows
from trialhouse.verification.models import Model, model_of, refit
from trialhouse.verification.refits import ROUNDING, NotChecked, Reader, Refit
from trialhouse.verification.samples import Marts

T = TypeVar("T")

_COPIED = ("analysis", "variant", "outcome", "wave", "term", "subgroup", "method")
_FIGURES = ("estimate", "std_error", "p_value")
_ABOUT_CODE = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ResourceWarning)


@dataclass(kw_only=True)
class Verification:
    """One row is a benchmark estimate that `run --verify` looked at."""

    analysis: str
    """The analysis's name in the plan."""
    variant: str
    """Always `benchmark`."""
    outcome: str
    """The dependent variable."""
    wave: str
    """As in `results.estimates`."""
    term: str
    """As in `results.estimates`."""
    subgroup: str | None
    """As in `results.estimates`. NULL for the whole sample."""
    method: str
    """The estimator that Trialhouse used."""
    checked_by: str | None = None
    """The library and its routine. NULL where there is no independent fit."""
    estimate: float | None
    """Trialhouse's estimate."""
    independent_estimate: float | None = None
    """That of the independent fit."""
    std_error: float | None
    """Trialhouse's standard error."""
    independent_std_error: float | None = None
    """That of the independent fit. NULL: the error was not checked."""
    p_value: float | None
    """Trialhouse's p-value, uncorrected."""
    independent_p_value: float | None = None
    """That of a classical test, made again. NULL: the p-value was not checked."""
    agrees: bool | None = None
    """Whether every independent figure is within the tolerance. NULL: there is none."""
    reason: str | None = None
    """Why there is no independent fit, what differs, or what could not be checked."""
    is_simulated: bool = False
    """Whether the data is simulated."""


def verify_estimates(connection: Connection, resolved: ResolvedPlan) -> None:
    """Write a row for each benchmark estimate that was made."""
    made = rows(
        connection,
        "from results.estimates where variant = ? and status = 'ok' order by rowid",
        [BENCHMARK],
    )
    sharing: dict[tuple[object, ...], tuple[Fit, list[Row]]] = {}
    for row in made:
        fit = resolved.fit_of[row["analysis"], BENCHMARK, row["outcome"], row["wave"]]
        key = fit.analysis, fit.outcome, fit.waves or fit.wave
        sharing.setdefault(key, (fit, []))[1].append(row)
    marts = Marts(connection, resolved)
    checked = [
        each for fit, own in counting(sharing.values(), "fits") for each in _check(marts, fit, own)
    ]
    write_records(connection, "results.verification", Verification, checked)


def _check(marts: Marts, fit: Fit, made: list[Row]) -> Iterator[Verification]:
    sample = cache(partial(marts.sample, fit))

    @cache
    def fitted(model: Model) -> Reader | str:
        return _or_why_not(lambda: refit(fit, model, sample(), marts.arms))

    def read(row: Row) -> Refit | str:
        reader = fitted(model_of(fit, row))
        return reader if isinstance(reader, str) else reader(row)

    for row in made:
        record = Verification(**{name: row[name] for name in (*_COPIED, *_FIGURES)})
        found = _or_why_not(partial(read, row))
        if isinstance(found, str):
            record.reason = found
        else:
            _compare(record, found)
        yield record


def _or_why_not(work: Callable[[], T]) -> T | str:
    """A library's own words may quote data, so only the kind of its failure or warning is kept."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = work()
        except NotChecked as reason:
            return str(reason)
        except Exception as error:
            return f"The independent fit failed ({type(error).__name__})."
    doubts = [each.category for each in caught if not issubclass(each.category, _ABOUT_CODE)]
    return f"The independent fit gave a warning ({doubts[0].__name__})." if doubts else result


def _compare(record: Verification, found: Refit) -> None:
    theirs = [getattr(found, name) for name in _FIGURES]
    if not all(each is None or math.isfinite(each) for each in theirs):
        record.reason = "The independent fit gave no finite result."
        return
    estimate, error, p = (None if each is None else float(each) for each in theirs)
    record.checked_by, record.independent_estimate = found.checked_by, estimate
    record.independent_std_error, record.independent_p_value = error, p

    def differs(ours: float | None, other: float | None, unit: float | None) -> bool:
        if ours is None or other is None:
            return other is not None
        return not abs(ours - other) <= found.tolerance * (unit or abs(other)) + ROUNDING

    differing = [
        name
        for name, figures in {
            "estimate": (record.estimate, estimate, error or record.std_error),
            "standard error": (record.std_error, error, None),
            "p-value": (record.p_value, p, None),
        }.items()
        if differs(*figures)
    ]
    record.agrees = not differing
    said = [f"The {name} differs." for name in differing]
    if error is None and p is None:
        said.append("Only the estimate could be checked.")
    elif error is None and record.std_error is not None:
        said.append("The standard error could not be checked.")
    record.reason = " ".join(said) or None
