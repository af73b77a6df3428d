"""Stages the columns that the plan names, and the rows that are real responses."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from trialhouse.intake.checkboxes import Checkboxes
from trialhouse.intake.header import Header
from trialhouse.intake.readers import naming
from trialhouse.intake.readers.export import STAGED, Export, Unreadable
from trialhouse.plan.model.reading import FileOptions
from trialhouse.plan.model.variables import Attribute
from trialhouse.sql import literal
from trialhouse.study.warehouse import Connection
from trialhouse.text import counted

# The entries of Qualtrics's own columns, as numeric codes and as choice text.
_NOT_RESPONSES = {
    "Status": "1|2|8|9|12|17|.*preview|survey test|.*spam",
    "DistributionChannel": "preview|test",
}
_UNFINISHED = {"Finished": "0|false|falsch|falso|faux|onwaar"}


@dataclass
class Staged:
    """How to read the staged table. Each text is SQL over it."""

    file: str
    export: Export
    options: FileOptions
    cells: dict[str, str] = field(default_factory=dict)
    """The cell of each column that the file has."""
    positions: dict[str, int] = field(default_factory=dict)
    """The position of each that is one column of the file."""
    counts: str = "true"
    """Whether a row's answers count. An unfinished response may still be in the roster."""
    instrument: str | None = None
    """The REDCap repeating instrument of a row."""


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
        staged, checkboxes = Staged(file, export, options), Checkboxes(header, options)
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
        own = [*(*_NOT_RESPONSES, *_UNFINISHED) * export.is_qualtrics, "redcap_repeat_instrument"]
        flags = {name: found[0] for name in own if (found := header.find(name))}
        if export.aliases:
            # A question may be named like one of the platform's columns in the legacy layout.
            flags |= {alias: n for n, alias in export.aliases.items() if alias in own}
        positions = {*staged.positions.values(), *checkboxes.positions, *flags.values()}
        export.stage(connection, sorted(positions))
        _leave_out_qualtrics(connection, staged, flags)
        _choose_instrument(connection, staged, flags.get("redcap_repeat_instrument"))
        for column, (split, codebook) in questions.items():
            checkboxes.notice_ticks(connection, list(split))
            staged.cells[column] = checkboxes.joined(split, codebook)
    return staged


def _leave_out_qualtrics(connection: Connection, staged: Staged, flags: dict[str, int]) -> None:
    def matching(patterns: dict[str, str]) -> tuple[str, list[int]]:
        tests = [
            f"regexp_full_match(lower(trim(c{flags[name]})), '({pattern})(\\.0)?')"
            for name, pattern in patterns.items()
            if name in flags
        ]
        condition = " or ".join(tests) or "false"
        query = f"select file_row from {STAGED} where {condition} order by 1"
        return condition, [row for (row,) in connection.execute(query).fetchall()]

    if not staged.export.is_qualtrics:
        return
    condition, rows = matching(_NOT_RESPONSES)
    if rows:
        text = counted(len(rows), "preview, test or spam response")
        staged.export.note("preview", f"{text}, left out.", rows)
        _keep(connection, f"not ({condition})")
    condition, rows = matching(_UNFINISHED)
    if rows and staged.options.unfinished == "leave_out":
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
