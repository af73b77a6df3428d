"""Decides how a column of dates is spelt."""

import re
from dataclasses import dataclass, field
from datetime import date

from trialhouse.errors import DataError
from trialhouse.intake.cell_formats.codes import NOT_COMPLETED
from trialhouse.intake.cell_formats.column import Column
from trialhouse.intake.readers.export import STAGED
from trialhouse.study.warehouse import Connection

_ISO = "[0-9]{4}-[0-9]{2}-[0-9]{2}([ T]([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9])?"
_FIGURES = re.compile(r"([0-9]{1,2})[-/.] ?([0-9]{1,2})[-/.] ?([0-9]{4}|[0-9]{2})(?![0-9])")
_SHORT_YEAR = re.compile(r"[0-9]{1,2}[-/. ]+\w+[-/. ]+[0-9]{2}(?![0-9])")
_DAY_COUNT = re.compile(r"-?[0-9]{1,5}([.,][0-9]+)?")
_MONTH_ONLY = re.compile(
    r"[a-z]{3,9}[-/., ]*[0-9]{4}|[a-z]{3}-[0-9]{2}|[0-9]{1,2}[-/.][0-9]{4}|[0-9]{4}[-/m][0-9]{1,2}",
    re.IGNORECASE,
)
# In Excel's count these are 1990 and 2050. In Stata's they are too far ahead to be meant.
_SURELY_EXCEL = range(32_874, 54_790)


@dataclass
class DateEvidence:
    """What a column's dates show. An order maps to the first row that rules out the other."""

    is_plain: bool = True
    orders: dict[str, int] = field(default_factory=dict)
    first_doubtful_row: int | None = None
    may_be_year_first: bool = False
    is_mostly_iso: bool = False
    has_short_years: bool = False
    has_only_months: bool = False
    is_half_swapped: bool = False
    day_counts: dict[int, int] = field(default_factory=dict)
    """The first row of each count of days, when most of the cells are such counts."""


def date_evidence(connection: Connection, column: Column) -> DateEvidence:
    """Look at each distinct date that is not in ISO 8601."""
    cell = f"trim(c{column.position}, e' \\t\\r\\n' || chr(160))"
    found = connection.execute(
        f"""
        select if(regexp_full_match({cell}, '{_ISO}'), null, {cell}), min(file_row), count(*)
        from {STAGED} where {cell} not in ('', 'NA', '.') group by 1 order by 2
        """
    ).fetchall()
    dated = [
        each
        for each in found
        if each[0] not in column.field.missing
        and not (each[0] and (column.labels.is_missing(each[0]) or each[0] == NOT_COMPLETED))
    ]
    others = [(text, row, count) for text, row, count in dated if text]
    evidence = DateEvidence(is_plain=not others)
    figures = [(match.groups(), row) for text, row, _ in others if (match := _FIGURES.match(text))]
    for parts, row in figures:
        first, second = int(parts[0]), int(parts[1])
        if 1 <= min(first, second) <= 12 < max(first, second) <= 31:
            evidence.orders.setdefault("day_first" if first > 12 else "month_first", row)
        elif first != second and max(first, second) <= 12 and min(first, second):
            evidence.first_doubtful_row = evidence.first_doubtful_row or row
    evidence.may_be_year_first = _may_be_year_first([parts for parts, _ in figures])
    evidence.is_mostly_iso = sum(each[2] for each in others) * 2 <= sum(each[2] for each in dated)
    evidence.has_short_years = any(_SHORT_YEAR.match(text) for text, _, _ in others)
    counts = [each for each in others if _DAY_COUNT.fullmatch(each[0])]
    if sum(each[2] for each in counts) * 2 > sum(each[2] for each in dated):
        evidence.day_counts = {int(re.split("[.,]", text)[0]): row for text, row, _ in counts}
    evidence.has_only_months = any(_MONTH_ONLY.fullmatch(text) for text, _, _ in others)
    if len(evidence.orders) == 1 and not evidence.first_doubtful_row:
        stored = connection.execute(
            f"""
            select distinct if(
                regexp_full_match({cell}, '{_ISO}'), try_cast({cell} as date),
                try(date '1899-12-30' + regexp_extract({cell}, '^-?[0-9]+')::integer)
            )
            from {STAGED}
            where regexp_full_match({cell}, '{_ISO}') or list_contains(?::varchar[], {cell})
            """,
            [[text for text, _, _ in counts]],
        ).fetchall()
        evidence.is_half_swapped = _could_all_be_swapped([day for (day,) in stored if day])
    return evidence


