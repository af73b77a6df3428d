"""Copies the columns that the plan names into `raw.roster` and `raw.answers`."""

from trialhouse.errors import DataError
from trialhouse.intake.columns import SourceFile
from trialhouse.intake.exports import Exports
from trialhouse.intake.plan_tables import write_plan
from trialhouse.intake.readers.export import STAGED, Unreadable
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.sql import literal, quoted
from trialhouse.study.warehouse import Connection, write_table

_ROW = "row_id bigint, source_id integer, file varchar, file_row bigint, participant varchar"
_FILES = {
    "file": ("varchar", "The path, relative to the study folder."),
    "sha256": ("varchar", "The hash of the file's content."),
    "is_simulated": ("boolean", "Whether the file holds simulated data."),
}


def land(connection: Connection, resolved: ResolvedPlan, exports: Exports) -> None:
    """Replace the `raw` schema's tables, all or none. A column that a file lacks lands as NULL."""
    cells = "".join(f", {quoted(name + ':text')} varchar" for name in resolved.codebook)
    connection.execute("begin").fetchall()
    try:
        write_plan(connection, resolved)
        _write_files(connection, resolved, exports)
        connection.execute(
            f"""
            create or replace table raw.roster (
                {_ROW}, arm varchar[], block varchar[], cluster varchar, enrolled varchar
            );
            create or replace table raw.answers (
                {_ROW}, part varchar, wave varchar, completed varchar {cells}
            )
            """
        ).fetchall()
        lander = _Lander(connection, resolved)
        for file in exports.files:
            lander.land(file)
        connection.execute(f"drop table {STAGED}").fetchall()
    except BaseException:
        connection.rollback()
        raise
    connection.commit()


def _write_files(connection: Connection, resolved: ResolvedPlan, exports: Exports) -> None:
    simulated = exports.hashes.keys() if resolved.plan.synthetic else exports.simulated
    records = [
        {"file": name, "sha256": digest, "is_simulated": name in simulated}
        for name, digest in exports.hashes.items()
    ]
    write_table(connection, "raw.files", _FILES, records, "One row is an export that was read.")


class _Lander:
    def __init__(self, connection: Connection, resolved: ResolvedPlan) -> None:
        self.connection = connection
        self.plan = resolved.plan
        self.rows_landed = 0
        self.rows_of_source: dict[int, int] = {}

    def land(self, file: SourceFile) -> None:
        positions = {column: file.position(column) for column in file.required if file.has(column)}
        try:
            file.export.stage(self.connection, sorted(set(positions.values())))
        except Unreadable as error:
            raise DataError(f"{file.file}: {error}") from None
        staged = {column: f"c{position}" for column, position in positions.items()}

        def key(name: str) -> list[str]:
            return [staged.get(column, "null") for column in file.keys.get(name, [])]

        def one(name: str) -> str:
            return (key(name) or ["null"])[0]

        earlier = self.rows_of_source.get(file.source_id, 0)
        numbered = f"(rowid - (select min(rowid) from {STAGED}) + {earlier + 1})::varchar"
        shared = {"participant": one("participant") if key("participant") else numbered}
        if file.source_id == 1:
            lists = {name: f"[{', '.join(key(name))}]" for name in ("arm", "block")}
            singles = {name: one(name) for name in ("cluster", "enrolled")}
            self._insert("raw.roster", file, shared | lists | singles)
        shared |= {"wave": one("wave"), "completed": one("completed")}
        for part, names in (("attributes", self.plan.attributes), ("items", self.plan.items)):
            cells = {
                quoted(f"{name}:text"): staged.get(column, "null")
                for name, column in file.variables.items()
                if name in names
            }
            if cells:
                self._insert("raw.answers", file, shared | {"part": literal(part)} | cells)
        count = self.connection.execute(f"select count(*) from {STAGED}").fetchall()[0][0]
        self.rows_of_source[file.source_id] = earlier + count

    def _insert(self, table: str, file: SourceFile, columns: dict[str, str]) -> None:
        # Row ids rise with source, file and row, which is the order that `duplicates` goes by.
        self.connection.execute(
            f"""
            insert into {table} (row_id, source_id, file, file_row, {", ".join(columns)})
            select
                {self.rows_landed} + file_row, {file.source_id}, {literal(file.file)}, file_row,
                {", ".join(columns.values())}
            from {STAGED}
            """
        ).fetchall()
        last_row = f"select coalesce(max(file_row), 0) from {STAGED}"
        self.rows_landed += self.connection.execute(last_row).fetchall()[0][0]
