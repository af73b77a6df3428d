"""Reads a table for drafting: whole when it is a codebook, in summary when it is data."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from trialhouse.intake.header import Header
from trialhouse.intake.readers.export import STAGED, Export, Labels, folded
from trialhouse.intake.responses import stage_responses
from trialhouse.intake.typography import make_plain
from trialhouse.plan.model.reading import FileOptions
from trialhouse.study.warehouse import OFFLINE, Connection

_MOST_DISTINCT = 5_000


def records(export: Export) -> list[dict[str, str]]:
    """Each row, keyed by the letters and digits of its column's name. Of two alike, the first."""
    keys = [re.sub(r"[\W_]", "", folded(name)) for name in export.header]
    with duckdb.connect(config=OFFLINE) as connection:
        export.stage(connection, range(len(keys)))
        rows = connection.execute(f"select * exclude (file_row) from {STAGED}").fetchall()
    first = {key: keys.index(key) for key in keys}
    return [{key: row[position].strip() for key, position in first.items()} for row in rows]


@dataclass(eq=False)
class DataFile:
    """An export that the plan will name. Its cells stay in a database of its own."""

    path: Path
    file: str
    """Where it is, or will be, in the study folder."""
    export: Export
    names_sheet: bool
    connection: Connection = field(default_factory=lambda: duckdb.connect(config=OFFLINE))

    def __post_init__(self) -> None:
        self.header = Header(self.export)
        self._cells: dict[int, dict[str, int]] = {}
        self.columns: dict[int, str] = {}
        """What the plan would call each column."""
        totals, seen = Counter(self.header.names), Counter[str]()
        for position, name in enumerate(self.header.names):
            seen[name] += 1
            if name:
                nth = f"#{seen[name]}" if totals[name] > 1 else ""
                self.columns[position] = self.export.header[position].strip() + nth
        everything = dict.fromkeys(self.columns.values())
        options = FileOptions(file=self.file, unfinished="keep")
        stage_responses(self.connection, str(self.path), self.export, options, everything)
        make_plain(self.connection, self.columns)

    def labels(self, position: int) -> Labels:
        """What the file says of a column's values."""
        return self.export.labels.get(position, Labels())

    def cells(self, position: int) -> dict[str, int]:
        """A column's commonest entries that are not blank, with their counts, as first seen."""
        if position not in self._cells:
            blanks = "'', 'NA', '.', '[not completed]'"
            blanks += ", '-999999999', '##N/A##'" if self.header.is_survey_solutions else ""
            found = self.connection.execute(
                f"""
                select * from (
                    select trim(c{position}) as cell, count(*) as n, min(file_row) as first_row
                    from {STAGED} where cell not in ({blanks})
                    group by cell order by n desc, first_row limit {_MOST_DISTINCT}
                ) order by first_row
                """
            ).fetchall()
            self._cells[position] = {cell: count for cell, count, _ in found}
        return self._cells[position]

    def where_filled(self, wanted: int, filled: int) -> set[str]:
        """One column's entries, in the rows where another is not blank."""
        query = (
            f"select distinct trim(c{wanted}) from {STAGED} where trim(c{filled}) not in ('', 'NA')"
        )
        return {cell for (cell,) in self.connection.execute(query).fetchall()}

    def has_repeats(self, position: int) -> bool:
        """Whether an entry of a column is on several rows."""
        return any(count > 1 for count in self.cells(position).values())
