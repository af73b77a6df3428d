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

FORMATS = {
    ".dta": ("Stata", "read_dta"),
    ".sav": ("SPSS", "read_sav"),
    ".zsav": ("SPSS", "read_sav"),
    ".sas7bdat": ("SAS", "read_sas7bdat"),
    ".xpt": ("SAS", "read_xport"),
}
_LETTERED = {f".{letter}" for letter in string.ascii_letters + "_"}
# pyreadstat knows Stata's plain `%td` and `%tc`, but not the likes of `%tdnn/dd/CCYY`.
_STATA_DATES = {"extra_date_formats": "%-?t?d.*", "extra_datetime_formats": "%-?t[cC](.*[Yy].*)?"}
_TRANSPORT_RECORD = 80
_TRANSPORT_ROWS = re.compile(rb"HEADER RECORD\*{7}OBS(?:V8|  ) {3}HEADER RECORD")
_SPECIAL_MISSING = re.compile(rb"[A-Z_]\0+")


@dataclass(kw_only=True)
class LabelledFile(Export):
    """Rows are numbered from 1, as these programs number their observations."""

    path: Path
    encoding: str | None
    storage: dict[str, str]
    widths: list[int]
    row_count: int | None

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
        names = [self.header[position] for position in positions] or list(self.header[:1])
        dates = {
            option: [each for each in set(self.displays.values()) if re.fullmatch(pattern, each)]
            for option, pattern in _STATA_DATES.items()
        }
        data, _ = _read(self.path, self.encoding, usecols=names, **dates)
        count = len(data[names[0]])
        if count < (self.row_count or 0):
            raise Unreadable(
                f"it is cut short, with {count:,} of its {self.row_count:,} rows. Export it again."
            )
        columns = {
            position: _texts(data[name], self.storage[name])
            for position, name in zip(positions, names, strict=False)
        }
        if self.path.suffix.lower() == ".xpt":
            self._restore_letters(columns)
        stage_batches(connection, positions, [(range(1, count + 1), columns)])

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


def read_labelled(path: Path, hints: Hints) -> list[Export]:
    """Read a file's description. Its cells are read when they are staged."""
    if path.suffix.lower() == ".xpt" and path.stat().st_size % _TRANSPORT_RECORD:
        raise Unreadable("it is not a sound SAS file (it is cut short). Export it again.")
    _, meta = _read(path, hints.encoding, metadataonly=True)
    names, storage = meta.column_names, meta.readstat_variable_types
    if not names:
        raise Unreadable("it has no columns. Export it again.")
    limits.check_shape(meta.number_rows or 0, len(names))
    export = LabelledFile(
        header=names,
        questions={n: label for n, label in enumerate(meta.column_labels) if label},
        path=path,
        encoding=hints.encoding,
        storage=storage,
        widths=[meta.variable_storage_width[name] for name in names],
        displays={n: meta.original_variable_types.get(name) or "" for n, name in enumerate(names)},
        is_qualtrics=has_qualtrics_columns(names),
        row_count=meta.number_rows,
    )
    formats = _sas_formats(export, set(meta.variable_to_label.values()))
    is_spss = FORMATS[path.suffix.lower()][0] == "SPSS"
    for position, name in enumerate(names):
        values = meta.variable_value_labels.get(name) or formats.get(
            _format_name(meta.variable_to_label.get(name, "")), {}
        )
        labels = Labels(dict(zip(_texts(values, storage[name]), values.values(), strict=True)))
        if storage[name] != "string" and not is_spss:
            labels.missing = _LETTERED
        for span in meta.missing_ranges.get(name, []):
            if span["lo"] == span["hi"]:
                labels.missing = labels.missing | {cell_text(span["lo"])}
            elif isinstance(span["lo"], float):
                labels.missing_ranges.append((span["lo"], span["hi"]))
        if labels != Labels():
            export.labels[position] = labels
    if "string" in storage.values() and not export.is_qualtrics:
        head, _ = _read(path, hints.encoding, row_limit=HEAD_ROWS, disable_datetime_conversion=True)
        rows = zip(*(_texts(head[name], storage[name]) for name in names), strict=True)
        skip_descriptions(export, list(enumerate(rows, 1)), hints)
    return [export]


def _read(path: Path, encoding: str | None, **options: Any) -> tuple[Any, Any]:
    import pyreadstat

    program, reader = FORMATS.get(path.suffix.lower(), ("SAS", "read_sas7bcat"))
    if reader not in ("read_xport", "read_sas7bcat"):
        options["user_missing"] = True
    try:
        with warnings.catch_warnings(action="ignore"):
            data, meta = getattr(pyreadstat, reader)(
                str(path), output_format="dict", encoding=encoding, **options
            )
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, OverflowError) as error:
        cause = str(error)
    except UnicodeDecodeError:
        cause = "its text is in another encoding"
    else:
        return data, meta
    remedy = "Set the source's `encoding`." if "encoding" in cause else "Export it again."
    raise Unreadable(f"it is not a sound {program} file ({cause}). {remedy}")


def _texts(values: Any, storage: str) -> list[str]:
    @cache
    def text(cell: object) -> str:
        if isinstance(cell, str) and storage != "string":
            return f".{cell}"
        if isinstance(cell, float) and storage == "float":
            return cell_text(single_precision(cell))
        return cell_text(cell)

    return list(map(text, values.tolist() if hasattr(values, "tolist") else values))


def _format_name(name: str) -> str:
    return name.rstrip(".").upper()


def _sas_formats(export: LabelledFile, used: set[str]) -> dict[str, dict[object, str]]:
    """SAS keeps labels in a catalogue: the one of the same name, or else the folder's only one."""
    path = export.path
    if path.suffix.lower() != ".sas7bdat" or not used:
        return {}
    own = path.with_suffix(".sas7bcat")
    found = {}
    for catalogue in [own] if own.is_file() else sorted(path.parent.glob("*.sas7bcat")):
        try:
            formats = _read(catalogue, export.encoding)[1].value_labels
        except Unreadable as error:
            raise Unreadable(f"its catalogue {catalogue.name}: {error}") from None
        if set(map(_format_name, formats)) & set(map(_format_name, used)):
            found[catalogue] = {_format_name(name): each for name, each in formats.items()}
    if len(found) > 1:
        raise Unreadable(f"several catalogues hold its formats. Name the right one {own.name}.")
    export.companions += found
    return next(iter(found.values()), {})
