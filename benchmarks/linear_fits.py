"""MARSSI's linear fits with block effects, beside statsmodels, pyfixest and estimatr."""

import subprocess
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyfixest
from statsmodels.regression.linear_model import OLS

from benchmarks.runs import simulated
from benchmarks.timing import command, report, timed
from flows.estimation.samples import SampleReader
from stats.arrays import Codes, Floats, dummies
from stats.design import Design
from stats.models.linear import _shared, fit_linear
from trialhouse.plan import load_plan
from trialhouse.plan.methods.table import OLS as LEAST_SQUARES
from trialhouse.study.warehouse import connect

Problem = tuple[Floats, Floats, Codes]
"""An outcome, the columns with the arm first, and the blocks."""

_R = """
suppressMessages(library(estimatr))
tables <- lapply(sort(Sys.glob("fit_*.csv")), read.csv)
one <- function(d) {
  model <- reformulate(grep("^x", names(d), value = TRUE), "y")
  fit <- lm_robust(model, d, fixed_effects = ~block, se_type = "HC1")
  c(fit$coefficients[1], fit$std.error[1])
}
invisible(one(tables[[1]]))
seconds <- system.time(found <- sapply(tables, one))[["elapsed"]]
cat(format(c(seconds, found), digits = 15))
"""


def linear_fits(scratch: Path) -> None:
    """Each side starts from data in memory, and gives the arm's estimate and its HC1 error."""
    problems = _problems(scratch)
    tables = [
        pd.DataFrame({"y": y, "block": block, **{f"x{at}": x for at, x in enumerate(columns.T)}})
        for y, columns, block in problems
    ]
    _with_pyfixest(tables[0])
    # Choosing the columns has factorised some of them already.
    _shared.cache_clear()
    own, expected = timed(lambda: [_with_trialhouse(*each) for each in problems])
    peers = {
        "statsmodels": timed(lambda: [_with_statsmodels(*each) for each in problems]),
        "pyfixest": timed(lambda: list(map(_with_pyfixest, tables))),
        "estimatr": _with_estimatr(tables, scratch),
    }
    for _, found in peers.values():
        np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-8)
    ratios = "; ".join(f"{seconds / own:.1f} times {name}" for name, (seconds, _) in peers.items())
    report(f"MARSSI's {len(problems)} linear fits", f"{own:.2f} s: {ratios}")


def _problems(scratch: Path) -> list[Problem]:
    folder = simulated("marssi", scratch)
    command("trialhouse", "run", folder)
    resolved, problems = load_plan(folder / "plan.yml"), []
    with connect(folder / "warehouse.duckdb", read_only=True) as connection:
        reader = SampleReader(connection, resolved)
        for number, sample in reader.samples(reader.fits):
            for fit in reader.fits[number]:
                if fit.record is LEAST_SQUARES and fit.has_block_effects:
                    columns = Design(sample, fit.covariates, [np.ones(sample.size, bool)]).columns
                    kept = fit_linear(sample.outcome, columns, se="hc1", blocks=sample.block).kept
                    problems.append((sample.outcome, columns[:, kept], sample.block))
    return problems


def _with_trialhouse(outcome: Floats, columns: Floats, blocks: Codes) -> tuple[float, float]:
    test = fit_linear(outcome, columns, se="hc1", blocks=blocks).test(np.eye(columns.shape[1])[0])
    return test.estimate, test.std_error


def _with_statsmodels(outcome: Floats, columns: Floats, blocks: Codes) -> tuple[float, float]:
    fit = OLS(outcome, np.column_stack([columns, dummies(blocks)]), hasconst=True).fit(
        cov_type="HC1"
    )
    return fit.params[0], fit.bse[0]


def _with_pyfixest(table: pd.DataFrame) -> tuple[float, float]:
    with warnings.catch_warnings(action="ignore"):
        fit = pyfixest.feols(
            f"y ~ {' + '.join(table.columns[2:])} | block", table, vcov="HC1", fixef_rm="none"
        )
    return fit.coef().iloc[0], fit.se().iloc[0]


def _with_estimatr(
    tables: list[pd.DataFrame], scratch: Path
) -> tuple[float, list[tuple[float, float]]]:
    for number, table in enumerate(tables):
        table.to_csv(scratch / f"fit_{number:04}.csv", index=False)
    (scratch / "fits.R").write_text(_R)
    done = subprocess.run(
        ["Rscript", "fits.R"], cwd=scratch, capture_output=True, text=True, check=True
    )
    seconds, *found = map(float, done.stdout.split())
    return seconds, list(zip(found[::2], found[1::2], strict=True))
