"""CSV and TSV. Plain UTF-8 goes through DuckDB's reader, for speed."""

import codecs
import csv
import glob
import io
import mmap
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import duckdb

from trialhouse.intake.readers.export import STAGED, Grid, Unreadable
from trialhouse.sql import literal
from trialhouse.study.warehouse import Connection

_SEPARATORS = ",\t;"
_EMPTY_ROW = re.compile(rb'\n(?:[,;\t "]*+\r?\n|[,;\t "]++\Z)')


def read_delimited(path: Path, sheet: str | None) -> "Grid | PlainCsv":
    """Open a delimited text file."""
    with path.open("rb") as file:
        first_line = file.readline(1_000_000)
    try:
        text = first_line.decode("utf-8-sig")
        header = next(csv.reader([text], delimiter=_separator(text), strict=True), [])
    except (UnicodeDecodeError, csv.Error):
        return _read_whole(path)
    if len(header) < 2 or not any(header) or _has_empty_row(path):
        return _read_whole(path)
    return PlainCsv(path, header, _separator(text))


@dataclass
class PlainCsv:
    """A file whose first line is its header and whose rows follow without a gap."""

    path: Path
    header: Sequence[str]
    separator: str

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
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
                    hive_partitioning = false
                ) with ordinality
                """
            ).fetchall()
        except duckdb.InvalidInputException:
            # DuckDB's message quotes the whole row. The slow reader copes, or names its number.
            _read_whole(self.path).stage(connection, positions)


def _separator(line: str) -> str:
    outside_quotes = "".join(line.split('"')[::2])
    return max(_SEPARATORS, key=outside_quotes.count)


def _has_empty_row(path: Path) -> bool:
    """DuckDB skips an empty line without counting it, and keeps a row of bare separators."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return bool(_EMPTY_ROW.search(content))


def _read_whole(path: Path) -> Grid:
    content = path.read_bytes()
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise Unreadable(f"line {line} is not UTF-8 text. Save the file as CSV UTF-8.") from None
    separator = _separator(text.lstrip().split("\n", 1)[0])
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
    try:
        return Grid.from_rows(enumerate(reader, 1))
    except csv.Error as error:
        raise Unreadable(
            f"line {reader.line_num} is not valid CSV ({error}). Check its quotes, or export the "
            "file again."
        ) from None
