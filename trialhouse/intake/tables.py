"""Lands a plan's `tables` whole and as text, for the study's own models to read."""

from collections.abc import Sequence
from dataclasses import dataclass

from trialhouse.errors import DataError
from trialhouse.intake.columns import SIMULATED_COLUMN
from trialhouse.intake.notes import add_file, add_notes
from trialhouse.intake.readers import naming, only_table, open_tables
from trialhouse.intake.readers.export import STAGED, Export, Hints, folded
from trialhouse.intake.transaction import all_or_nothing
from trialhouse.plan.model.plan import Plan
from trialhouse.sql import quoted
from trialhouse.study.folder import StudyFolder
from trialhouse.study.hashing import file_hash
from trialhouse.study.warehouse import Connection

SCHEMA = "raw_study"


@dataclass
class OwnTable:
    """One file of a table."""

    name: str
    file: str
    sha256: str
    export: Export

    @property
    def columns(self) -> list[str]:
        """The header, with a number after each name that is blank or taken."""
        names: dict[str, str] = {}
        for position, written in enumerate(self.export.header, 1):
            name = written.strip() or f"column_{position}"
            while name.lower() in names:
                name += f"_{position}"
            names[name.lower()] = name
        return list(names.values())

    @property
    def is_simulated(self) -> bool:
        """Whether the file says that it is."""
        return SIMULATED_COLUMN in map(folded, self.export.header)


def open_own_tables(study: StudyFolder, plan: Plan) -> list[OwnTable]:
    """Open the files, or raise a DataError that names all that cannot be."""
    opened, problems = [], []
    for name, table in plan.tables.items():
        if not (found := study.files(table.file)):
            problems.append(
                f"{table.file}: no such file in {study.root}. Put the export there, or correct "
                f"`tables.{name}.file`."
            )
        keys = frozenset(filter(None, (table.participant, table.arm)))
        hints = Hints(
            columns=keys, sheet=table.sheet, encoding=table.encoding, header_row=table.header_row
        )
        for file in found:
            try:
                export = only_table(file, open_tables(study.root, file, hints))
            except DataError as error:
                problems.append(str(error))
                continue
            opened.append(own := OwnTable(name, file, file_hash(study.root / file), export))
            problems += [
                f"{file}: the column `{key}` is missing. Export it, or correct `tables.{name}`."
                for key in sorted(keys)
                if key.lower() not in map(str.lower, own.columns)
            ]
    if problems:
        raise DataError("\n".join(dict.fromkeys(problems)))
    return opened


def land_tables(connection: Connection, tables: Sequence[OwnTable]) -> None:
    """Replace the schema. A blank cell is NULL, and a table's files are stacked by column name."""
    all_or_nothing(connection, lambda: _land_all(connection, tables))


def track_tables(connection: Connection, tables: Sequence[OwnTable], *, is_synthetic: bool) -> None:
    """Add their files to `raw.files`, and what the readers noted to `raw.notes`."""
    for each in tables:
        add_file(connection, each.file, each.sha256, is_synthetic or each.is_simulated)
    add_notes(connection, ((each.file, each.export) for each in tables))


def _land_all(connection: Connection, tables: Sequence[OwnTable]) -> None:
    connection.execute(f"drop schema if exists {SCHEMA} cascade").fetchall()
    # By this the history counts each file's rows, and notices one that has shrunk.
    connection.execute(
        "create schema if not exists raw; "
        "create or replace table raw.table_rows (row_id bigint, file varchar, file_row bigint)"
    ).fetchall()
    landed = set()
    for table in tables:
        with naming(table.file):
            table.export.stage(connection, range(len(table.columns)))
        connection.execute(
            f"insert into raw.table_rows select file_row, ?, file_row from {STAGED}", [table.file]
        ).fetchall()
        cells = (f"nullif(c{n}, '') as {quoted(name)}" for n, name in enumerate(table.columns))
        rows = f"(select {', '.join(cells)} from {STAGED} order by file_row)"
        relation = f"{SCHEMA}.{quoted(table.name)}"
        if table.name in landed:
            rows = f"from {relation} union all by name {rows}"
        connection.execute(
            f"create schema if not exists {SCHEMA}; "
            f"create or replace table {relation} as {rows}; drop table {STAGED}"
        ).fetchall()
        landed.add(table.name)
