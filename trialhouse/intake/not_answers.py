"""Finds the rows of an export that are no responses: previews, rejections, repeated headers."""

import re
from collections.abc import Sequence
from itertools import islice

from trialhouse.intake.header import Header
from trialhouse.intake.readers.descriptions import DASHES
from trialhouse.intake.readers.export import STAGED, Labels, Unreadable, folded, squeezed
from trialhouse.sql import literal
from trialhouse.study.warehouse import Connection
from trialhouse.text import counted

Marks = dict[str, tuple[str, str]]
"""Maps a platform's own column to the codes, and to the words, that mark a row."""

_PREVIEWS: Marks = {
    "status": ("1|2|8|9|12|17", ".*preview|survey test|.*spam"),
    "distributionchannel": ("", "preview|test"),
}
_UNFINISHED: Marks = {"finished": ("0", "false|falsch|falso|faux|onwaar")}
# Qualtrics's further header rows, where another program has taken them for data.
_QUALTRICS_HEADERS: Marks = {"responseid": ("", r"response id|\{.*importid.*")}
_REJECTIONS: Marks = {
    "reviewstate": ("", "rejected"),  # ODK
    "systemreviewstate": ("", "rejected"),
    "reviewstatus": ("", "rejected"),  # SurveyCTO
    "validationstatus": ("", ".*not[ _]approved.*"),  # Kobo
    "xvalidationstatus": ("", ".*not[ _]approved.*"),
    "interviewstatus": ("65|125", "rejected ?by.*"),  # Survey Solutions
}
_FORM_COLUMNS = {"submissiondate", "submissiontime", "xsubmissiontime", "submitterid", "uuid"}
_PROBES = 3


class NotAnswers:
    """Goes by a platform's own columns and by the first few, so every source of a file agrees."""

    def __init__(self, header: Header) -> None:
        self.export = export = header.export
        names = {squeezed(name): n for n, name in reversed(list(enumerate(export.header)))}
        # A question may be named like one of the platform's columns in the legacy layout.
        names |= {squeezed(alias): n for n, alias in export.aliases.items() if alias[0].isupper()}
        known = [*_PREVIEWS, *_UNFINISHED, *_QUALTRICS_HEADERS] if export.is_qualtrics else []
        if header.is_survey_solutions:
            known.append("interviewstatus")
        elif header.is_form or names.keys() & _FORM_COLUMNS or "_validation_status" in header.names:
            known += [name for name in _REJECTIONS if name != "interviewstatus"]
        self._columns = {name: names[name] for name in known if name in names}
        self._heading = export.heading or [export.header]
        self._first = _filled(self._heading[0])
        self.positions = {*self._columns.values(), *self._first}
        """The columns that must be staged."""
        self.positions.update(n for row in self._heading for n in _filled(row))
        self.positions &= set(range(len(export.header)))

    def leave_out(self, connection: Connection, staged: Sequence[int]) -> None:
        """Delete them from the staged table, which has the columns `staged`."""
        headers = self._repeated_headers(connection, staged)
        found = [
            (
                "headers",
                "repeated header row",
                headers + self._rows(connection, _QUALTRICS_HEADERS),
            ),
            ("dashes", "row", self._dashes(connection, staged)),
            ("preview", "preview, test or spam response", self._rows(connection, _PREVIEWS)),
            ("rejected", "rejected submission", self._rows(connection, _REJECTIONS)),
        ]
        for kind, what, rows in found:
            if rows := sorted(set(rows)):
                text = counted(len(rows), what) + (" of dashes" if kind == "dashes" else "")
                self.export.note(kind, f"{text}, left out.", rows)
        unwanted = [row for _, _, rows in found for row in rows]
        connection.execute(
            f"delete from {STAGED} where file_row <= ? or file_row in (select unnest(?::bigint[]))",
            [self.export.last_header_row, unwanted],
        ).fetchall()

    def unfinished(self) -> str:
        """SQL for whether Qualtrics marks a row as unfinished."""
        return self._condition(_UNFINISHED)

    def _rows(self, connection: Connection, marks: Marks) -> list[int]:
        return rows_where(connection, self._condition(marks))

    def _condition(self, marks: Marks) -> str:
        tests = []
        for name in marks.keys() & self._columns.keys():
            position, (codes, words) = self._columns[name], marks[name]
            labels = self.export.labels.get(position, Labels()).values
            # Labels that were made from text are numbered from 1, and their codes mean nothing.
            has_own_codes = codes and (not labels or "0" in labels or "100" in labels)
            pattern = rf"({codes})(\.0)?|{words}" if has_own_codes else words
            tests.append(f"regexp_full_match(lower(trim(c{position})), {literal(pattern)})")
            tests += [
                f"c{position} = {literal(code)}"
                for code, label in labels.items()
                if re.fullmatch(rf"({codes})|{words}" if codes else words, folded(label))
            ]
        return " or ".join(tests) or "false"

    def _repeated_headers(self, connection: Connection, staged: Sequence[int]) -> list[int]:
        """Files that were joined end to end repeat their header, perhaps in another order."""
        names, found = self._heading[0], []

        def is_among(position: int, texts: Sequence[str]) -> str:
            spellings = {literal(text.strip().lower()) for text in texts}
            return f"lower(trim(c{position}, ' \"' || chr(65279))) in ({', '.join(spellings)})"

        for row in self._heading[1:]:
            probes = {*self._first, *_filled(row)} & self.positions
            tests = [is_among(n, row[n : n + 1] or [""]) for n in sorted(probes)]
            found += rows_where(connection, " and ".join(tests))
        known = names if len(self._first) > 1 else [names[n] for n in self._first]
        condition = " and ".join(is_among(n, known) for n in self._first) or "false"
        cells = "".join(f", c{position}" for position in staged)
        query = f"select file_row {cells} from {STAGED} where {condition}"
        for number, *row in connection.execute(query).fetchall():
            if any(
                squeezed(cell) != squeezed(names[n])
                for n, cell in zip(staged, row, strict=True)
                if n < len(names) and cell.strip() and n not in self.export.inherited
            ):
                raise Unreadable(
                    f"row {number} is another header, whose columns differ from the first. Save "
                    "each part as a file of its own, and name them all with `*` in `file`."
                )
            found.append(number)
        return found

    def _dashes(self, connection: Connection, staged: Sequence[int]) -> list[int]:
        """A rule across the table. Someone's row has at least a name, or an arm."""
        if len(self._first) < 2:
            return []
        dashes = f"([\\p{{Pd}}\\x{{2212}}]|{DASHES})+"
        ruled = [f"regexp_full_match(trim(c{n}), '{dashes}')" for n in self._first]
        if not rows_where(connection, " and ".join(ruled)):
            return []
        empty = [f"regexp_full_match(trim(c{n}), '({dashes})?')" for n in staged]
        return rows_where(connection, " and ".join(ruled + empty))


def rows_where(connection: Connection, condition: str) -> list[int]:
    """The numbers of the staged rows that meet a condition."""
    query = f"select file_row from {STAGED} where {condition} order by 1"
    return [] if condition == "false" else [row for (row,) in connection.execute(query).fetchall()]


def _filled(row: Sequence[str]) -> list[int]:
    return list(islice((n for n, cell in enumerate(row) if cell.strip()), _PROBES))
