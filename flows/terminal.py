"""What a run shows on the terminal."""

import time
from collections.abc import Callable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from expectations.findings import Finding, messages
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report import content
from trialhouse.report.context import Context, grouped
from trialhouse.report.notices import notices
from trialhouse.report.sections.estimate_table import MEANS, estimate_table
from trialhouse.study.folder import StudyFolder
from trialhouse.study.warehouse import connect, rows
from trialhouse.text import counted

_DETAIL = (*MEANS, "Standard error", "Effect size", "Marginal effect", "Exact p", "ICC", "Note")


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
        for notice in notices(connection):
            console.print(notice, style="bold yellow")
        context = Context(connection, resolved)
        for name, primary in grouped(context.primary, lambda row: row["analysis"]).items():
            console.print(
                _brief(estimate_table(context, context.analysis(name), primary, without=_DETAIL))
            )
        failed = [row for row in context.estimates if row["status"] in ("no_data", "not_estimable")]
    if failed:
        errors.print(f"{counted(len(failed), 'estimate')} could not be made. The report says why.")
    console.print(f"Report:    {study.reports / 'report.html'}", soft_wrap=True)
    console.print(f"Warehouse: {study.warehouse}", soft_wrap=True)


def _brief(estimates: content.Table) -> Table:
    table = Table(
        title=Text(estimates.caption), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False
    )
    for heading, is_numeric in zip(estimates.headings, estimates.is_numeric, strict=True):
        table.add_column(Text(heading), justify="right" if is_numeric else "left", overflow="fold")
    for cells in estimates.texts:
        table.add_row(*map(Text, cells))
    return table
