"""Lands what was left out of the files, or assumed about them, as `raw.notes`."""

from collections.abc import Iterable

from trialhouse.intake.readers.export import Export
from trialhouse.study.warehouse import Connection, write_table

_COLUMNS = {
    "file": ("varchar", "The path, relative to the study folder."),
    "kind": ("varchar", "What it is about, such as `title`, `preview` or `unfinished`."),
    "file_rows": ("bigint[]", "The rows that were left out, if any."),
    "note": ("varchar", "What was done, and the plan key that changes it."),
}


def clear_notes(connection: Connection) -> None:
    """Replace the table with an empty one."""
    comment = "One row is something that was left out of a file, or assumed about it."
    write_table(connection, "raw.notes", _COLUMNS, [], comment)


def add_notes(connection: Connection, exports: Iterable[tuple[str, Export]]) -> None:
    """Add the notes of files that have been staged, each once."""
    for file, note in dict.fromkeys((f, n) for f, export in exports for n in export.notes.values()):
        connection.execute(
            "insert into raw.notes select $1, $2, $3::bigint[], $4 except from raw.notes",
            [file, note.kind.split()[0], list(note.rows), note.text],
        ).fetchall()


def add_file(connection: Connection, file: str, sha256: str, is_simulated: bool) -> None:
    """Add a file to `raw.files`, unless it is there."""
    connection.execute(
        "insert into raw.files (file, sha256, is_simulated) select $1, $2, $3 "
        "where $1 not in (select file from raw.files)",
        [file, sha256, is_simulated],
    ).fetchall()
