"""Numbers of which Stata, SPSS or SAS shows only a part: a month, a quarter, an hour."""

from datetime import date, timedelta

from trialhouse.intake.cell_formats.codes import Recodes
from trialhouse.intake.cell_formats.column import Column
from trialhouse.intake.readers.export import cell_text
from trialhouse.study.warehouse import Connection

_READ_AS = {"date": date, "text": timedelta}


def partly_shown(connection: Connection, column: Column) -> Recodes:
    """The date, or for text the duration, of each number in such a column."""
    display = column.staged.export.displays.get(column.position)
    wanted = _READ_AS.get(column.field.type)
    if not (display and display.is_partial and wanted):
        return {}
    found = {
        cell: {"entry": cell_text(value)}
        for cell in column.cells(connection, "try_cast(cell as double) is not null")
        if cell not in column.field.missing
        and not column.labels.is_missing(cell)
        and isinstance(value := display.value(float(cell)), wanted)
    }
    if found and display.is_period:
        column.note("months", "holds periods, such as months, which are read as their first day.")
    return found
