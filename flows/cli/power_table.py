"""Shows the results of `trialhouse power`, with the assumptions behind them."""

from dataclasses import astuple, fields
from itertools import groupby
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from flows.power.population import Population
from stats.fitting.performance import Performance
from trialhouse.report.formats import decimals_for
from trialhouse.study.notices import SIMULATED_NOTICE
from trialhouse.study.spreadsheets import write_csv
from trialhouse.text import listing

_FIGURES = ("n", "True effect", "Power", "Detectable", "Detectable, in SDs", "Bias", "Coverage")


def show_power(population: Population, rows: list[Performance], target: float) -> None:
    """Print a table for each variant."""
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    console.print(SIMULATED_NOTICE, style="bold yellow")
    console.print(_assumptions(population, rows[0].trials), soft_wrap=True)
    for (analysis, variant), own in groupby(rows, lambda row: (row.analysis, row.variant)):
        table = Table(title=f"{analysis}, {variant}", title_justify="left", box=box.SIMPLE_HEAD)
        table.add_column("Estimate", overflow="fold")
        for heading in _FIGURES:
            table.add_column(heading, justify="right", overflow="fold")
        for row in own:
            table.add_row(*_cells(row))
        console.print(table)
    console.print(
        "Monte Carlo standard errors are in brackets. Power is at the true effect, after the "
        f"plan's gates and corrections. A detectable effect has {target:.0%} power in one "
        "uncorrected test.",
        soft_wrap=True,
    )


def write_power(file: Path, rows: list[Performance]) -> None:
    """Every figure, unrounded."""
    header = [*(field.name for field in fields(Performance)), "is_simulated"]
    write_csv(file, header, ((*astuple(row), True) for row in rows))


def _assumptions(population: Population, trials: int) -> str:
    plan = population.resolved.plan
    settings = plan.simulation
    clusters = f" in {settings.clusters:,} clusters (ICC {settings.icc:g})"
    effects = [f"{each.size:g} on {each.outcome}" for each in settings.effects]
    lost = [f"{share:.0%} at {wave}" for wave, share in settings.attrition.waves.items()]
    return (
        f"{trials:,} trials of {settings.participants:,} participants"
        f"{clusters if plan.design.cluster else ''}, drawn from {population.starts[-1]:,} people "
        f"with seed {settings.seed}. Stability between waves: {settings.stability:g}. Attrition: "
        f"{listing(lost) or 'the default'}. Planted effects: {listing(effects) or 'none'}."
    )


def _cells(row: Performance) -> list[str]:
    def figure(value: float | None, error: float | None, decimals: int = 3) -> str:
        bracket = "" if error is None else f" ({error:.{decimals}f})"
        return "" if value is None else f"{value:z.{decimals}f}{bracket}"

    decimals = max(decimals_for(row.detectable), 3)
    scale = "" if row.scale == "difference" else row.scale.replace("_", " ")
    made = f"made in {row.estimated:,} trials" if row.estimated < row.trials else ""
    return [
        ", ".join(filter(None, [row.outcome, row.wave, row.term, row.subgroup, scale, made])),
        f"{row.mean_n:,.0f}",
        figure(row.true_effect, None, decimals),
        figure(row.power, row.power_mc_error),
        figure(row.detectable, row.detectable_mc_error, decimals),
        figure(row.detectable_sd, row.detectable_sd_mc_error),
        figure(row.bias, row.bias_mc_error, decimals),
        figure(row.coverage, row.coverage_mc_error),
    ]
