"""Copies the columns that the plan names into `raw.roster` and `raw.answers`."""

from trialhouse.intake.cell_formats import Readings, clear_readings
from trialhouse.intake.cell_formats.encoded import read_labels
from trialhouse.intake.cell_formats.fields import source_fields
from trialhouse.intake.columns import SourceFile
from trialhouse.intake.exports import Exports
from trialhouse.intake.instruments import Instruments
from trialhouse.intake.notes import add_notes, clear_notes
from trialhouse.intake.plan_tables import write_plan
from trialhouse.intake.readers.export import STAGED
from trialhouse.intake.responses import stage_responses
from trialhouse.intake.transaction import all_or_nothing
from trialhouse.intake.where import clear_wheres, land_where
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
    all_or_nothing(connection, lambda: _land_all(connection, resolved, exports))


def _land_all(connection: Connection, resolved: ResolvedPlan, exports: Exports) -> None:
    cells = "".join(f", {quoted(name + ':text')} varchar" for name in resolved.codebook)
    write_plan(connection, resolved)
    _write_files(connection, resolved, exports)
    connection.execute(
        f"""
        create or replace table raw.roster (
            {_ROW}, arm varchar[], block varchar[], cluster varchar, enrolled varchar,
            completed varchar, where_row_id bigint
        );
        create or replace table raw.answers (
            {_ROW}, part varchar, wave varchar, completed varchar, where_row_id bigint {cells}
        )
        """
    ).fetchall()
    clear_readings(connection)
    clear_wheres(connection)
    lander = _Lander(connection, resolved)
    for file in exports.files:
        lander.land(file)
    lander.finish()
    clear_notes(connection)
    add_notes(connection, ((file.file, file.export) for file in exports.files))
    connection.execute(f"drop table {STAGED}").fetchall()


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
        self.readings = Readings()
        self.instruments = Instruments(len(self.plan.forms))
        self.rows_landed = 0
        self.rows_of_source: dict[int, int] = {}

    def land(self, file: SourceFile) -> None:
        codebooks = {column: file.codebooks.get(column) for column in file.required}
        staged = stage_responses(self.connection, file.file, file.export, file.source, codebooks)
        staged.holder = file.holder
        numbered = self._number_rows(file)
        fields = list(source_fields(self.plan, file))
        rows, where_row_id = STAGED, "null"
        if file.source.where and not file.condition:
            file.export.note("where", "simulated, so `where` leaves nobody out.")
        # A column that is missing stops the run, once all such columns have been found.
        elif file.condition and file.condition.kinds.keys() <= staged.cells.keys():
            where_row_id = f"{self._last_id('row_id', 'raw.where_cells')} + file_row"
            rows = land_where(self.connection, file, staged, fields, where_row_id)
        read_labels(self.connection, staged, fields)

        def key(name: str) -> list[str]:
            return [staged.cells.get(column, "null") for column in file.keys.get(name, [])]

        def one(name: str) -> str:
            return staged.key(file.keys.get(name, []))

        shared = {
            "source_id": str(file.source_id),
            "participant": one("participant") if key("participant") else numbered,
            "where_row_id": where_row_id,
        }
        if file.source_id == 1:
            lists = {name: f"[{', '.join(key(name))}]" for name in ("arm", "block")}
            singles = {name: one(name) for name in ("cluster", "enrolled")}
            if file.source.duplicates in ("earliest", "latest"):
                singles["completed"] = one("completed")
            # Someone who did not finish was still randomised, and counts towards attrition.
            listed = f"{staged.counts} or trim({shared['participant']}) <> ''"
            self._insert("raw.roster", file, rows, shared | lists | singles, listed)
        shared |= {"wave": one("wave"), "completed": one("completed")}
        for part, names in (("attributes", self.plan.attributes), ("items", self.plan.items)):
            cells = {
                quoted(f"{name}:text"): staged.cells.get(column, "null")
                for name, column in file.variables.items()
                if name in names
            }
            if cells:
                form = self.instruments.form(self.connection, file.source_id, staged, cells)
                own = {"part": literal(part), "source_id": form}
                self._insert("raw.answers", file, rows, shared | own | cells, staged.counts)
        self.readings.notice(self.connection, file.source_id, staged, fields)

    def _number_rows(self, file: SourceFile) -> str:
        """SQL for a row's number. It is given before `where`, so all a file's sources agree."""
        if file.keys["participant"]:
            return "null"
        earlier = self.rows_of_source.get(file.source_id, 0)
        self.connection.execute(
            f"create or replace temp table {STAGED} as "
            f"select *, {earlier} + row_number() over (order by file_row) as place from {STAGED}"
        ).fetchall()
        count = self.connection.execute(f"select count(*) from {STAGED}").fetchall()[0][0]
        self.rows_of_source[file.source_id] = earlier + count
        return "place::varchar"

    def finish(self) -> None:
        self.readings.write(self.connection)
        self.instruments.write(self.connection)

    def _insert(
        self, table: str, file: SourceFile, rows: str, columns: dict[str, str], where: str
    ) -> None:
        # Row ids rise with source, file and row, which is the order that `duplicates` goes by.
        self.connection.execute(
            f"""
            insert into {table} (row_id, file, file_row, {", ".join(columns)})
            select
                {self.rows_landed} + file_row, {literal(file.file)}, file_row,
                {", ".join(columns.values())}
            from {rows}
            where {where}
            """
        ).fetchall()
        self.rows_landed += self._last_id("file_row", rows)

    def _last_id(self, column: str, relation: str) -> int:
        query = f"select coalesce(max({column}), 0) from {relation}"
        return int(self.connection.execute(query).fetchall()[0][0])
