"""CSV and TSV. Plain UTF-8 goes through DuckDB's reader, for speed."""

import csv
import glob
import io
import mmap
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import islice
from pathlib import Path

import duckdb

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.encoding import GUESSED, decode
from trialhouse.intake.readers.export import STAGED, Export, Hints, StartAgain, Unreadable, loose
from trialhouse.intake.readers.quotes import Splitter
from trialhouse.intake.readers.rows import HEAD_ROWS, TOTAL, RowTable, find_table
from trialhouse.sql import literal
from trialhouse.study.warehouse import Connection

_SEPARATORS = ",\t;|"
_HEAD_BYTES = 500_000
_EMPTY_ROW = re.compile(rb'\n(?:[,;\t |"]*+\r?\n|[,;\t |"]++\Z)')
_QUOTED_NUMBER = re.compile(rb'"[-+0-9. \t\x80-\xff]*+,[-+0-9.,eE% \t\x80-\xff]++(?<!,)"')
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)


def read_delimited(path: Path, hints: Hints) -> list[Export]:
    """Open a delimited text file."""
    return [_read_plain(path, hints) or _read_whole(path, hints)]


@dataclass(kw_only=True)
class TextTable(RowTable):
    """Any text file. What its quotes come to is known once all of it has been read."""

    splitter: Splitter

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
        super().stage(connection, positions)
        if rows := sorted(self.splitter.strays):
            text = "a stray quotation mark is read as text, so that each line stays a row."
            self.note("quotes", text, rows)
        if rows := sorted(self.splitter.doubtful):
            self.note(
                "lines",
                "a quoted cell runs over several lines, some of which look like rows. If they are, "
                "remove the stray quotation marks.",
                rows,
            )


@dataclass(kw_only=True)
class PlainCsv(Export):
    """A UTF-8 file that starts with its header, and whose rows follow without a gap."""

    path: Path
    hints: Hints
    has_failed: bool = False

    @cached_property
    def _whole(self) -> RowTable:
        return _read_whole(self.path, self.hints)

    @cached_property
    def may_have_commas_in_numbers(self) -> bool:
        """Between commas, such a number must be in quotes."""
        with self.path.open("rb") as file, _mapped(file) as content:
            if self.separator != ",":
                return content.find(b",") >= 0
            first_quote = content.find(b'"')
            return first_quote >= 0 and bool(_QUOTED_NUMBER.search(content, first_quote))

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
        if self.has_failed:
            self._whole.stage(connection, positions)
            self.notes |= self._whole.notes
            return
        types = ", ".join(f"c{position}: 'varchar'" for position in range(len(self.header)))
        cells = "".join(f", coalesce(c{position}, '') as c{position}" for position in positions)
        try:
            connection.execute(
                f"""
                create or replace temp table {STAGED} as
                select ordinality + 1 as file_row {cells}
                from read_csv(
                    {literal(glob.escape(str(self.path.absolute())))},
                    auto_detect = false, header = true, columns = {{{types}}},
                    delim = {literal(self.separator)}, quote = '"', escape = '"',
                    max_line_size = {limits.MOST_CHARACTERS_IN_CELL}, hive_partitioning = false
                ) with ordinality
                where ordinality >= {self.last_header_row}
                """
            ).fetchall()
        except duckdb.InvalidInputException:
            # DuckDB's message quotes the whole row. The slow reader copes, or names its number.
            self.has_failed = True
            try:
                connection.execute("select 1").fetchall()
            except duckdb.TransactionException:
                raise StartAgain from None
            self.stage(connection, positions)


def _read_plain(path: Path, hints: Hints) -> PlainCsv | None:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        head += file.readline(_HEAD_BYTES)
    if hints.encoding or b"\0" in head:
        return None
    try:
        text = head.decode("utf-8-sig")
        table = _table(text, hints)
    except (UnicodeDecodeError, Unreadable):
        return None
    first = next(table.rows())[1]
    if table.notes or first != table.header or len(first) < 2 or _is_padded(text, table.separator):
        return None
    if _EXCEL_HINT.match(text) or "\n" not in text:
        return None
    separator = table.separator or ","
    if _has_rows_to_skip(path, separator) or _may_have_stray_quotes(path, separator, len(first)):
        return None
    shared = {each.name: getattr(table, each.name) for each in fields(Export)}
    return PlainCsv(**shared, path=path, hints=hints)


def _mapped(file: io.BufferedReader) -> mmap.mmap:
    return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def _has_rows_to_skip(path: Path, separator: str) -> bool:
    """DuckDB skips an empty line without counting it, and keeps bare separators and totals."""
    with path.open("rb") as file, _mapped(file) as content:
        start = content.rfind(b"\n", 0, len(content) - 1) + 1
        first_cell = content[start : start + 40].decode("latin-1").split(separator)[0]
        return bool(
            TOTAL.fullmatch(first_cell.strip('"'))
            or content.find(b"\0") >= 0
            or _EMPTY_ROW.search(content)
        )


def _may_have_stray_quotes(path: Path, separator: str, width: int) -> bool:
    """Whether a line leaves a quote open, and yet may be a whole row."""
    least = 1 if separator == "\t" else width - 1
    with path.open("rb") as file:
        return any(
            b'"' in line and line.count(b'"') % 2 and line.count(separator.encode()) >= least
            for line in file
        )


def _read_whole(path: Path, hints: Hints) -> RowTable:
    text, guess = decode(path.read_bytes(), hints.encoding, hints.words | hints.columns)
    table = _table(text, hints)
    if guess:
        table.note("encoding", GUESSED.format(guess))
    return table


def _table(text: str, hints: Hints) -> RowTable:
    head = text[:_HEAD_BYTES]
    if hint := _EXCEL_HINT.match(head):
        # Excel hides this line, and numbers the rows from the next.
        separator, text = hint[1], text[hint.end() :].removeprefix("\n")
    else:
        separator = max(_SEPARATORS, key=lambda each: _merit(head, each, hints))
    splitter = Splitter(text, separator, _is_padded(head, separator))
    own = {"separator": separator, "ends_in_mid_line": not text.endswith(("\n", "\r"))}
    return TextTable(**vars(find_table(splitter.rows, hints)) | own, splitter=splitter)


def _is_padded(head: str, separator: str | None) -> bool:
    """Whether a space stands between a separator and an opening quote."""
    return bool(re.search(f'{re.escape(separator or ",")} +"', re.sub('"[^"]*"', '"', head)))


def _merit(head: str, separator: str, hints: Hints) -> tuple[bool, int, int]:
    """Whether a separator yields the plan's names, and how evenly it cuts the first rows."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(head, newline=""), delimiter=separator)
        rows += (row for row in islice(reader, HEAD_ROWS) if len(row) > 1)
    wanted = set(map(loose, hints.columns))
    has_names = any(len(wanted.intersection(map(loose, row))) > 1 for row in rows[:10])
    widths = Counter(map(len, rows))
    count, width = max(((count, width) for width, count in widths.items()), default=(0, 0))
    # Rows that stop at their last filled cell are uneven, but are cut all the same.
    return has_names, count + len(rows), width
