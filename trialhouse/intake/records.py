"""Lands the files beside the sources in `raw.records`: logs, the allocation list, corrections."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from trialhouse.errors import DataError
from trialhouse.intake.cell_formats import Readings
from trialhouse.intake.cell_formats.column import Field
from trialhouse.intake.cell_formats.corrections import corrected_fields
from trialhouse.intake.cell_formats.encoded import read_labels
from trialhouse.intake.cell_formats.fields import arm_codes, key_field
from trialhouse.intake.columns import folded
from trialhouse.intake.exports import SIMULATED_COLUMN, plan_hints, with_options
from trialhouse.intake.header import Header
from trialhouse.intake.notes import add_file, add_notes
from trialhouse.intake.readers import ModelRows, naming, only_table, open_rows
from trialhouse.intake.readers.export import STAGED, Export, Hints
from trialhouse.intake.responses import Staged, stage_responses
from trialhouse.intake.transaction import all_or_nothing
from trialhouse.plan.model.key_columns import columns_of
from trialhouse.plan.model.logs import RecordFile
from trialhouse.plan.model.plan import Plan
from trialhouse.plan.model.variables import Attribute
from trialhouse.sql import literal
from trialhouse.study.folder import StudyFolder
from trialhouse.study.hashing import file_hash
from trialhouse.study.warehouse import Connection
from trialhouse.text import as_code, listing, nearest

CORRECTION_COLUMNS = ("item", "old", "new", "who", "why")

_TABLE = """
    create or replace table raw.records (
        row_id bigint, record_set varchar, file varchar, file_row bigint,
        participant varchar, wave varchar, dated varchar, cells map(varchar, varchar),
        source_id integer
    )
"""


@dataclass
class RecordSet:
    """A part of the plan that names files, and the columns that are read from them."""

    name: str
    place: RecordFile
    keys: Mapping[str, str | list[str] | None]
    """The columns of `participant`, `wave` and `dated`."""
    cells: dict[str, str]
    codebooks: dict[str, Attribute] = field(default_factory=dict)
    """What the plan says of each cell that is cleaned."""
    codes: dict[str, dict[str, str | None]] = field(default_factory=dict)
    """The codes of the wave, and of each cell of an arm."""
    corrected: dict[str, Attribute] = field(default_factory=dict)
    """For the corrections, the variables that a line may name."""

    @property
    def key(self) -> str:
        """Its key in the plan."""
        return {"allocation": "design.allocation", "logs.screening": "screening"}.get(
            self.name, self.name
        )

    @property
    def columns(self) -> dict[str, Attribute | None]:
        """Every column that a file must have, with its codebook."""
        named = (column for each in self.keys.values() for column in columns_of(each))
        keys: dict[str, Attribute | None] = dict.fromkeys(named)
        return keys | {column: self.codebooks.get(name) for name, column in self.cells.items()}

    def fields(self) -> Iterator[Field]:
        """The columns, named as the `records_as_read` dbt macro knows them."""
        for key, named in self.keys.items():
            columns, kind = columns_of(named), "date" if key == "dated" else key
            for index in range(len(columns)):
                own = key_field(f":records.{key}", columns, index, kind)
                yield replace(own, codes=self.codes.get(key, {}))
        for name, column in self.cells.items():
            if name in self.codebooks:
                yield Field.of(f"cells.{name}", column, self.codebooks[name])
            elif name in self.codes:
                yield Field(f"cells.{name}", column, "arm", self.codes[name])
            elif name == "item" or name.startswith("list"):
                yield Field(f"cells.{name}", column, "text")


@dataclass
class OpenRecords:
    """One file of a record set."""

    record_set: RecordSet
    file: str
    sha256: str
    export: Export


def record_sets(plan: Plan) -> Iterator[RecordSet]:
    """Every log, then the allocation list and the corrections."""
    identifier = plan.design.participant
    for name, log in plan.all_logs.items():
        participant = (log.participant or identifier) if log.per_participant else None
        keys = {"participant": participant, "wave": log.wave_column, "dated": log.date}
        cells = {each: log.columns.get(each, each) for each in log.fields}
        waves: dict[str, str | None] = dict.fromkeys(log.waves or map(as_code, plan.waves))
        yield RecordSet(f"logs.{name}", log, keys, cells, log.fields, {"wave": waves})
    if listed := plan.design.allocation:
        cells = {f"arm{n}": column for n, column in enumerate(listed.arm or plan.design.arm)}
        codes = {name: arm_codes(plan, n) for n, name in enumerate(cells)}
        cells |= {f"list{n}": column for n, column in enumerate(listed.lists)}
        keys = {"participant": listed.participant or identifier}
        yield RecordSet("allocation", listed, keys, cells, codes=codes)
    if plan.corrections:
        keys = {"participant": plan.corrections.participant, "wave": "wave"}
        # A correction is written in the plan's codes, whatever the export uses.
        choice = plan.corrections.value_labels or "ignore"
        place = plan.corrections.model_copy(update={"value_labels": choice})
        cells, codebook = {c: c for c in CORRECTION_COLUMNS}, {**plan.attributes, **plan.items}
        waves = dict.fromkeys(plan.waves)
        yield RecordSet(
            "corrections", place, keys, cells, codes={"wave": waves}, corrected=codebook
        )


def open_records(
    study: StudyFolder, plan: Plan, model_rows: ModelRows | None = None
) -> list[OpenRecords]:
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
                tables = open_rows(study.root, name, each.place, _hints(plan, each), model_rows)
                if not tables:
                    continue
                export = _table(each, name, tables)
                opened.append(OpenRecords(each, name, file_hash(study.root / name), export))
            except DataError as error:
                problems.append(str(error))
    if problems:
        raise DataError("\n".join(dict.fromkeys(problems)))
    return opened


def _hints(plan: Plan, record_set: RecordSet) -> Hints:
    hints = with_options(plan_hints(plan), record_set.place)
    values = [each.values for each in record_set.codebooks.values()]
    words = {word for each in values for word in (*each, *each.values()) if word}
    return replace(hints, columns=frozenset(record_set.columns), words=hints.words | words)


def _table(record_set: RecordSet, file: str, tables: list[Export]) -> Export:
    """The table that has the record set's columns."""
    wanted = record_set.columns

    def lacking(table: Export) -> list[str]:
        header = Header(table)
        with naming(file):
            return [name for name, codebook in wanted.items() if not header.places(name, codebook)]

    export = only_table(file, [table for table in tables if not lacking(table)] or tables)
    unused = [name for name in export.header if folded(name) not in map(folded, wanted)]
    problems = []
    for column in lacking(export):
        advice = f"Did you mean `{match}`? " if (match := nearest(column, unused)) else ""
        problems.append(
            f"{file}: the column `{column}` is missing. {advice}Export it, or correct its name "
            "in the plan."
        )
    if problems:
        raise DataError("\n".join(problems))
    return export