def _could_all_be_swapped(days: list[date]) -> bool:
    """A spreadsheet converts the dates that fit its own order, and leaves the others as text."""
    return all(day.day <= 12 for day in days) and any(day.day != day.month for day in days)


def _may_be_year_first(dates: list[tuple[str, ...]]) -> bool:
    """24-01-31 has its year first or last. The part that varies more is the day."""
    fits = all(
        len(first) == len(last) == 2 and int(month) <= 12 and 1 <= int(last) <= 31
        for first, month, last in dates
    )
    return bool(dates) and fits and len({d[0] for d in dates}) <= len({d[2] for d in dates})


def date_rule(column: Column, own: DateEvidence, file: list[DateEvidence]) -> str | None:
    """The `as_read` macro's rule for a column. Its own cells count first, then its file's."""
    export = column.staged.export
    if own.is_plain:
        return None
    if own.has_short_years:
        export.note("short_years", "years of two digits are read as 1950 to 2049.")
    if own.has_only_months:
        column.note("months", "has dates with no day, which are read as the first of the month.")
    if own.is_half_swapped:
        column.note(
            "swapped",
            "may have day and month swapped in some rows: its only dates with a day above 12 are "
            "text, and the others were converted, as a spreadsheet does with dates in the wrong "
            "order. They are read as they stand. Use the export that no spreadsheet has saved.",
        )
    if declared := column.staged.options.dates:
        return declared
    if own.day_counts:
        return _day_count_rule(column, own)
    try:
        return _order(column, own, file)
    except DataError as doubt:
        if column.field.is_key or not own.is_mostly_iso:
            raise
        # A few slips among ISO dates are answers of the wrong type, not the file's way of writing.
        cause = str(doubt).partition(f"`{column.field.column}` ")[2]
        column.note("dates", f"{cause} Until then they are invalid.")
        return "named_months"


def _order(column: Column, own: DateEvidence, file: list[DateEvidence]) -> str:
    if len(own.orders) > 1:
        raise column.ambiguous(
            own.orders["day_first"],
            f"has the day first, but row {own.orders['month_first']} has the month first. Export "
            "it again, or give the source `dates: day_first` or `dates: month_first`, which makes "
            "the others invalid.",
        )
    if own.may_be_year_first:
        raise column.ambiguous(
            own.first_doubtful_row or min(own.orders.values(), default=None),
            "has dates shaped like 24-01-31, whose year may come first or last. Give the source "
            "`dates: year_first`, `dates: day_first` or `dates: month_first`.",
        )
    orders = set(own.orders) or {order for each in file for order in each.orders}
    if len(orders) == 1:
        return orders.pop()
    if own.first_doubtful_row:
        raise column.ambiguous(
            own.first_doubtful_row,
            "has dates shaped like 03/04/2024, and the file does not show whether the day or the "
            "month is first. Give the source `dates: day_first` or `dates: month_first`.",
        )
    # Each date names its month, or reads the same both ways.
    return "day_first"


def _day_count_rule(column: Column, own: DateEvidence) -> str:
    counts = sorted(own.day_counts)
    if counts[len(counts) // 2] not in _SURELY_EXCEL:
        raise column.ambiguous(
            min(own.day_counts.values()),
            "has numbers where dates belong. If they count days, give the source `dates: excel`, "
            "`dates: excel_1904` or `dates: stata`.",
        )
    column.staged.export.note(
        "day_counts",
        "dates that are numbers are read as Excel's count of days. For a workbook that counts "
        "from 1904, give the source `dates: excel_1904`.",
    )
    return "excel"
