"""Hands each sample to the estimators, and stores what they return."""

from itertools import chain

from flows.samples import read_samples
from stats.balance import BalanceOfSample
from stats.impacts import estimate_impacts
from stats.multiplicity import adjust_p_values
from stats.results import Balance, Estimate, FitRow
from trialhouse.plan.fits import Fit
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.study.records import write_records
from trialhouse.study.warehouse import Connection


def estimate_all(connection: Connection, resolved: ResolvedPlan) -> None:
    """Write `results.estimates` and `results.balance`, in the plan's order."""
    fits = resolved.fits
    sharing: dict[int, list[int]] = {}
    for position, fit in enumerate(fits):
        sharing.setdefault(resolved.sample_ids[fit.sample], []).append(position)
    estimates: list[list[Estimate]] = [[] for _ in fits]
    balance: list[list[Balance]] = [[] for _ in fits]
    for number, sample in read_samples(connection, resolved):
        compared = BalanceOfSample(sample)
        for position in sharing[number]:
            estimates[position] = estimate_impacts(fits[position], sample)
            balance[position] = list(compared.rows(fits[position]))

    variants: dict[tuple[str, str, str], list[Estimate]] = {}
    for fit, own_estimates, own_balance in zip(fits, estimates, balance, strict=True):
        for row in (*own_estimates, *own_balance):
            _identify(row, fit)
        for row in own_estimates:
            row.method, row.se, row.alpha = fit.settings.method, fit.se, fit.settings.alpha
        variants.setdefault((fit.analysis, fit.variant, fit.settings.adjust), []).extend(
            own_estimates
        )
    for (_, _, adjust), family in variants.items():
        if adjust != "none":
            adjust_p_values(family, adjust)

    write_records(connection, "results.estimates", Estimate, chain.from_iterable(estimates))
    write_records(connection, "results.balance", Balance, chain.from_iterable(balance))


def _identify(row: FitRow, fit: Fit) -> None:
    row.analysis, row.variant, row.outcome, row.wave = (
        fit.analysis,
        fit.variant,
        fit.outcome,
        fit.wave,
    )