def land_records(connection: Connection, plan: Plan, opened: list[OpenRecords]) -> None:
    """Replace `raw.records`, and add its files to `raw.files`. The sources land first."""
    all_or_nothing(connection, lambda: _land_all(connection, plan, opened))


def _land_all(connection: Connection, plan: Plan, opened: list[OpenRecords]) -> None:
    connection.execute(_TABLE).fetchall()
    readings, names = Readings(), [each.name for each in record_sets(plan)]
    for each in opened:
        _land(connection, each, -1 - names.index(each.record_set.name), readings)
        is_marked = SIMULATED_COLUMN in map(folded, each.export.header)
        if not each.export.is_of_model:
            add_file(connection, each.file, each.sha256, plan.synthetic or is_marked)
    readings.write(connection)
    add_notes(connection, ((each.file, each.export) for each in opened))
    connection.execute(f"drop table if exists {STAGED}").fetchall()


def _land(connection: Connection, opened: OpenRecords, source_id: int, readings: Readings) -> None:
    record_set = opened.record_set
    staged = stage_responses(
        connection, opened.file, opened.export, record_set.place, record_set.columns
    )
    staged.holder = lambda: f"`{record_set.key}`"
    fields = list(record_set.fields())
    read_labels(connection, staged, fields)
    keys = [
        staged.key(columns_of(record_set.keys.get(key))) for key in ("participant", "wave", "dated")
    ]
    cells = ", ".join(f"{literal(name)}: {staged.cells[c]}" for name, c in record_set.cells.items())
    connection.execute(
        f"""
        insert into raw.records
        select
            (select coalesce(max(row_id), 0) from raw.records) + file_row,
            {literal(record_set.name)}, {literal(opened.file)}, file_row,
            {", ".join(keys)}, map {{{cells}}}, {source_id}
        from {STAGED}
        where {staged.counts} and {_own_rows(connection, record_set, staged)}
        """
    ).fetchall()
    if record_set.corrected:
        fields += corrected_fields(connection, staged, record_set.corrected)
    readings.notice(connection, source_id, staged, fields)


def _own_rows(connection: Connection, record_set: RecordSet, staged: Staged) -> str:
    """In a REDCap export, the rows of the instrument that holds the columns, and no others."""
    if not staged.instrument or record_set.place.instrument:
        return "true"
    columns = [*columns_of(record_set.keys.get("dated")), *record_set.cells.values()]
    content = f"concat('', {', '.join([staged.cells[column] for column in columns] or ['null'])})"
    instrument = f"coalesce({staged.instrument}, '')"
    found = connection.execute(
        f"select {instrument}, bool_or({content} not similar to '(NA|[ .])*') "
        f"from {STAGED} group by 1 order by 1"
    ).fetchall()
    holders = [name for name, has_content in found if has_content]
    if not holders and not record_set.cells:
        holders = [name for name, _ in found if name]
    if len(holders) > 1:
        names = listing(f"`{name}`" if name else "those that do not repeat" for name in holders)
        raise DataError(
            f"{staged.file}: the columns of `{record_set.key}` are in several instruments: "
            f"{names}. Choose one with its `instrument`."
        )
    return f"{instrument} = {literal(holders[0])}" if holders else "false"
