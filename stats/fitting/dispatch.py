"""Carries out the fits that share one sample. It can run in any process."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stats.fitting.arm_models import estimate_impacts
from stats.fitting.balance import BalanceOfSample
from stats.fitting.bayes import posteriors
from stats.inference import cautions
from stats.inference.allocation import in_one_arm_blocks
from stats.inference.clusters import intra_cluster_correlation
from stats.methods import estimator_of
from stats.result_rows import FitResult
from stats.sample import AnalyticSample
from stats.task import Task
from trialhouse.estimate_notes import Note


def fit_sample(tasks: Sequence[Task], sample: AnalyticSample) -> list[FitResult]:
    """Each task's estimates, diagnostics and baseline equivalence."""
    respondents, balance = sample.respondents(), BalanceOfSample(sample)
    icc = intra_cluster_correlation(respondents)
    alone = int(in_one_arm_blocks(respondents).sum()) if tasks[0].fit.sample.needs_block else None
    results = []
    for task in tasks:
        fit, limit = task.fit, task.fit.settings.only_below_n
        own = replace(
            sample, inputs={each.column: sample.inputs[each.column] for each in fit.inputs}
        )
        reason = task.closed_gate
        if limit and respondents.size >= limit:
            reason = Note("sample_not_small", people=respondents.size, limit=limit)
        if reason:
            result = _not_run(task, own, reason)
        else:
            result = _estimate(task, own)
            result.others += balance.rows(fit)
            notes = list(cautions.of_the_sample(fit, respondents))
            for row in result.estimates:
                row.add_notes(*notes * (row.status == "ok"))
        for row in result.estimates:
            row.method, row.se, row.alpha = (
                row.method or fit.method,
                row.se or fit.se,
                fit.settings.alpha,
            )
            row.icc, row.n_in_one_arm_blocks, row.is_endogenous = icc, alone, fit.is_endogenous
            if fit.settings.prior:
                result.others += posteriors(row, fit.settings.prior, fit.favourable)
        for each in (*result.estimates, *result.others):
            each.analysis, each.variant = fit.analysis, fit.variant
            each.outcome, each.wave = fit.outcome, fit.wave
        results.append(result)
    return results


def _estimate(task: Task, sample: AnalyticSample) -> FitResult:
    record = task.fit.record
    return (estimate_impacts if record.is_arm_model else estimator_of(record))(task, sample)


def _not_run(task: Task, sample: AnalyticSample, reason: Note) -> FitResult:
    """The rows that the fit would have. With nobody in the sample, nothing is estimated."""
    rows = _estimate(task, sample.take(np.zeros(sample.size, bool))).estimates
    for row in rows:
        row.fail("not_run", reason)
        row.n, row.n_treatment, row.n_control = sample.respondents().size, None, None
    return FitResult(rows)
