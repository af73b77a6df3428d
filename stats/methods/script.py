"""A study's own estimator: what its script is handed, and what is made of the answer."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from stats.arrays import Mask
from stats.inference.wald import Hypothesis, Test, set_interval
from stats.result_rows import Estimate, FitResult, NotEstimable
from stats.sample import AnalyticSample
from stats.scripts.process import call_script
from stats.task import Task
from stats.terms import Term, comparisons
from trialhouse.estimate_notes import Note
from trialhouse.plan.fits import ALL_WAVES
from trialhouse.text import listing

_FIGURES = ("estimate", "std_error", "df", "p_value", "ci_low", "ci_high")
_SCALES = ("difference", "log_odds_ratio", "log_risk_ratio", "log_rate_ratio", "log_hazard_ratio")
_FIXED = ("participant_id", "arm", "outcome", "design_block", "design_cluster", "wave")

Figures = dict[str, Any]
Key = tuple[str, str]
"""An arm, and with an effect at each wave, the wave."""


class _WrongShape(Exception):
    """Its words never quote what was returned, which could be a participant's answer."""


def estimate_by_script(task: Task, sample: AnalyticSample) -> FitResult:
    """A row for each term, in the whole sample and within each level of each subgroup."""
    result = FitResult()
    for label, members, covariates in _groups(task, sample):
        for merged, terms in comparisons(sample, task.fit.settings.contrasts):
            # A script compares arms with a control, so in a pair the first arm stands for that.
            calls = [[term for term in terms if not term.control]]
            for own in (*calls, *([term] for term in terms if term.control)):
                rows = _rows(task, merged, members, own)
                for row in rows.values():
                    vars(row).update(label)
                _fill(task, merged.take(members), own, covariates, rows, result)
                result.estimates += rows.values()
    return result


def _groups(task: Task, sample: AnalyticSample) -> Iterator[tuple[dict[str, str], Mask, list[str]]]:
    """The columns that name each group, its members, and its covariates."""
    covariates, once = list(task.fit.covariates), np.zeros(sample.size, bool)
    once[np.unique(sample.person, return_index=True)[1]] = True
    yield {}, np.ones(sample.size, bool), covariates
    for subgroup in task.fit.subgroups:
        name, is_split = subgroup.name, subgroup.is_median_split
        variable = sample.baseline[name]
        groups = (variable.split_at_median(once) if is_split else variable).groups()
        label = {"subgroup": name, "subgroup_kind": "level", "subgroup_variable": name}
        if not groups:
            yield label, np.zeros(sample.size, bool), []
        for level, members in groups.items():
            own = label | {"subgroup": f"{name} = {level}", "subgroup_level": level}
            yield own, members, [each for each in covariates if is_split or each != name]


def _rows(
    task: Task, sample: AnalyticSample, members: Mask, terms: list[Term]
) -> dict[Key, Estimate]:
    """Empty rows, with their sizes. `n` counts those whom the script is given."""
    fit, waves, rows = task.fit, {"": members}, {}
    if fit.waves and fit.settings.repeated == "by_wave":
        at = sample.extras["wave"].values
        waves = {name: members & (at == position) for position, name in enumerate(fit.waves)}
    for wave, among in waves.items():
        for term in terms:
            row = rows[sample.arms[term.treatment], wave] = term.row(sample, among=among)
            row.n = sample.people(members & _in_call(sample, terms))
            row.wave = wave or (ALL_WAVES if fit.waves else "")
            Hypothesis.of(fit).mark(row)
            if not (row.n_treatment and row.n_control):
                row.fail("no_data", Note("empty_side"))
    return rows


def _in_call(sample: AnalyticSample, terms: list[Term]) -> Mask:
    return np.isin(sample.arm, [arm for term in terms for arm in term.signs])


def _fill(
    task: Task,
    sample: AnalyticSample,
    terms: list[Term],
    covariates: list[str],
    rows: dict[Key, Estimate],
    result: FitResult,
) -> None:
    """Call the script once, unless there is nothing to compare."""
    fit, script = task.fit, task.script
    if not (wanted := {key: row for key, row in rows.items() if row.status == "ok"}):
        return
    assert script
    sample = sample.take(_in_call(sample, terms))
    columns, constant = _covariates(sample, covariates)
    given = {
        "outcome": fit.outcome,
        "wave": ALL_WAVES if fit.waves else fit.wave,
        "control": sample.arms[terms[0].control],
        "treatments": list(dict.fromkeys(arm for arm, _ in wanted)),
        "covariates": list(columns),
        "alpha": fit.settings.alpha,
        "seed": task.seed % 2**31,
        "parameters": fit.settings.parameters,
    }
    request, printed = {"sample": _fixed_columns(sample) | columns, "task": given}, list[str]()
    try:
        returned = call_script(script, fit.settings.time_limit, request, printed)
        try:
            found = _by_term(returned, rows, wanted)
        except _WrongShape as fault:
            printed.append(f"It returned {str(returned)[:2000]}\n")
            raise NotEstimable("wrong_shape", place=script.place, fault=str(fault)) from None
    except NotEstimable as failure:
        # The cause may be this machine's, such as a package that it lacks.
        result.is_repeatable = False
        for row in wanted.values():
            row.fail_for(failure)
    else:
        for key, row in wanted.items():
            _set_figures(task, row, found.get(key))
            if row.status == "ok" and constant:
                row.add_note("collinear", covariates=constant)
            if row.status == "ok" and any(
                e.keys() - {"term", "wave", "scale", *_FIGURES} for e in returned
            ):
                row.add_note("script_keys_unread")
    if printed:
        first = next(iter(rows.values()))
        which = (fit.analysis, fit.variant, fit.outcome, given["wave"], first.subgroup)
        result.printed += f"== {', '.join(map(str, filter(None, which)))}\n{''.join(printed)}"


