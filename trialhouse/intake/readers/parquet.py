"""Parquet files."""

import io
import json
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.descriptions import skip_descriptions
from trialhouse.intake.readers.export import Export, Hints, Unreadable, cell_text, single_precision
from trialhouse.intake.readers.qualtrics import has_qualtrics_columns
from trialhouse.intake.readers.rows import HEAD_ROWS
from trialhouse.intake.readers.staging import Batch, stage_batches
from trialhouse.study.warehouse import Connection
from trialhouse.text import counted

_OUT_OF_RANGE = "#NUM!"
"""A date past the year 9999, such as a database's `infinity`, is invalid as in a spreadsheet."""


@dataclass(kw_only=True)
class ParquetFile(Export):
    """Rows are numbered from 1."""

    path: Path | bytes
    encoding: str | None
    intervals: set[str]
    """The columns of Parquet's INTERVAL type, which pyarrow gives as bytes."""

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
        stage_batches(connection, positions, self._batches(positions))

    def _batches(self, positions: Sequence[int]) -> Iterator[Batch]:
        names = list(dict.fromkeys(self.header[position] for position in positions))
        # Of two columns with one name, only the position tells which is meant.
        by_name = len(set(self.header)) == len(self.header)
        first = 1
        with _opened(self.path) as file:
            for batch in file.iter_batches(columns=names if by_name else None):
                columns = {
                    n: self.texts(n, batch.column(self.header[n] if by_name else n))
                    for n in positions
                }
                yield range(first, first + batch.num_rows), columns
                first += batch.num_rows

    def texts(self, position: int, column: Any) -> Any:
        """Each distinct value is spelt once, as any other format's would be."""
        import pyarrow

        if pyarrow.types.is_dictionary(column.type):
            column = column.dictionary_decode()
        try:
            encoded = column.dictionary_encode()
        except pyarrow.ArrowNotImplementedError:
            return pyarrow.array(self._spelt(position, column), pyarrow.large_string())
        texts = pyarrow.array(self._spelt(position, encoded.dictionary), pyarrow.large_string())
        return texts.take(encoded.indices).fill_null("")

    def _spelt(self, position: int, column: Any) -> list[str]:
        values = _values(column)
        if self.header[position] in self.intervals:
            values = [each and _interval(each) for each in values]
        return list(map(self._text, values))

    def _text(self, value: object) -> str:
        if isinstance(value, bytes):
            try:
                return value.decode(self.encoding or "utf-8")
            except UnicodeDecodeError:
                return f"0x{value.hex()}"
        if isinstance(value, list) and not any(isinstance(v, dict | list | tuple) for v in value):
            return ",".join(map(self._text, value))
        if isinstance(value, dict | list):
            return json.dumps(value, default=self._text, ensure_ascii=False)
        return cell_text(value)


def read_parquet(path: Path, hints: Hints) -> list[Export]:
    """Read a file's description. Its cells are read when they are staged."""
    with _opened(path) as file:
        meta, names = file.metadata, file.schema_arrow.names
        intervals = {each.path for each in file.schema if each.converted_type == "INTERVAL"}
    limits.check_shape(meta.num_rows, len(names))
    unpacked = sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups))
    limits.within(unpacked, limits.MOST_BYTES, "bytes when unpacked", "Export it in several files.")
    export = ParquetFile(
        header=names,
        path=path,
        encoding=hints.encoding,
        intervals=intervals,
        is_qualtrics=has_qualtrics_columns(names),
    )
    with _opened(path) as file:
        for head in islice(file.iter_batches(HEAD_ROWS), 0 if export.is_qualtrics else 1):
            columns = (export.texts(*each).to_pylist() for each in enumerate(head.columns))
            rows = zip(*columns, strict=True)
            skip_descriptions(export, list(enumerate(rows, 1)), hints)
    return [export]


def read_model_rows(content: bytes) -> Export:
    """A dbt model's rows, which have no row of descriptions."""
    with _opened(content) as file:
        names = file.schema_arrow.names
    return ParquetFile(header=names, path=content, encoding=None, intervals=set(), is_of_model=True)


@contextmanager
def _opened(path: Path | bytes) -> Iterator[Any]:
    import pyarrow.parquet

    with io.BytesIO(path) if isinstance(path, bytes) else path.open("rb") as content:
        try:
            yield pyarrow.parquet.ParquetFile(content, page_checksum_verification=True)
        except (pyarrow.ArrowException, OSError, KeyError, ValueError):
            raise Unreadable(
                "it is not a sound Parquet file, and may be cut short. Export it again."
            ) from None


def _values(column: Any) -> list[Any]:
    """A column as Python's values, which hold neither nanoseconds nor every year."""
    import pyarrow
    from pyarrow import types

    kind = column.type
    if types.is_float16(kind):
        halves = column.to_numpy(zero_copy_only=False)
        return [float(each if each.is_integer() else str(each)) for each in halves]
    if types.is_float32(kind):
        return [each and single_precision(each) for each in column.to_pylist()]
    if types.is_list(kind) or types.is_large_list(kind):
        members = iter(_values(column.flatten()))
        return [
            n if n is None else list(islice(members, n)) for n in column.value_lengths().to_pylist()
        ]
    if types.is_time64(kind):
        # As a duration, since a file may hold 24:00:00.
        column = column.cast(pyarrow.int64()).cast(pyarrow.duration(kind.unit))
    if getattr(kind, "unit", None) == "ns":
        is_moment = types.is_timestamp(kind)
        coarser = pyarrow.timestamp("us", kind.tz) if is_moment else pyarrow.duration("us")
        column = column.cast(coarser, safe=False)
    try:
        return list(column.to_pylist())
    except (OverflowError, ValueError):
        return list(map(_value, column))


def _value(cell: Any) -> object:
    try:
        return cell.as_py()
    except (OverflowError, ValueError):
        return _OUT_OF_RANGE


def _interval(stored: bytes) -> timedelta | str:
    """Months have no fixed length, so they stay months."""
    months, days, milliseconds = struct.unpack("<3i", stored)
    rest = timedelta(days=days, milliseconds=milliseconds)
    return f"{counted(months, 'month')} {cell_text(rest)}" if months else rest
