"""The landed tables as Python rows, with just enough reading of cells to tell who is who."""

import json
import re
import unicodedata
from datetime import date, timedelta

from dateutil import parser

from trialhouse.errors import DataError
from trialhouse.study.warehouse import Connection, Row
from trialhouse.text import as_code

_EPOCHS = {"excel": date(1899, 12, 30), "excel_1904": date(1904, 1, 1), "stata": date(1960, 1, 1)}
_TABLES = ("roster", "answers", "records")


def key(text: str | None) -> str | None:
    """As the `key` dbt macro gives it."""
    code = as_code(text or "")
    return None if code in ("", "NA", ".") else unicodedata.normalize("NFC", code)


class Landed:
    """The tables of `raw` that hold participants' data."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.roster, self.answers, self.records = map(self._load, _TABLES)
        for row in self.records:
            row["cells"] = dict(row["cells"])
        self.readings: dict[tuple[int, str], dict[str, Row]] = {}
        for source, file, variable, rule, recodes in connection.sql("from raw.readings").fetchall():
            reading = {"rule": rule, "recodes": json.loads(recodes or "{}")}
            self.readings.setdefault((source, file), {})[variable] = reading
        for prefix, rows in ((":", self.roster + self.answers), (":records.", self.records)):
            for row in rows:
                row["participant"] = self.read(row, f"{prefix}participant", row["participant"])

    def _load(self, table: str) -> list[Row]:
        found = self.connection.sql(f"from raw.{table} order by row_id").to_arrow_table()
        return list(found.to_pylist())

    def _reading(self, row: Row, variable: str) -> Row:
        found = self.readings.get((row["source_id"], row["file"]), {}).get(variable)
        return found or {"rule": None, "recodes": {}}

    def read(self, row: Row, variable: str, text: str | None) -> str | None:
        """A key's cell, as the plan spells it."""
        reading = self._reading(row, variable)
        code = key(reading["recodes"].get(text, {}).get("entry", text))
        if code and code.isdecimal() and (reading["rule"] or "").startswith("pad_"):
            return code.zfill(int(reading["rule"][4:]))
        return code

    def day(self, row: Row, variable: str, text: str | None) -> date | None:
        """A date's cell, or None if it is blank or unreadable."""
        rule, code = self._reading(row, variable)["rule"], key(text) or ""
        try:
            if parts := re.match(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})", code):
                return date(*map(int, parts.groups()))
            if rule in _EPOCHS and (days := re.fullmatch(r"(-?[0-9]{1,5})([.,][0-9]+)?", code)):
                return _EPOCHS[rule] + timedelta(int(days[1]))
            if rule and len(code) > 5:
                day: date = parser.parse(
                    code, dayfirst=rule == "day_first", yearfirst=rule == "year_first"
                ).date()
                return day
        except (ValueError, OverflowError):
            pass
        return None

    def refile(self, rows: list[Row], file: str, source_id: int | None = None) -> None:
        """Put rows in another file, and perhaps another source. Their readings go with them."""
        for old in {(row["source_id"], row["file"]) for row in rows}:
            merged = self.readings.setdefault((source_id or old[0], file), {})
            for variable, reading in list(self.readings.get(old, {}).items()):
                own = merged.setdefault(variable, {"rule": None, "recodes": {}})
                recodes = own["recodes"] | reading["recodes"]
                rules = {own["rule"], reading["rule"]} - {None}
                if len(rules) > 1 or recodes != reading["recodes"] | own["recodes"]:
                    raise DataError(
                        f"{file}: the files spell `{variable.strip(':')}` in different ways, so "
                        "they cannot be pooled to hide the arms. Export them alike."
                    )
                own |= {"rule": next(iter(rules), None), "recodes": recodes}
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
                recodes = json.dumps(each["recodes"], sort_keys=True) if each["recodes"] else None
                self.connection.execute(
                    "insert into raw.readings values (?, ?, ?, ?, ?)",
                    [*place, variable, each["rule"], recodes],
                ).fetchall()
