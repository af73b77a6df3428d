"""Lands where a study in the field stands: the waves that have no export yet, and the date."""

from datetime import date

from trialhouse.intake.exports import Exports
from trialhouse.study.warehouse import Connection, write_table

_PENDING = {
    "wave": ("varchar", "A follow-up wave."),
    "file": ("varchar", "The `file` of one of its sources."),
    "lookalike": ("varchar", "The unread file whose name is most like it, if any."),
}
_AS_OF = {"as_of": ("date", "NULL: it follows from the data.")}


def land_pending(connection: Connection, exports: Exports) -> None:
    """Replace `raw.pending`."""
    comment = "One row is a wave and a source of it that has no file yet."
    write_table(connection, "raw.pending", _PENDING, map(vars, exports.pending), comment)


def land_as_of(connection: Connection, day: str | None) -> None:
    """Replace `raw.as_of`."""
    row = {"as_of": day and date.fromisoformat(day)}
    write_table(connection, "raw.as_of", _AS_OF, [row], "The day by which windows are judged.")
