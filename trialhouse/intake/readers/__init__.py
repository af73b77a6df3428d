"""One reader per file format. Each gives Exports."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import duckdb

from trialhouse.errors import DataError
from trialhouse.intake.readers import limits
from trialhouse.intake.readers.delimited import read_delimited
from trialhouse.intake.readers.excel import read_excel
from trialhouse.intake.readers.export import Export, Hints, Unreadable
from trialhouse.intake.readers.formats import BY_ENDING, format_of
from trialhouse.intake.readers.labelled import PROGRAMS, read_labelled
from trialhouse.intake.readers.markup import read_web_page, read_xml_workbook
from trialhouse.intake.readers.parquet import read_model_rows, read_parquet
from trialhouse.intake.readers.repeats import is_repeat, with_parent
from trialhouse.plan.model.reading import FileOptions, FileOrModel
from trialhouse.study.warehouse import OFFLINE
from trialhouse.text import listing

_READERS: dict[str, Callable[[Path, Hints], list[Export]]] = {
    "text": read_delimited,
    "workbook": read_excel,
    "xml_workbook": read_xml_workbook,
    "web_page": read_web_page,
    **{name: partial(read_labelled, name) for name in PROGRAMS},
    "parquet": read_parquet,
}

ModelRows = Mapping[str, bytes]
"""The rows of each model that is a source or a log, as Parquet."""


def open_tables(root: Path, file: str, hints: Hints) -> list[Export]:
    """Every table in a file. Only a workbook has more than one."""
    if Path(file).suffix.lower() not in BY_ENDING:
        raise DataError(
            f"{file}: this kind of file cannot be read. Export it as one of "
            f"{listing(BY_ENDING, most=20)}, or narrow the source's `file`."
        )
    with naming(file):
        return _tables(root / file, hints)


def open_rows(
    root: Path, file: str, place: FileOptions, hints: Hints, model_rows: ModelRows | None
) -> list[Export]:
    """The same, or the rows of the place's model. There are none where models may not be run."""
    if not isinstance(place, FileOrModel) or not place.model:
        return open_tables(root, file, hints)
    with naming(file):
        return [read_model_rows(model_rows[place.model])] if model_rows else []


def only_table(file: str, tables: list[Export]) -> Export:
    """The one table that a source can mean. A form's own sheet comes before its repeats."""
    forms = [table for table in tables if not is_repeat(table)] or tables
    if len(forms) > 1:
        raise DataError(
            f"{file}: the sheets {listing(f'`{each.sheet}`' for each in forms)} all hold data. "
            "Choose one with the source's `sheet`."
        )
    return forms[0]


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Turn a reader's refusal into a DataError that names the file."""
    try:
        yield
    except Unreadable as error:
        raise DataError(f"{file}: {error}") from None
    except OSError as error:
        raise DataError(f"{file}: {error.strerror}. Check the file's permissions.") from None


def _tables(path: Path, hints: Hints, children: tuple[object, ...] = ()) -> list[Export]:
    limits.within(path.stat().st_size, limits.MOST_BYTES, "bytes", "Export it in several files.")
    tables = _READERS[format_of(path)](path, hints)
    if not any(map(is_repeat, tables)) or (path, hints.sheet) in children:
        return tables

    def parent(file: Path, sheet: str | None) -> Export:
        theirs = replace(hints, sheet=sheet, header_row=None)
        return _tables(file, theirs, (*children, (path, hints.sheet)))[0]

    with duckdb.connect(config=OFFLINE) as connection:
        return [
            with_parent(connection, path, table, parent) if is_repeat(table) else table
            for table in tables
        ]
