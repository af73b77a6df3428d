"""What a run shows on the terminal."""

import time
from collections.abc import Callable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from expectations.findings import Finding, messages
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report.impacts import SIMULATED_NOTICE, main_estimates
from trialhouse.study.folder import StudyFolder
from trialhouse.study.warehouse import connect, is_simulated, rows
from trialhouse.text import counted


def _console(*, stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    return console


def show_progress(name: str, step: Callable[[], None]) -> None:
    """Run a step under a spinner. Off a terminal it is silent."""
    console = _console(stderr=True)
    if not console.is_terminal:
        step()
        return
    started = time.monotonic()
    with console.status(name):
        step()
    console.print(
        Text.assemble(("done ", "green"), name, (f" {time.monotonic() - started:.1f} s", "dim"))
    )


def show_results(study: StudyFolder, resolved: ResolvedPlan) -> None:
    """Print the warnings, the main estimates and where everything is."""
    console, errors = _console(), _console(stderr=True)
    with connect(study.warehouse, read_only=True) as connection:
        findings = [Finding(**row) for row in rows(connection, "from results.quality_checks")]
        for warning in messages(findings, "warn", most=3):
            errors.print(Text.assemble(("Warning: ", "yellow"), warning), soft_wrap=True)
        if is_simulated(connection):
            console.print(SIMULATED_NOTICE, style="bold yellow")
        if estimates := main_estimates(connection, resolved):
            table = Table(title=Text(estimates.caption), title_justify="left", box=box.SIMPLE_HEAD)
            for column in estimates.columns:
                table.add_column(
                    Text(column.heading),
                    justify="right" if column.is_numeric else "left",
                    overflow="fold",
                )
            for cells in estimates.rows:
                table.add_row(*map(Text, cells))
            console.print(table)
        failed = rows(connection, "select 1 from results.estimates where status <> 'ok'")
    if failed:
        errors.print(f"{counted(len(failed), 'estimate')} could not be made. The report says why.")
    console.print(f"Report:    {study.reports / 'report.html'}", soft_wrap=True)
    console.print(f"Warehouse: {study.warehouse}", soft_wrap=True)
