"""Whole commands, against the trivial build."""

import shutil
from pathlib import Path

import duckdb

from benchmarks.timing import ROOT, Cost, command, report, trivial_build, typical


def simulated(name: str, scratch: Path) -> Path:
    """A bundled study with its simulated exports."""
    folder = scratch / name
    if not folder.exists():
        command("trialhouse", "init", folder, "--from", name)
        command("trialhouse", "simulate", folder)
    return folder


def _against_trivial(work: str, seconds: float) -> None:
    report(work, f"{seconds:.1f} s, {seconds / trivial_build():.1f} times")


def small_run(scratch: Path) -> None:
    """A real trial of 100 people, each time in a new folder. It needs the reference cases."""
    case = ROOT.parent / "shared/cases/btheb"
    if not case.is_dir():
        report("btheb", "not run: the case is not beside this checkout")
        return

    def run() -> Cost:
        folder = scratch / "btheb"
        shutil.rmtree(folder, ignore_errors=True)
        (folder / "data").mkdir(parents=True)
        for name in ("plan.yml", "data/BtheB.csv"):
            shutil.copyfile(case / name, folder / name)
        return command("trialhouse", "run", folder)

    _against_trivial("`run` on btheb", typical(run))


def marssi(scratch: Path) -> None:
    """The whole plan, then the commands that should be instant, then a change of analysis."""
    folder = simulated("marssi", scratch)
    _against_trivial("The whole MARSSI plan", command("trialhouse", "run", folder).seconds)
    quick = [
        typical(lambda words=words: command("trialhouse", *words))  # type: ignore[misc]
        for words in (["run", folder], ["--help"], ["check", folder])
    ]
    report("Nothing changed; `--help`; `check`", "; ".join(f"{seconds:.2f} s" for seconds in quick))


def changed_analysis(scratch: Path) -> None:
    """A run that keeps the cleaned data must give what a run from the start gives."""
    folder = simulated("example", scratch)
    command("trialhouse", "run", folder)
    plan = folder / "plan.yml"
    plan.write_text(plan.read_text().replace("    adjust: bh\n", "    where: age > 14\n"))
    seconds, estimates = [], []
    for flags in ([], ["--force"]):
        seconds.append(command("trialhouse", "run", folder, *flags).seconds)
        with duckdb.connect(str(folder / "warehouse.duckdb"), read_only=True) as connection:
            estimates.append(connection.execute("from results.estimates").fetchall())
    assert estimates[0] == estimates[1]
    report(
        "A change to analyses only",
        f"{seconds[0]:.1f} s, against {seconds[1]:.1f} s from the start",
    )


def pankh(scratch: Path) -> None:
    """The whole plan."""
    _against_trivial(
        "The whole PANKH plan", command("trialhouse", "run", simulated("pankh", scratch)).seconds
    )
