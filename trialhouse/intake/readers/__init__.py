"""One reader per file format. Each gives an Export."""

from collections.abc import Callable
from pathlib import Path

from trialhouse.errors import DataError
from trialhouse.intake.readers.delimited import read_delimited
from trialhouse.intake.readers.excel import read_excel
from trialhouse.intake.readers.export import Export, Unreadable
from trialhouse.intake.readers.stata import read_stata
from trialhouse.text import listing

_READERS: dict[str, Callable[[Path, str | None], Export]] = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), read_delimited),
    ".dta": read_stata,
    **dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), read_excel),
}


def open_export(root: Path, file: str, sheet: str | None) -> Export:
    """Open a file of a study, by its ending."""
    path = root / file
    if path.suffix.lower() not in _READERS:
        raise DataError(
            f"{file}: this kind of file cannot be read. Export it as one of {listing(_READERS)}, "
            "or narrow the source's `file`."
        )
    try:
        return _READERS[path.suffix.lower()](path, sheet)
    except Unreadable as error:
        raise DataError(f"{file}: {error}") from None
    except OSError as error:
        raise DataError(f"{file}: {error.strerror}. Check the file's permissions.") from None
