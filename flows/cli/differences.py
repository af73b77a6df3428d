"""What `trialhouse diff` prints. Participants appear only in the file that is asked for."""

from pathlib import Path

import duckdb

from flows.cli.terminal import show_table
from trialhouse.errors import UsageError
from trialhouse.history.comparing import CellComparison, changed_estimates, changed_inputs
from trialhouse.history.store import History, Run, may_show
from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import try_publishing
from trialhouse.study.spreadsheets import write_csv
from trialhouse.study.warehouse import OFFLINE, Connection, Row
from trialhouse.text import counted

KEY = ["Analysis", "Variant", "Outcome", "Wave", "Term", "Subgroup"]
SHOWN = {"estimate": "Estimate", "std_error": "SE", "p_value": "p", "p_adjusted": "Adjusted p"}


def show_differences(
    study: StudyFolder, first: int | None, second: int | None, listing: Path | None
) -> None:
    """Compare two runs, by default the last two that were published."""
    if listing and listing.exists():
        raise UsageError(f"{listing} exists. Give the name of a new file.")
    try_publishing(study)
    history = History(study.history)
    runs = history.runs()
    old, new = _chosen(runs, first, second)
    print(f"From run {old.number} to run {new.number}.")
    for notice in dict.fromkeys([*old.notices, *new.notices]):
        print(notice)
    _show("Inputs", ["Kind", "Name", "Change"], [list(row) for row in changed_inputs(old, new)])
    if old.failed_at or new.failed_at:
        print("A run that failed has no cells or estimates to compare.")
    elif old.is_blind != new.is_blind or not may_show(new, runs[-1]):
        print("Cells and estimates are not compared, as that could give assignments away.")
    else:
        with duckdb.connect(config=OFFLINE | {"temp_directory": ""}) as connection:
            if _are_kept("Cells", history.cells(old), history.cells(new)):
                _show_cells(CellComparison(connection, history, old, new), listing)
            if _are_kept("Estimates", history.estimates(old), history.estimates(new)):
                _show_estimates(connection, history, old, new)


def _chosen(runs: list[Run], first: int | None, second: int | None) -> tuple[Run, Run]:
    by_number = {run.number: run for run in runs}
    for number in filter(None, (first, second)):
        if number not in by_number:
            raise UsageError(f"There is no run {number}. `trialhouse history` lists the runs.")
    published = [run.number for run in runs if not run.failed_at]
    second = second or max(published, default=0)
    first = first or max((number for number in published if number < second), default=0)
    if not (first and second):
        raise UsageError("There are not yet two published runs to compare.")
    return by_number[first], by_number[second]


def _are_kept(what: str, *paths: Path) -> bool:
    if gone := [path for path in paths if not path.is_file()]:
        print(f"{what}: not compared, because {gone[0]} was deleted.")
    return not gone


def _show(title: str, headings: list[str], lines: list[list[str]]) -> None:
    if lines:
        show_table(title, headings, lines)
    else:
        print(f"{title}: no change.")


def _show_cells(cells: CellComparison, listing: Path | None) -> None:
    for what, change, count in cells.shape():
        if count:
            print(f"{counted(count, what)} {change}.")
    lines = [[name, wave, *(f"{n:,}" for n in counts)] for name, wave, *counts in cells.counts()]
    changes = ["Gained a value", "Changed", "Lost its value", "Status only"]
    _show("Cells", ["Variable", "Wave", *changes], lines)
    if listing:
        header = ["participant_id", "wave", "variable", "old", "new", "old_status", "new_status"]
        write_csv(listing, header, cells.listing())
        print(f"{listing} holds participant-level data.")


def _show_estimates(connection: Connection, history: History, old: Run, new: Run) -> None:
    lines = [
        [*key, *(figure(name, before, after) for name in (*SHOWN, "n", "status"))]
        for key, before, after in changed_estimates(connection, history, old, new)
    ]
    _show("Estimates", [*KEY, *SHOWN.values(), "n", "Status"], lines)


def figure(name: str, before: Row | None, after: Row | None) -> str:
    """One column of an estimate, as it was and as it is."""
    if name == "status" and not (before and after):
        return "added" if after else "removed"
    values = [row[name] for row in (before, after) if row]
    texts = ["-" if v is None else f"{v:.5g}" if isinstance(v, float) else str(v) for v in values]
    return " to ".join(dict.fromkeys(texts))
