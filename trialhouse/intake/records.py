"""Lands the files beside the sources in `raw.records`: logs, the allocation list, corrections."""

from collections.abc import Iterator
from dataclasses import dataclass

from trialhouse.errors import DataError
from trialhouse.intake.columns import folded
from trialhouse.intake.exports import SIMULATED_COLUMN, file_hash
from trialhouse.intake.readers import open_export
from trialhouse.intake.readers.export import STAGED, Export, Unreadable
from trialhouse.plan.model.logs import RecordFile
from trialhouse.plan.model.plan import Plan
from trialhouse.sql import literal
from trialhouse.study.folder import StudyFolder
from trialhouse.study.warehouse import Connection
from trialhouse.text import nearest

CORRECTION_COLUMNS = ("item", "old", "new", "who", "why")

_TABLE = """
    create or replace table raw.records (
        row_id bigint, record_set varchar, file varchar, file_row bigint,
        participant varchar, wave varchar, dated varchar, cells map(varchar, varchar)
    )
"""


@dataclass
class RecordSet:
    """A part of the plan that names files, and the columns that are read from them."""

    name: str
    place: RecordFile
    keys: dict[str, str | None]
    """The columns of `participant`, `wave` and `dated`."""
    cells: dict[str, str]


@dataclass
class OpenRecords:
    """One file of a record set."""

    record_set: RecordSet
    file: str
    sha256: str
    export: Export
    positions: dict[str, int]


def record_sets(plan: Plan) -> Iterator[RecordSet]:
    """Every log, then the allocation list and the corrections."""
    identifier = plan.design.participant
    for name, log in plan.all_logs.items():
        participant = (log.participant or identifier) if log.per_participant else None
        keys = {"participant": participant, "wave": log.wave_column, "dated": log.date}
        cells = {field: log.columns.get(field, field) for field in log.fields}
        yield RecordSet(f"logs.{name}", log, keys, cells)
    if listed := plan.design.allocation:
        cells = {f"arm{n}": column for n, column in enumerate(listed.arm or plan.design.arm)}
        cells |= {f"list{n}": column for n, column in enumerate(listed.lists)}
        yield RecordSet(
            "allocation", listed, {"participant": listed.participant or identifier}, cells
        )
    if plan.corrections:
        keys = {"participant": plan.corrections.participant, "wave": "wave"}
        yield RecordSet("corrections", plan.corrections, keys, {c: c for c in CORRECTION_COLUMNS})


def open_records(study: StudyFolder, plan: Plan) -> list[OpenRecords]:
    """Open the files, or raise a DataError that names all that are absent or lack a column."""
    opened, problems = [], []
    for each in record_sets(plan):
        if not (names := study.files(each.place.file)):
            problems.append(
                f"{each.place.file}: no such file in {study.root}. Put the export there. While it "
                "has no rows, a file with only the column names will do."
            )
        for name in names:
            try:
                export = open_export(study.root, name, each.place.sheet)
                positions = _positions(each, name, export)
                opened.append(
                    OpenRecords(each, name, file_hash(study.root / name), export, positions)
                )
            except DataError as error:
                problems.append(str(error))
    if problems:
        raise DataError("\n".join(dict.fromkeys(problems)))
    return opened


def _positions(record_set: RecordSet, file: str, export: Export) -> dict[str, int]:
    wanted = [*filter(None, record_set.keys.values()), *record_set.cells.values()]
    unused = [name for name in export.header if folded(name) not in map(folded, wanted)]
    positions, problems = {}, []
    for column in wanted:
        found = [n for n, name in enumerate(export.header) if folded(name) == folded(column)]
        if len(found) == 1:
            positions[column] = found[0]
        elif found:
            problems.append(f"{file}: several columns are named `{column}`. Rename all but one.")
        else:
            advice = f"Did you mean `{match}`? " if (match := nearest(column, unused)) else ""
            problems.append(
                f"{file}: the column `{column}` is missing. {advice}Export it, or correct its name "
                "in the plan."
            )
    if problems:
        raise DataError("\n".join(problems))
    return positions


def land_records(connection: Connection, plan: Plan, opened: list[OpenRecords]) -> None:
    """Replace `raw.records`, and add its files to `raw.files`. The sources land first."""
    connection.execute("begin").fetchall()
    try:
        connection.execute(_TABLE).fetchall()
        for each in opened:
            _land(connection, each)
            is_marked = SIMULATED_COLUMN in map(folded, each.export.header)
            connection.execute(
                "insert into raw.files (file, sha256, is_simulated) select $1, $2, $3 "
                "where $1 not in (select file from raw.files)",
                [each.file, each.sha256, plan.synthetic or is_marked],
            ).fetchall()
        connection.execute(f"drop table if exists {STAGED}").fetchall()
    except BaseException:
        connection.rollback()
        raise
    connection.commit()


def _land(connection: Connection, opened: OpenRecords) -> None:
    try:
        opened.export.stage(connection, sorted(set(opened.positions.values())))
    except Unreadable as error:
        raise DataError(f"{opened.file}: {error}") from None
    record_set = opened.record_set
    staged = {column: f"c{position}" for column, position in opened.positions.items()}
    keys = [
        staged.get(record_set.keys.get(k) or "", "null") for k in ("participant", "wave", "dated")
    ]
    cells = ", ".join(f"{literal(name)}: {staged[c]}" for name, c in record_set.cells.items())
    connection.execute(
        f"""
        insert into raw.records
        select
            (select coalesce(max(row_id), 0) from raw.records) + file_row,
            {literal(record_set.name)}, {literal(opened.file)}, file_row,
            {", ".join(keys)}, map {{{cells}}}
        from {STAGED}
        """
    ).fetchall()
