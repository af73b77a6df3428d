"""What a number means under one of Stata's, SPSS's or SAS's formats for dates and times."""

import re
from bisect import bisect_left
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Literal

LONGEST_DURATION = timedelta(days=3650)
"""A longer one is a date and time, of which the format shows only the time."""

_DAY, _SECOND, _MILLISECOND = timedelta(days=1), timedelta(seconds=1), timedelta(milliseconds=1)
_1960, _1582 = datetime(1960, 1, 1), datetime(1582, 10, 14)
_CLOCK = re.compile(r"(-?)([0-9]+):([0-9]{2}):([0-9.]+)")
_MONTHS_IN = {"month": 1, "quarter": 3, "half": 6}
# The days that followed a leap second, which Stata's `%tC` counts.
_JULYS = (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)
_JANUARIES = (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)
_LEAPS = sorted([datetime(y, 7, 1) for y in _JULYS] + [datetime(y, 1, 1) for y in _JANUARIES])
_LEAPS_COUNTED = [day + (count - 1) * _SECOND for count, day in enumerate(_LEAPS, 1)]


@dataclass(frozen=True)
class Display:
    """A count of units since an epoch, or of periods since 1960."""

    kind: Literal["date", "moment", "clock", "week", "month", "quarter", "half", "year"]
    unit: timedelta = _DAY
    epoch: datetime = _1960
    is_partial: bool = False
    """It shows only a part, such as the month, so the number lands and the plan's type decides."""
    counts_leap_seconds: bool = False

    @property
    def is_period(self) -> bool:
        """Whether the number names no single day."""
        return self.kind not in ("date", "moment", "clock")

    def value(self, number: float) -> date | timedelta | float:
        """What a number stands for. One that can be no date, such as a missing code, is itself."""
        try:
            if self.is_period:
                return self._first_day(int(number))
            elapsed = number * self.unit
            if self.kind == "clock" and abs(elapsed) < LONGEST_DURATION:
                return elapsed
            moment = self.epoch + elapsed
        except (OverflowError, ValueError):
            return number
        if self.epoch == _1582 and elapsed < _DAY:
            return number
        if self.counts_leap_seconds:
            moment -= bisect_left(_LEAPS_COUNTED, moment + _MILLISECOND) * _SECOND
        return moment.date() if self.kind == "date" else moment

    def number(self, cell: str) -> float:
        """The number behind a landed cell. Raises ValueError if there is none."""
        if clock := _CLOCK.fullmatch(cell):
            seconds = int(clock[2]) * 3600 + int(clock[3]) * 60 + float(clock[4])
            return (-seconds if clock[1] else seconds) * _SECOND / self.unit
        if re.match("[0-9]{4}-", cell):
            return (datetime.fromisoformat(cell) - self.epoch) / self.unit
        return float(cell)

    def _first_day(self, count: int) -> date:
        if self.kind == "year":
            return date(count, 1, 1)
        if self.kind == "week":
            return date(1960 + count // 52, 1, 1) + timedelta(weeks=count % 52)
        years, month = divmod(count * _MONTHS_IN[self.kind], 12)
        return date(1960 + years, month + 1, 1)


_STATA_TIME = r"(?:[Hh]{2}|MM|mm|SS|ss|\.s+|[aA]\.?[mM]|!.|[-:._,+ ])"
_FORMATS = {
    # Stata's `help datetime display formats`. The first pattern that fits counts.
    "Stata": {
        "%-?t?d.*": Display("date"),
        f"%-?t[cC](?=.*[Hh]){_STATA_TIME}+": Display("clock", _MILLISECOND),
        f"%-?t[cC]{_STATA_TIME}+": Display("clock", _MILLISECOND, is_partial=True),
        "%-?t[cC].*": Display("moment", _MILLISECOND),
        "%-?tw.*": Display("week", is_partial=True),
        "%-?tm.*": Display("month", is_partial=True),
        "%-?tq.*": Display("quarter", is_partial=True),
        "%-?th.*": Display("half", is_partial=True),
        "%-?ty.*": Display("year", is_partial=True),
    },
    # WKDAY and MONTH are plain codes, from 1.
    "SPSS": {
        "[AEJS]?DATE": Display("date", _SECOND, _1582),
        "DATETIME|YMDHMS": Display("moment", _SECOND, _1582),
        "D?TIME": Display("clock", _SECOND, _1582),
        "MTIME": Display("clock", _SECOND, _1582, is_partial=True),
        "MOYR|QYR|WKYR": Display("date", _SECOND, _1582, is_partial=True),
    },
    # A national format starts with its language, as DEUDFDD does, or with EUR.
    "SAS": {
        "DATE|(DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|(WEEK|WORD)DAT[EX]|(B|E|IS|ND)8601DA|JULIAN|MINGUO"
        "|NENGO|H(EB)?DATE|NLDATE[LMSW]?|[A-Z]{3}DF(DD|DE|WDX|WKX)": Display("date"),
        "DATETIME|(DATE|MDY)AMPM|DT(DATE|WKDATX)|(B|E|IS|ND)8601(D[NTXZ]|LX)|[A-Z]{3}DFDT"
        "|NLDATM(AP|DT|[LMSWZ]|WZ)?": Display("moment", _SECOND),
        "TIME(AMPM)?|HHMM|TOD|(B|E|IS|ND)8601(T[MXZ]|LZ)|NLTIM(E|AP)|NLDATMT[MZ]": Display(
            "clock", _SECOND
        ),
        "HOUR|MMSS": Display("clock", _SECOND, is_partial=True),
        "DT(MONYY|YEAR|YYQC)|NLDATM[A-Z]+": Display("date", _SECOND, is_partial=True),
        "MONYY|YYMON|(MMYY|YYMM|YYQR?)[CDNPS]?|(MON|DOW)NAME|MONTH|QTRR?|YEAR|(JUL|WEEK)?DAY"
        "|(YY)?WEEK[UVW]|PDJUL[GI]|YYQZ|NLDATE[A-Z]+|[A-Z]{3}DF(DN|DWN|MN|MY)": Display(
            "date", is_partial=True
        ),
    },
}


def format_name(written: str) -> str:
    """`YESNO3.` is `YESNO`: the name of an SPSS or SAS format never ends in a digit."""
    return written.rstrip("0123456789. ").upper()


def display_of(program: str, written: str) -> Display | None:
    """What a format makes of a number, if a date or a time."""
    name = written if program == "Stata" else format_name(written)
    for pattern, display in _FORMATS[program].items():
        if re.fullmatch(pattern, name):
            return replace(display, counts_leap_seconds=bool(re.match("%-?tC", name)))
    return None
