"""Each rule of a plan, in words."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from trialhouse.plan.fits import Fit
from trialhouse.plan.model.logs import SCREENING, Log
from trialhouse.plan.model.measure import Measure
from trialhouse.plan.model.variables import Attribute
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.text import listing

_TYPES = {
    "integer": "a whole number",
    "number": "a number",
    "category": "a category",
    "choices": "any choices",
    "date": "a date",
    "text": "text",
}
_SCALES = {
    "sum": "the sum",
    "mean": "the mean",
    "factor": "the first factor's score",
    "irt": "the two-parameter IRT score",
    "index": "the mean, after standardising on control at the wave,",
}
_STATISTICS = {
    "count": "the number of rows in which",
    "any": "whether there is a row in which",
    "distinct": "the number of different values of",
    "sum": "the sum of",
    "mean": "the mean of",
    "min": "the lowest",
    "max": "the highest",
    "first": "the earliest",
    "last": "the latest",
}
_SPANS = {"study": "", "up_to_wave": ", up to the wave", "wave": ", within the wave"}


class Rule(NamedTuple):
    """Where a rule is written, and what it says."""

    location: tuple[str, ...]
    words: str
    alias: str | None = None

    @property
    def name(self) -> str:
        """What the models call it: its keys, unless they do not know those."""
        return self.alias or ".".join(self.location)


def rules(resolved: ResolvedPlan) -> Iterator[Rule]:
    """Every rule that the SQL carries out."""
    for part in (_codebook, _edits, _checks, _fieldwork, _indicators, _samples):
        yield from part(resolved)
    for name, measure in resolved.plan.measures.items():
        yield Rule(("measures", name), _measure(measure))
    for name, log in resolved.plan.all_logs.items():
        yield from _log(log_location(name), log)


def log_location(name: str) -> tuple[str, ...]:
    """The screening log is written apart from the others."""
    return (name,) if name == SCREENING else ("logs", name)


def _all(things: Iterable[object]) -> str:
    things = list(things)
    return listing(things, most=len(things))


def _said(*clauses: object) -> str:
    return "; ".join(str(clause) for clause in clauses if clause)


def _admitted(codebook: Attribute) -> str:
    ends = (("from", codebook.min), ("up to", codebook.max))
    words = [_TYPES[codebook.type], *(f"{w} {end:.15g}" for w, end in ends if end is not None)]
    return _said(
        " ".join(words) + (f" among {_all(codebook.values)}" if codebook.values else ""),
        *(f"{code} means {reason}" for code, reason in codebook.missing.items()),
    )


def _codebook(resolved: ResolvedPlan) -> Iterator[Rule]:
    plan = resolved.plan
    for name, codebook in resolved.codebook.items():
        waves = resolved.variables[name].waves
        asked = len(waves) < len(plan.waves) and f"asked at {_all(waves)}"
        section = "items" if name in plan.items else "attributes"
        yield Rule((section, name), _said(_admitted(codebook), asked))
    for section in ("attributes", "items", "measures"):
        for name, each in getattr(plan, section).items():
            if each.outliers != "false":
                which = "non-zero values" if each.outliers == "nonzero" else "values"
                words = _said(
                    f"flag {which} beyond the outer fences",
                    each.outliers == "nonzero_if_no_spread"
                    and "without zeros if both fourths are 0",
                )
                yield Rule((section, name, "outliers"), words, f"outliers:{name}")


def _edits(resolved: ResolvedPlan) -> Iterator[Rule]:
    for name, codebook in resolved.codebook.items():
        section = "items" if name in resolved.plan.items else "attributes"
        if skip := codebook.skip:
            yield Rule((section, name, "skip"), f"a blank becomes {skip.value} when {skip.when}")
        if name in resolved.fieldwork.shown:
            words = f"a blank is not applicable unless {resolved.plan.items[name].shown_when}"
            yield Rule((section, name, "shown_when"), words)
    for name, item in resolved.plan.items.items():
        if item.inferred:
            edits_of = (f"{value} when {when}" for value, when in sorted(item.inferred.items()))
            yield Rule(("items", name, "inferred"), f"a blank becomes {', or '.join(edits_of)}")
        if item.reason_from:
            words = f"a blank shares the reason for withdrawing {' or '.join(item.reason_from)}"
            yield Rule(("items", name, "reason_from"), words)
    for name, previous in resolved.fieldwork.previous.items():
        edits = resolved.plan.items[name].from_previous.items()
        implied = _all(f"{value} when {previous} is {answer}" for answer, value in edits)
        yield Rule(("items", name, "from_previous"), f"a blank becomes {implied}")


def _checks(resolved: ResolvedPlan) -> Iterator[Rule]:
    for name, check in resolved.plan.checks.items():
        if check.inconsistent:
            words = f"withdraw {_all(check.items)} when {check.inconsistent}"
        elif check.unreliable:
            words = f"flag the questionnaire as unreliable when {check.unreliable}"
        else:
            words = f"withdraw both values when one of {_all(check.never_decreases)} falls"
            words = _said(
                words, *(f"{a} may become {_all(b)}" for a, b in check.may_become.items())
            )
        yield Rule(("checks", name), words)


def _fieldwork(resolved: ResolvedPlan) -> Iterator[Rule]:
    plan = resolved.plan
    if plan.corrections:
        yield Rule(("corrections",), "a line replaces an entry that is still its `old` value")
    if plan.modes:
        words = f"a blank is not on the form when the form for its {plan.modes.item} lacks the item"
        yield Rule(("modes", "short_forms"), words)
    for wave in resolved.fieldwork.anchors:
        words = f"the window is counted from {plan.waves[wave].counted_from}"
        yield Rule(("waves", wave), words)
    for name, pattern in plan.patterns.items():
        words = f"the pattern in {_all(pattern.items)}, given {pattern.min_answered} answers"
        yield Rule(("patterns", name), words)
    for name, criterion in (plan.screening.criteria if plan.screening else {}).items():
        words = _said(
            "met by all at first" if criterion.met == "true" else f"met when {criterion.met}",
            *(f"from {day}, when {met}" for day, met in sorted(criterion.amended.items())),
            criterion.tolerated and f"tolerated when {criterion.tolerated}",
        )
        yield Rule((SCREENING, "criteria", name), words)


def _log(location: tuple[str, ...], log: Log) -> Iterator[Rule]:
    told_apart = log.one_row_per and f"one row counts for each {_all(log.one_row_per)}"
    yield Rule(location, _said(f"the rows of {log.file}", told_apart))
    for name, field in log.fields.items():
        yield Rule((*location, "fields", name), _admitted(field))
    for name, score in log.scores.items():
        words = score.sql or _said(
            f"the mean of {_all(score.mean)}",
            score.reverse and f"{_all(score.reverse)} reversed",
            f"it needs {score.min_answered or 'all'} of them",
        )
        yield Rule((*location, "scores", name), words)
    for name, summary in log.summaries.items():
        words = _said(
            f"{_STATISTICS[summary.statistic]} {getattr(summary, summary.statistic)}"
            + _SPANS[summary.span],
            summary.where and f"only where {summary.where}",
        )
        yield Rule((*location, "summaries", name), words, f"summary:{name}")


def _measure(measure: Measure) -> str:
    if measure.model:
        value = f"the column of its name in the study's model {measure.model}"
    elif measure.parts:
        value = _said(
            f"{_SCALES[measure.kind]} of {_all(measure.parts)}",
            measure.reverse and f"{_all(measure.reverse)} reversed",
            measure.weighting != "equal" and "weighted by their inverse covariance",
            measure.key and "a right answer scores 1",
            f"it needs {measure.answers_needed} of them",
            measure.prorate and "prorated",
        )
    else:
        value = measure.sql or f"factor {measure.factor_number} of {measure.factor_of}"
    return _said(
        value,
        measure.applies and f"it applies when {measure.applies}",
        *(f"{reason} when {condition}" for reason, condition in measure.missing_when.items()),
    )


def _indicators(resolved: ResolvedPlan) -> Iterator[Rule]:
    for name, each in resolved.plan.implementation.items():
        what = f"the mean of {each.value}" if each.value else f"the shares ticked in {each.ticked}"
        words = _said(
            f"{what}, over {f'the rows of {each.log}' if each.log else 'participants'}",
            each.where and f"only where {each.where}",
            each.by and f"also by {each.by}",
        )
        yield Rule(("implementation", name), words)


def _samples(resolved: ResolvedPlan) -> Iterator[Rule]:
    for name, population in resolved.plan.populations.items():
        yield Rule(("populations", name), f"those for whom {population.where}")
    numbers = {sql: number for number, sql in enumerate(resolved.conditions)}
    for fit in resolved.fits:
        sample = fit.sample
        if (number := numbers.pop(sample.where or "", None)) is not None:
            words = f"only those for whom {fit.settings.where}"
            yield Rule(_set_at(resolved, fit, "where"), words, f"condition:{number}")
        if (number := numbers.pop(sample.has_inputs or "", None)) is not None:
            words = "only those who have all else that the method reads"
            yield Rule(_set_at(resolved, fit, "method"), words, f"condition:{number}")
        if sample.population:
            words = f"only the population {sample.population}"
            yield Rule(_set_at(resolved, fit, "population"), words, "population")
        for flag in sample.exclude:
            words = f"leave out an outcome that is flagged as {flag}"
            yield Rule(_set_at(resolved, fit, "exclude"), words, f"exclude:{flag}")
        if sample.required:
            words = "leave out those who lack a baseline value that is not filled"
            yield Rule(_set_at(resolved, fit, "missing_covariates"), words, "missing_covariates")


def _set_at(resolved: ResolvedPlan, fit: Fit, key: str) -> tuple[str, ...]:
    """A fit's key is its variant's own, or else its analysis's."""
    own = ("analyses", fit.analysis, "variants", fit.variant, key)
    is_own = resolved.tree and len(resolved.tree.path(own)) > len(own)
    return own if is_own else ("analyses", fit.analysis, key)
