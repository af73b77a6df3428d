"""Finds how each file spells its numbers, dates and codes, and lands that as `raw.readings`.

Nothing here changes a cell. The `as_read` dbt macro applies what was found.
"""

import json
from collections.abc import Iterable

from trialhouse.errors import DataError
from trialhouse.intake.readings.codes import Recodes, recodes, unspelt_codes
from trialhouse.intake.readings.column import Column, Field
from trialhouse.intake.readings.dates import DateEvidence, date_evidence, date_rule
from trialhouse.intake.readings.labels import LabelEvidence, label_evidence, label_recodes
from trialhouse.intake.readings.numbers import NumberEvidence, number_evidence, number_rule
from trialhouse.intake.responses import Staged
from trialhouse.study.warehouse import Connection, write_table

_COLUMNS = {
    "source_id": ("integer", "The source's position in the plan. Negative for `raw.records`."),
    "file": ("varchar", "The path, relative to the study folder."),
    "variable": ("varchar", "An attribute or item, or a key such as `:participant`."),
    "rule": ("varchar", "How its numbers or dates are spelt, if not plainly."),
    "recodes": ("varchar", "JSON: a stored value, and the `entry` or missing `reason` it means."),
}


def clear_readings(connection: Connection) -> None:
    """Replace the table with an empty one."""
    comment = "One row is a column of a file that needs more than trimming to be read."
    write_table(connection, "raw.readings", _COLUMNS, [], comment)


class Readings:
    """Gathers evidence column by column, since one column of a file may settle another."""

    def __init__(self) -> None:
        self._columns: list[tuple[Column, Recodes, Recodes]] = []
        self._numbers: dict[Column, NumberEvidence] = {}
        self._dates: dict[Column, DateEvidence] = {}
        self._labels: dict[Column, LabelEvidence] = {}

    def notice(
        self, connection: Connection, source_id: int, staged: Staged, fields: Iterable[Field]
    ) -> None:
        """Look at the file that is staged."""
        columns = [
            Column(source_id, staged, field) for field in fields if field.column in staged.positions
        ]
        self._numbers |= number_evidence(connection, columns)
        self._labels |= label_evidence(connection, columns)
        for column in columns:
            if column.field.type == "date":
                self._dates[column] = date_evidence(connection, column)
            found = recodes(connection, column), unspelt_codes(connection, column)
            self._columns.append((column, *found))

    def write(self, connection: Connection) -> None:
        """Add to `raw.readings`, or raise a DataError that names every ambiguous column."""
        records, problems = [], []
        for column, stored, unspelt in self._columns:
            try:
                rule = self._rule(column)
                recoded = (unspelt if rule else {}) | self._by_label(column) | stored
            except DataError as error:
                problems.append(str(error))
                continue
            if rule or recoded:
                place = column.source_id, column.staged.file, column.field.name
                records.append(
                    (*place, rule, json.dumps(recoded, sort_keys=True) if recoded else None)
                )
        if problems:
            raise DataError("\n".join(list(dict.fromkeys(problems))[:20]))
        if records:
            connection.executemany("insert into raw.readings values (?, ?, ?, ?, ?)", records)

    def _by_label(self, column: Column) -> Recodes:
        if column not in self._labels:
            return {}
        return label_recodes(column, self._labels[column], column.of_same_file(self._labels))

    def _rule(self, column: Column) -> str | None:
        if column in self._numbers:
            return number_rule(column, self._numbers[column], column.of_same_file(self._numbers))
        if column in self._dates:
            return date_rule(column, self._dates[column], column.of_same_file(self._dates))
        width = column.staged.options.pad_participant
        return f"pad_{width}" if width and column.field.type == "participant" else None
