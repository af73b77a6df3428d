"""Stata's .dta files."""

from pathlib import Path
from typing import Any

from trialhouse.intake.readers.export import Grid, Unreadable


def read_stata(path: Path, sheet: str | None) -> Grid:
    """Read stored values, not their labels. Rows are numbered as Stata's observations are."""
    import pyreadstat

    try:
        data, meta = pyreadstat.read_dta(str(path), output_format="dict", user_missing=True)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeDecodeError) as error:
        raise Unreadable(f"it is not a sound Stata file ({error}). Export it again.") from None
    names = meta.column_names
    columns = [_cells(data[name], meta.readstat_variable_types[name]) for name in names]
    return Grid(names, range(1, len(columns[0]) + 1 if columns else 1), columns)


def _cells(values: Any, storage: str) -> list[object]:
    import numpy

    cells = list(values.tolist() if isinstance(values, numpy.ndarray) else values)
    if storage == "string":
        return cells
    for position, cell in enumerate(cells):
        if isinstance(cell, str):
            cells[position] = f".{cell}"
        elif storage == "float" and isinstance(cell, float) and not cell.is_integer():
            # A four-byte 0.1 is 0.10000000149, which would fail `max: 0.1` and `x = 0.1`.
            cells[position] = float(str(numpy.float32(cell)))
    return cells
