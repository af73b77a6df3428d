"""Stages the columns that the plan names, and the rows that are real responses."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from trialhouse.intake.checkboxes import Checkboxes
from trialhouse.intake.header import Header
from trialhouse.intake.not_answers import NotAnswers, rows_where
from trialhouse.intake.readers import naming
from trialhouse.intake.readers.export import STAGED, Export, Labels, Unreadable
from trialhouse.intake.typography import make_plain
from trialhouse.plan.model.reading import FileOptions
from trialhouse.plan.model.variables import Attribute
from trialhouse.sql import literal
from trialhouse.study.warehouse import Connection
from trialhouse.text import counted


@dataclass
class Staged:
    """How to read the staged table. Each text is SQL over it."""

    file: str
    header: Header
    options: FileOptions
    labels: dict[int, Labels]
    """The value labels of the columns that still hold codes."""
    holder: Callable[[], str] = lambda: "the source"
    """What a message calls the part of the plan that names the file."""
    cells: dict[str, str] = field(default_factory=dict)
    """The cell of each column that the file has."""
    positions: dict[str, int] = field(default_factory=dict)
    """The position of each that is one column of the file."""
    counts: str = "true"
    """Whether a row's answers count. An unfinished response may still be in the roster."""
    instrument: str | None = None
    """The REDCap repeating instrument of a row."""

    @property
    def export(self) -> Export:
        """The table that was staged."""
        return self.header.export

    def key(self, columns: list[str]) -> str:
        """The cells of a key's columns as one text, which `macros.as_identifier` takes apart."""
        cells = [self.cells.get(column, "null") for column in columns] or ["null"]
        if len(cells) == 1:
            return cells[0]
        joined = f"concat({', chr(31), '.join(cells)})"
        return f"case when trim({joined}, ' ' || chr(31)) <> '' then {joined} end"


def stage_responses(
    connection: Connection,
    file: str,
    export: Export,
    options: FileOptions,
    columns: Mapping[str, Attribute | None],
) -> Staged:
    """Create the staged table for `columns`, each with its codebook if it has one."""
    with naming(file):
        header = Header(export)
        staged = Staged(file, header, options, dict(export.labels))
        checkboxes, not_answers = Checkboxes(header, options), NotAnswers(header)
        questions = {}
        for column, codebook in columns.items():
            if header.find(column, codebook):
                position = staged.positions[column] = header.position(column, codebook)
                boxes = header.siblings(position) if codebook else []
                staged.cells[column] = (
                    checkboxes.single(position, boxes) if boxes else f"c{position}"
                )
            elif codebook and (split := header.boxes(column, codebook)):
                questions[column] = split, codebook
                checkboxes.want(list(split))
        instrument = header.find("redcap_repeat_instrument")[:1]
        wanted = {*staged.positions.values(), *checkboxes.positions, *not_answers.positions}
        positions = sorted(wanted.union(instrument))
        export.stage(connection, positions)
        not_answers.leave_out(connection, positions)
        _set_unfinished_aside(connection, staged, not_answers.unfinished())
        _choose_instrument(connection, staged, instrument[0] if instrument else None)
        every_box = {position for split, _ in questions.values() for position in split}
        make_plain(connection, every_box - set(staged.positions.values()))
        for column, (split, codebook) in questions.items():
            checkboxes.notice_ticks(connection, list(split))
            staged.cells[column] = checkboxes.joined(split, codebook)
    return staged


def _set_unfinished_aside(connection: Connection, staged: Staged, condition: str) -> None:
    if staged.options.unfinished == "leave_out" and (rows := rows_where(connection, condition)):
        staged.counts = f"not ({condition})"
        staged.export.note(
            "unfinished",
            f"{counted(len(rows), 'unfinished response')}, whose answers are left out. To use "
            "them, give the source `unfinished: keep`.",
            rows,
        )


def _choose_instrument(connection: Connection, staged: Staged, position: int | None) -> None:
    chosen = staged.options.instrument
    if position is None:
        if chosen:
            raise Unreadable(
                "it has no column `redcap_repeat_instrument`. Remove the source's `instrument`."
            )
        return

    def named(text: str) -> str:
        return f"regexp_replace(lower(trim({text})), '\\W+', '_', 'g')"

    staged.instrument = f"nullif({named(f'c{position}')}, 'na')"
    if chosen:
        _keep(connection, f"{staged.instrument} = {named(literal(chosen))}")
        if not connection.execute(f"from {STAGED} limit 1").fetchall():
            staged.export.note(
                f"instrument {chosen}", f"no row is of `{chosen}`. Check the `instrument`."
            )


def _keep(connection: Connection, condition: str) -> None:
    connection.execute(
        f"create or replace temp table {STAGED} as from {STAGED} where {condition}"
    ).fetchall()
