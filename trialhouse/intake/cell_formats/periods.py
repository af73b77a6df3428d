"""Dates that Stata, SPSS and SAS store as numbers, and show as a month, a quarter or a year."""

import re
from contextlib import suppress
from datetime import date, timedelta

from trialhouse.intake.cell_formats.codes import Recodes
from trialhouse.intake.cell_formats.column import Column
from trialhouse.study.warehouse import Connection

_MONTHS_IN = {"m": 1, "q": 3, "h": 6}
_STATA = re.compile(r"%-?t([mqhwy]).*")
_SPSS = re.compile(r"(MOYR|QYR|WKYR)[0-9.]*")
_SAS = re.compile(
    r"(DT)?(MONYY|YYMON|(MMYY|YYMM|YYQR?)[CDNPS]?|MONNAME|MONTH|QTRR?|YEAR|WORDDAT[EX]|WEEKDAT[EX]"
    r"|NLDATE[A-Z]*|EURDFMY|(DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|DATE)[0-9.]*"
)
_DAY = 86_400


def period_dates(connection: Connection, column: Column) -> Recodes:
    """The date of each number in such a column. It is empty for any other."""
    display = column.staged.export.displays.get(column.position, "")
    if not any(each.fullmatch(display) for each in (_STATA, _SPSS, _SAS)):
        return {}
    found = {}
    for cell in column.cells(connection, "try_cast(cell as double) is not null"):
        if cell not in column.field.missing and not column.labels.is_missing(cell):
            with suppress(ValueError, OverflowError):
                found[cell] = {"entry": _day(display, int(float(cell))).isoformat()}
    if found and _STATA.fullmatch(display):
        column.note("months", "holds periods, such as months, which are read as their first day.")
    return found


def _day(display: str, count: int) -> date:
    if _SPSS.fullmatch(display):
        return date(1582, 10, 14) + timedelta(count // _DAY)
    if not (stata := _STATA.fullmatch(display)):
        return date(1960, 1, 1) + timedelta(count // _DAY if display.startswith("DT") else count)
    if stata[1] == "y":
        return date(count, 1, 1)
    if stata[1] == "w":
        return date(1960 + count // 52, 1, 1) + timedelta(weeks=count % 52)
    years, month = divmod(count * _MONTHS_IN[stata[1]], 12)
    return date(1960 + years, month + 1, 1)
