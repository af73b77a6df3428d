"""The landed tables as Python rows, with just enough reading of cells to tell who is who."""

import json
import re
import unicodedata
from datetime import date, time

from trialhouse.errors import DataError
from trialhouse.intake.cell_formats import as_json
from trialhouse.intake.cell_formats.dates import read_day
from trialhouse.study.warehouse import Connection, Row
from trialhouse.text import as_code, plain

_TIME = re.compile(
    r"(?<![0-9])([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?[.0-9]* ?([ap])?", re.IGNORECASE
)
_TABLES = ("roster", "answers", "records")


def key(text: str | None) -> str | None:
    """As the `key` dbt macro gives it."""
    code = as_code(plain(text or ""))
    return None if code in ("", "NA", ".") else unicodedata.normalize("NFC", code)


def _as_written() -> Row:
    return {"rule": None, "recodes": {}, "replacements": {}}


def _time_of_day(text: str | None) -> time:
    """As the `moment` dbt macro gives it."""
    if not (found := _TIME.search(text or "")):
        return time()
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    hour = hour % 12 + 12 * (found[4].lower() == "p") if found[4] and hour <= 12 else hour
    return time(hour % 24, minute % 60, second % 60)


class Landed:
    """The tables of `raw` that hold participants' data."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.roster, self.answers, self.records = map(self._load, _TABLES)
        for row in self.records:
            row["cells"] = dict(row["cells"])
        self.readings: dict[tuple[int, str], dict[str, Row]] = {}
        for source, file, variable, rule, *maps in connection.sql("from raw.readings").fetchall():
            recodes, replacements = (json.loads(each or "{}") for each in maps)
            reading = {"rule": rule, "recodes": recodes, "replacements": replacements}
            self.readings.setdefault((source, file), {})[variable] = reading
        for prefix, rows in ((":", self.roster + self.answers), (":records.", self.records)):
            for row in rows:
                row["participant"] = self.read(row, f"{prefix}participant", row["participant"])

    def _load(self, table: str) -> list[Row]:
        found = self.connection.sql(f"from raw.{table} order by row_id").to_arrow_table()
        return list(found.to_pylist())

    def _reading(self, row: Row, variable: str) -> Row:
        found = self.readings.get((row["source_id"], row["file"]), {}).get(variable)
        return found or _as_written()

    def read(self, row: Row, variable: str, text: str | None) -> str | None:
        """A key's cell, as the plan spells it."""
        reading = self._reading(row, variable)
        if entry := reading["recodes"].get(plain(text or ""), {}).get("entry"):
            return str(entry)
        code = None if plain(text or "") in reading["recodes"] else key(text)
        if code and code.isdecimal() and (reading["rule"] or "").startswith("pad_"):
            return code.zfill(int(reading["rule"][4:]))
        return code

    def day(self, row: Row, variable: str, text: str | None) -> date | None:
        """A date's cell, or None if it is blank or unreadable."""
        return read_day(self.read(row, variable, text) or "", self._reading(row, variable)["rule"])

    def by_precedence(self, rows: list[Row], duplicates: str) -> list[Row]:
        """Rows in the order in which a source's `duplicates` prefers them."""
        rows = rows[::-1] if duplicates in ("last", "latest") else rows
        if duplicates not in ("earliest", "latest"):
            return rows
        days = [(self.day(row, ":completed", row["completed"]), row) for row in rows]
        dated = [((day, _time_of_day(row["completed"])), row) for day, row in days if day]
        dated.sort(key=lambda each: each[0], reverse=duplicates == "latest")
        return [row for _, row in dated] + [row for day, row in days if not day]

    def refile(self, rows: list[Row], file: str, source_id: int | None = None) -> None:
        """Put rows in another file, and perhaps another source. Their readings go with them."""
        for old in {(row["source_id"], row["file"]) for row in rows}:
            merged = self.readings.setdefault((source_id or old[0], file), {})
            for variable, reading in list(self.readings.get(old, {}).items()):
                own = merged.setdefault(variable, _as_written())
                recodes = own["recodes"] | reading["recodes"]
                rules = {own["rule"], reading["rule"]} - {None}
                if len(rules) > 1 or recodes != reading["recodes"] | own["recodes"]:
                    raise DataError(
                        f"{file}: the files spell `{variable.strip(':')}` in different ways, so "
                        "they cannot be pooled to hide the arms. Export them alike."
                    )
                own |= {"rule": next(iter(rules), None), "recodes": recodes}
                own["replacements"] = own["replacements"] | reading["replacements"]
        for row in rows:
            row["file"], row["source_id"] = file, source_id or row["source_id"]

    def forget_readings(self, pattern: str) -> None:
        """For the columns whose cells are now in the plain spelling."""
        for readings in self.readings.values():
            for variable in [each for each in readings if re.fullmatch(pattern, each)]:
                del readings[variable]

    def store(self) -> None:
        """Write the rows back, in the order of their new ids."""
        import pyarrow

        for table, rows in zip(_TABLES, (self.roster, self.answers, self.records), strict=True):
            schema = self.connection.sql(f"from raw.{table} limit 0").to_arrow_table().schema
            rows.sort(key=lambda row: row["row_id"])
            self.connection.register("new_rows", pyarrow.Table.from_pylist(rows, schema))
            self.connection.execute(
                f"delete from raw.{table}; insert into raw.{table} from new_rows"
            ).fetchall()
        in_use = {(r["source_id"], r["file"]) for r in self.roster + self.answers + self.records}
        self.connection.execute("delete from raw.readings").fetchall()
        for place in sorted(in_use):
            for variable, each in self.readings.get(place, {}).items():
                self.connection.execute(
                    "insert into raw.readings values (?, ?, ?, ?, ?, ?)",
                    [
                        *place,
                        variable,
                        each["rule"],
                        *as_json(each["recodes"], each["replacements"]),
                    ],
                ).fetchall()
