"""Parquet files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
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


@dataclass(kw_only=True)
class ParquetFile(Export):
    """Rows are numbered from 1."""

    path: Path

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
        stage_batches(connection, positions, self._batches(positions))

    def _batches(self, positions: Sequence[int]) -> Iterator[Batch]:
        names = list(dict.fromkeys(self.header[position] for position in positions))
        first = 1
        with _opened(self.path) as file:
            for batch in file.iter_batches(columns=names):
                columns = {each: _texts(batch.column(self.header[each])) for each in positions}
                yield range(first, first + batch.num_rows), columns
                first += batch.num_rows


def read_parquet(path: Path, hints: Hints) -> list[Export]:
    """Read a file's description. Its cells are read when they are staged."""
    with _opened(path) as file:
        meta, names = file.metadata, file.schema_arrow.names
    limits.check_shape(meta.num_rows, len(names))
    unpacked = sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups))
    limits.within(unpacked, limits.MOST_BYTES, "bytes when unpacked", "Export it in several files.")
    export = ParquetFile(header=names, path=path, is_qualtrics=has_qualtrics_columns(names))
    with _opened(path) as file:
        for head in islice(file.iter_batches(HEAD_ROWS), 0 if export.is_qualtrics else 1):
            rows = zip(*(map(cell_text, each.to_pylist()) for each in head.columns), strict=True)
            skip_descriptions(export, list(enumerate(rows, 1)), hints)
    return [export]


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import pyarrow.parquet

    with path.open("rb") as content:
        try:
            yield pyarrow.parquet.ParquetFile(content, page_checksum_verification=True)
        except (pyarrow.ArrowException, OSError, KeyError, ValueError):
            raise Unreadable(
                "it is not a sound Parquet file, and may be cut short. Export it again."
            ) from None


def _texts(column: Any) -> Any:
    """Each distinct value is spelt once, as any other format's would be."""
    import pyarrow

    if pyarrow.types.is_nested(column.type) or pyarrow.types.is_null(column.type):
        return list(map(cell_text, column.to_pylist()))
    if pyarrow.types.is_binary(column.type):
        column = column.cast(pyarrow.string())
    encoded = column.dictionary_encode()
    values = encoded.dictionary.to_pylist()
    if pyarrow.types.is_float32(column.type):
        values = list(map(single_precision, values))
    texts = pyarrow.array(map(cell_text, values), pyarrow.large_string())
    return texts.take(encoded.indices).fill_null("")
