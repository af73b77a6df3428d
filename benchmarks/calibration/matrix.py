"""Measures every cell, and writes the table in docs/calibration.md."""

import os
from pathlib import Path
from statistics import fmean, median

from benchmarks.calibration.cells import Cell, Rates, cells
from benchmarks.calibration.designs import DESIGNS
from benchmarks.timing import ROOT, report
from trialhouse.plan.methods import METHODS
from trialhouse.plan.methods.table import LOGIT, OLS

_TRIALS, _SECOND_LOOK = 2000, 20
_PAGE, _HEADING = ROOT / "docs/calibration.md", "## The matrix\n"


def calibration(scratch: Path) -> None:
    """CALIBRATION_SECONDS is the processor time of a usual cell."""
    seconds = float(os.environ.get("CALIBRATION_SECONDS", "0.5"))
    found = [(cell, measured(cell, seconds)) for cell in cells()]
    write_page(found)
    unsound = [f"{c.method.name} ({c.label}), {c.design.name}" for c, r in found if not r.is_sound]
    report("Calibration", f"{len(found):,} cells, of which {len(unsound)} are unsound")
    assert not unsound, unsound


def measured(cell: Cell, seconds: float) -> Rates:
    """Among thousands of cells some fail by chance, so one that fails gets many more trials."""
    rates = cell.measure(_TRIALS, seconds * _share_of_time(cell))
    if rates.is_sound or rates.trials == _TRIALS:
        return rates
    return cell.measure(_TRIALS, _SECOND_LOOK * seconds * max(1, _share_of_time(cell)))


def _share_of_time(cell: Cell) -> float:
    """Defaults get more, and those of the most used methods much more."""
    if cell.options:
        return 0.3 if cell.reads_only_p_values else 1
    return 25 if cell.method in (OLS, LOGIT) else 4


def write_page(found: list[tuple[Cell, Rates]]) -> None:
    """Replace what follows the heading."""
    rows: dict[tuple[str, str], dict[str, Rates]] = {}
    for cell, rates in sorted(found, key=lambda each: list(METHODS).index(each[0].method.name)):
        rows.setdefault((cell.method.name, cell.label), {})[cell.design.name] = rates
    everyone = [rates for _, rates in found]
    over = sum(rates.false > rates.limit for rates in everyone)
    lines = [
        "",
        f"Of {len(found):,} cells, {len(found) - over:,} hold their rate, "
        f"{over - (bad := sum(not r.is_sound for r in everyone))} exceed it and warn, and {bad} "
        f"exceed it unwarned. {sum(r.trials == _TRIALS for r in everyone):,} cells have "
        f"{_TRIALS:,} trials with no effect, and the median has "
        f"{median(r.trials for r in everyone):,.0f}.",
        "",
        *(f"- **{design.name}:** {design.description}." for design in DESIGNS),
        "",
        f"| Method | Options | Fewest trials | {' | '.join(d.name for d in DESIGNS)} |",
        "|---" * (3 + len(DESIGNS)) + "|",
    ]
    for (method, label), own in rows.items():
        texts = " | ".join(_text(own.get(design.name)) for design in DESIGNS)
        fewest = min(rates.trials for rates in own.values())
        lines.append(f"| `{method}` | {label and f'`{label}`'} | {fewest:,} | {texts} |")
    kept = _PAGE.read_text(encoding="utf-8").partition(_HEADING)[0]
    _PAGE.write_text(kept + _HEADING + "\n".join([*lines, ""]), encoding="utf-8")


def _text(rates: Rates | None) -> str:
    if not rates:
        return ""
    shares = (f"{100 * fmean(each):.0f}" if each else "-" for each in (rates.covered, rates.found))
    false = f"{100 * rates.false / rates.trials:.1f}"
    false = f"**{false}**" if rates.false > rates.limit else false
    return "/".join([false, *shares]) + ("†" if rates.warned > rates.trials / 2 else "")
