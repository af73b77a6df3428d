"""Stata, SPSS and SAS files: stored values, with their labels and missing values beside them."""

import mmap
import re
import string
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.descriptions import skip_descriptions
from trialhouse.intake.readers.displays import Display, display_of, format_name
from trialhouse.intake.readers.export import (
    Export,
    Hints,
    Labels,
    Unreadable,
    cell_text,
    single_precision,
)
from trialhouse.intake.readers.qualtrics import has_qualtrics_columns
from trialhouse.intake.readers.rows import HEAD_ROWS
from trialhouse.intake.readers.staging import stage_batches
from trialhouse.study.warehouse import Connection

PROGRAMS = {"dta": "Stata", "sav": "SPSS", "sas7bdat": "SAS", "xport": "SAS"}
"""By pyreadstat's name for the format."""
_LETTERED = {f".{letter}" for letter in string.ascii_letters + "_"}
_TRANSPORT_RECORD = 80
_TRANSPORT_ROWS = re.compile(rb"HEADER RECORD\*{7}OBS(?:V8|  ) {3}HEADER RECORD")
_TRANSPORT_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(?:ER|V8)  HEADER RECORD")
_SPECIAL_MISSING = re.compile(rb"[A-Z_]\0+")


@dataclass(kw_only=True)
class LabelledFile(Export):
    """Rows are numbered from 1, as these programs number their observations."""

    path: Path
    format: str
    encoding: str | None
    storage: dict[str, str]
    widths: list[int]
    row_count: int | None

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
        names = [self.header[position] for position in positions] or list(self.header[:1])
        data, _ = _read(self.format, self.path, self.encoding, usecols=names)
        count = len(data[names[0]])
        if count < (self.row_count or 0):
            raise Unreadable(
                f"it is cut short, with {count:,} of its {self.row_count:,} rows. Export it again."
            )
        columns = {
            position: self.texts(position, data[name])
            for position, name in zip(positions, names, strict=False)
        }
        if self.format == "xport":
            self._restore_letters(columns)
        stage_batches(connection, positions, [(range(1, count + 1), columns)])

    def texts(self, position: int, values: Any) -> list[str]:
        """A column's stored values, as they land."""
        storage, display = self.storage[self.header[position]], self.displays.get(position)

        @cache
        def text(cell: object) -> str:
            if isinstance(cell, str) and storage != "string":
                return f".{cell}"
            if isinstance(cell, int | float) and display and not display.is_partial:
                return cell_text(display.value(cell))
            if isinstance(cell, float) and storage == "float":
                return cell_text(single_precision(cell))
            return cell_text(cell)

        return list(map(text, values.tolist() if hasattr(values, "tolist") else values))

    def _restore_letters(self, columns: dict[int, list[str]]) -> None:
        """pyreadstat blanks a transport file's `.A`, which is stored as its letter and zeros."""
        with (
            self.path.open("rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
        ):
            if not (mark := _TRANSPORT_ROWS.search(content)):
                return
            first, length = mark.start() + _TRANSPORT_RECORD, sum(self.widths)
            for position, cells in columns.items():
                if self.storage[self.header[position]] == "string":
                    continue
                offset = first + sum(self.widths[:position])
                for row in (row for row, cell in enumerate(cells) if not cell):
                    start = offset + row * length
                    stored = content[start : start + self.widths[position]]
                    if _SPECIAL_MISSING.fullmatch(stored):
                        cells[row] = f".{chr(stored[0])}"


def read_labelled(format: str, path: Path, hints: Hints) -> list[Export]:
    """Read a file's description. Its cells are read when they are staged."""
    if format == "xport":
        _check_transport(path)
    _, meta = _read(format, path, hints.encoding, metadataonly=True)
    names, storage = meta.column_names, meta.readstat_variable_types
    if not names:
        raise Unreadable("it has no columns. Export it again.")
    limits.check_shape(meta.number_rows or 0, len(names))
    written = [meta.original_variable_types.get(name) or "" for name in names]
    displays: dict[int, Display] = {
        position: display
        for position, name in enumerate(names)
        if storage[name] != "string"
        and (display := display_of(PROGRAMS[format], written[position]))
    }
    export = LabelledFile(
        header=names,
        questions={n: label for n, label in enumerate(meta.column_labels) if label},
        path=path,
        format=format,
        encoding=hints.encoding,
        storage=storage,
        widths=[meta.variable_storage_width[name] for name in names],
        displays=displays,
        is_qualtrics=has_qualtrics_columns(names),
        row_count=meta.number_rows,
    )
    formats = _sas_formats(export, set(map(format_name, written)) - {""})
    for position, name in enumerate(names):
        values = meta.variable_value_labels.get(name) or formats.get(
            format_name(written[position]), {}
        )
        codes = export.texts(position, values)
        labels = Labels(
            dict(zip(codes, values.values(), strict=True)), display=displays.get(position)
        )
        if storage[name] != "string" and format != "sav":
            labels.missing = _LETTERED
        for span in meta.missing_ranges.get(name, []):
            if span["lo"] == span["hi"]:
                labels.missing = labels.missing | {*export.texts(position, [span["lo"]])}
            elif isinstance(span["lo"], float):
                labels.missing_ranges.append((span["lo"], span["hi"]))
        if labels != Labels():
            export.labels[position] = labels
    if "string" in storage.values() and not export.is_qualtrics:
        head, _ = _read(format, path, hints.encoding, row_limit=HEAD_ROWS)
        rows = zip(*(export.texts(n, head[name]) for n, name in enumerate(names)), strict=True)
        skip_descriptions(export, list(enumerate(rows, 1)), hints)
    return [export]


def _check_transport(path: Path) -> None:
    """pyreadstat would read a second data set's description as rows of the first."""
    if not (size := path.stat().st_size) or size % _TRANSPORT_RECORD:
        raise Unreadable("it is not a sound SAS file (it is cut short). Export it again.")
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        count = len(_TRANSPORT_MEMBER.findall(content))
    if count > 1:
        raise Unreadable(
            f"this transport file holds {count} data sets, and only a file with one can be read. "
            "Export each data set to a file of its own."
        )


def _read(format: str, path: Path, encoding: str | None, **options: Any) -> tuple[Any, Any]:
    import pyreadstat

    if format != "sas7bcat":
        # pyreadstat wraps a duration at midnight, and takes some formats' seconds for days.
        options["disable_datetime_conversion"] = True
    if format not in ("xport", "sas7bcat"):
        options["user_missing"] = True
    try:
        with warnings.catch_warnings(action="ignore"):
            data, meta = getattr(pyreadstat, f"read_{format}")(
                str(path), output_format="dict", encoding=encoding, **options
            )
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, OverflowError) as error:
        cause = str(error)
    except UnicodeDecodeError:
        cause = "its text is in another encoding"
    else:
        return data, meta
    remedy = "Set the source's `encoding`." if "encoding" in cause else "Export it again."
    program = PROGRAMS.get(format, "SAS")
    raise Unreadable(f"it is not a sound {program} file ({cause}). {remedy}")


def _sas_formats(export: LabelledFile, used: set[str]) -> dict[str, dict[object, str]]:
    """SAS keeps labels in a catalogue: the one of the same name, or else the folder's only one."""
    path = export.path
    if PROGRAMS[export.format] != "SAS" or not used:
        return {}
    own = path.with_suffix(".sas7bcat")
    found = {}
    for catalogue in [own] if own.is_file() else sorted(path.parent.glob("*.sas7bcat")):
        try:
            formats = _read("sas7bcat", catalogue, export.encoding)[1].value_labels
        except Unreadable as error:
            raise Unreadable(f"its catalogue {catalogue.name}: {error}") from None
        if used.intersection(map(format_name, formats)):
            found[catalogue] = {format_name(name): each for name, each in formats.items()}
    if len(found) > 1:
        raise Unreadable(f"several catalogues hold its formats. Name the right one {own.name}.")
    export.companions += found
    return next(iter(found.values()), {})