def _fixed_columns(sample: AnalyticSample) -> dict[str, list[Any]]:
    def named(column: str, codes: Any) -> list[str | None]:
        """A simulated trial's people and clusters have only numbers."""
        labels = sample.labels.get(column)
        texts = (codes + 1 if labels is None else labels[codes]).astype(str).tolist()
        return [None if code < 0 else text for code, text in zip(codes, texts, strict=True)]

    columns = {
        "participant_id": named("participant_id", sample.person),
        "arm": [sample.arms[each] for each in sample.arm],
        "outcome": sample.outcome.tolist(),
        "design_block": named("design_block", sample.block),
        "design_cluster": named("design_cluster", sample.cluster),
    }
    if (wave := sample.extras.get("wave")) and wave.levels:
        columns["wave"] = [wave.levels[each] for each in wave.codes]
    return columns


def _covariates(
    sample: AnalyticSample, names: list[str]
) -> tuple[dict[str, list[float]], list[str]]:
    """Columns whose names a formula can hold, and the covariates that do not vary."""
    columns: dict[str, list[float]] = {}
    constant = []
    for name in names:
        variable = sample.baseline[name]
        own: dict[str, Any] = {name: variable.values}
        if variable.levels is not None:
            own = {f"{name}_{level}": rows for level, rows in list(variable.groups().items())[1:]}
        if not any(np.ptp(values.astype(float)) for values in own.values()):
            constant.append(name)
        for wanted, values in (*own.items(), (f"{name}_missing", variable.is_missing)):
            column = re.sub(r"\W", "_", wanted, flags=re.ASCII)
            while column in (*columns, *_FIXED) or (column != name and column in names):
                column += "_"
            if np.ptp(values.astype(float)):
                columns[column] = values.astype(float).tolist()
    return columns, constant


def _by_term(
    returned: Any, rows: dict[Key, Estimate], wanted: dict[Key, Estimate]
) -> dict[Key, Figures]:
    if not returned:
        raise _WrongShape("it must return a mapping for each term, or in R a data frame")
    found, is_by_wave = {}, any(wave for _, wave in rows)
    for each in returned:
        key = str(each.get("term")), str(each.get("wave")) if is_by_wave else ""
        if key[0] not in (arm for arm, _ in rows):
            raise _WrongShape("each `term` must be one of the task's `treatments`")
        if key not in rows:
            raise _WrongShape(
                "with `repeated: by_wave`, each row needs one of the sample's `wave`s"
            )
        if key in found:
            raise _WrongShape("a `term` is there twice")
        found[key] = _figures(each) if key in wanted else {}
    return found


def _figures(returned: dict[str, Any]) -> Figures:
    own = {key: returned[key] for key in _FIGURES if returned.get(key) is not None}
    if own.get("df") == math.inf:
        del own["df"]
    for key, value in own.items():
        if type(value) not in (int, float) or not abs(value) < 1e300:
            raise _WrongShape(f"`{key}` is not a finite number")
    scale = returned.get("scale") or "difference"
    faults = {
        "there is no `estimate`": "estimate" not in own,
        "it must give a `std_error`, or a `p_value`": not {"std_error", "p_value"} & own.keys(),
        "`std_error` is not above zero": own.get("std_error", 1) <= 0,
        "`df` is not above zero": own.get("df", 1) <= 0,
        "`p_value` is not from 0 to 1": not 0 <= own.get("p_value", 0) <= 1,
        "it must give both `ci_low` and `ci_high`": ("ci_low" in own) != ("ci_high" in own),
        "`ci_low` is above `ci_high`": own.get("ci_low", 0) > own.get("ci_high", 0),
        f"`scale` is none of {listing(_SCALES)}": scale not in _SCALES,
    }
    for fault, is_found in faults.items():
        if is_found:
            raise _WrongShape(fault)
    return {key: float(value) for key, value in own.items()} | {"scale": scale}


def _set_figures(task: Task, row: Estimate, own: Figures | None) -> None:
    """A script is not told the margin or the side, so its own test cannot be of those."""
    assert task.script
    hypothesis, place = Hypothesis.of(task.fit), task.script.place
    if not own:
        row.fail("not_estimable", Note("term_not_returned", place=place))
        return
    if "std_error" not in own and not hypothesis.is_usual:
        row.fail("not_estimable", Note("margin_needs_an_error", place=place))
        return
    if own["scale"] != "difference" and task.fit.settings.margin:
        row.fail("not_estimable", Note("margin_is_a_difference", place=place))
        return
    row.estimate, row.scale = own["estimate"], own["scale"]
    row.add_note("from_script", script=task.fit.script)
    if task.fit.outcome_type == "binary" and row.scale == "difference":
        row.add_note("script_gives_a_share" if abs(row.estimate) <= 1 else "script_not_a_share")
    if "std_error" in own:
        Test(own["estimate"], own["std_error"], own.get("df")).fill(row, hypothesis, row.scale)
    if not hypothesis.is_usual:
        if own.keys() & {"p_value", "ci_low"}:
            row.add_note("script_test_unused")
        return
    if "p_value" in own:
        row.p_value, row.test, row.statistic = own["p_value"], task.fit.se, None
    if "ci_low" in own:
        set_interval(row, own["ci_low"], own["ci_high"], task.fit.se)
    if row.scale != "difference" and own["estimate"] < 700:
        row.ratio = math.exp(own["estimate"])
    if row.interval_from not in (None, row.test):
        row.add_note("another_interval")
