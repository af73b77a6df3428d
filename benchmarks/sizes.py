"""How cleaning and fitting grow with participants, items and blocks."""

import shutil
from functools import cache
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from benchmarks.large_study import WAVES, clean_with_pandas, write_study
from benchmarks.timing import ROOT, Cost, command, report, timed, trivial_build


@cache
def _to_marts(scratch: Path, participants: int, items: int) -> tuple[Path, Cost]:
    """A first bare `dbt build`, without the tests that a run leaves out too."""
    folder = scratch / f"{participants}_by_{items}"
    write_study(folder, participants, items)
    left_out = ["--exclude-resource-type", "unit_test", "--exclude", "tag:full_scan"]
    paths = ["--target-path", folder / "target", "--log-path", folder / "logs"]
    return folder, command(
        "dbt", "build", *left_out, *paths, cwd=ROOT / "dbt_project", TRIALHOUSE_STUDY=folder
    )


def hundred_thousand(scratch: Path) -> None:
    """Beside DuckDB's bare load, and beside pandas, whose values and statuses must agree."""
    folder, cost = _to_marts(scratch, 100_000, 150)

    def load() -> None:
        with duckdb.connect(str(folder / "bare.duckdb")) as connection:
            for name in ("roster", *WAVES):
                connection.read_csv(str(folder / "data" / f"{name}.csv")).create(name)

    bare, _ = timed(load)
    seconds, cleaned = timed(lambda: clean_with_pandas(folder))
    _compare(folder, cleaned)
    report(
        "100,000 participants, CSV to marts",
        f"{cost.seconds:.1f} s and {cost.gigabytes:.1f} GB; the target is "
        f"{5 * bare + trivial_build():.1f} s "
        f"(a bare load takes {bare:.1f} s); pandas takes {seconds:.1f} s",
    )


def _compare(folder: Path, cleaned: pd.DataFrame) -> None:
    names = [
        name
        for name in cleaned.columns
        if name.startswith(("scale", "times")) and "status" not in name
    ]
    with duckdb.connect(str(folder / "warehouse.duckdb"), read_only=True) as connection:
        sums = connection.execute(
            f"select {', '.join(f'sum({name})' for name in names)} from marts.analysis"
        ).fetchall()
        counts = connection.execute(
            "select status, sum(n) from marts.missingness where kind = 'item' group by 1"
        ).fetchall()
    np.testing.assert_allclose(np.array(sums[0], float), cleaned[names].sum(), rtol=1e-9)
    found = pd.read_csv(
        folder / "pandas_missingness.csv", names=["item", "wave", "arm", "status", "n"], header=0
    )
    assert dict(counts) == found.groupby("status")["n"].sum().to_dict()


def million(scratch: Path) -> None:
    """Ten times the participants."""
    (_, small), (folder, large) = (
        _to_marts(scratch, people, 150) for people in (100_000, 1_000_000)
    )
    shutil.rmtree(folder)
    report(
        "1,000,000 participants",
        f"{large.seconds:.0f} s, {large.seconds / small.seconds:.1f} times; "
        f"{large.gigabytes:.1f} GB",
    )


def items(scratch: Path) -> None:
    """Four times the items, for 1,000 participants."""
    narrow, wide = (_to_marts(scratch, 1000, count)[1].seconds for count in (500, 2000))
    report(
        "500 and 2,000 items, CSV to marts",
        f"{narrow:.1f} s and {wide:.1f} s, {wide / narrow:.1f} times",
    )


def blocks(scratch: Path) -> None:
    """Ten times the blocks, for 20,000 participants."""
    seconds = []
    for count in (500, 5000):
        write_study(scratch / f"blocks_{count}", 20_000, 30, count)
        seconds.append(command("trialhouse", "run", scratch / f"blocks_{count}").seconds)
    report("500 and 5,000 blocks, a whole run", f"{seconds[0]:.1f} s and {seconds[1]:.1f} s")
