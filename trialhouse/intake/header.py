"""Finds a column of the plan in a header, as each survey platform spells it."""

import re
from collections.abc import Iterator

from trialhouse.intake.readers.export import Export, Unreadable, folded, loose
from trialhouse.plan.model.variables import Attribute
from trialhouse.text import listing

_FORM_COLUMNS = {"key", "parent_key", "instanceid", "meta_instanceid", "_uuid", "_index"}
_REDCAP_LABELS = {
    "event name": "redcap_event_name",
    "repeat instrument": "redcap_repeat_instrument",
    "repeat instance": "redcap_repeat_instance",
    "data access group": "redcap_data_access_group",
    "survey identifier": "redcap_survey_identifier",
}
_LABELLED_BOX = re.compile(r"(.*?)\s*\(choice='?(.*?)'?\)", re.DOTALL)
_NTH = re.compile(r"(.+)#([1-9][0-9]{0,4})")


class Header:
    """The names that each column of an export answers to."""

    def __init__(self, export: Export) -> None:
        self.export = export
        self.names = [folded(name) for name in export.header]
        self._known = set(self.names)
        self.is_form = any(loose(name) in _FORM_COLUMNS for name in self.names)
        """Whether it comes from ODK, SurveyCTO or Kobo."""
        self._has_labels = "_uuid" in self._known or any(
            name in ("complete?", "record id", "event name") or _LABELLED_BOX.fullmatch(name)
            for name in self.names
        )
        # From the surest way of matching to the least sure.
        self._exact: dict[str, list[int]] = {}
        self._loose: dict[str, list[int]] = {}
        self._ungrouped: dict[str, list[int]] = {}
        for position, name in enumerate(self.names):
            self._exact.setdefault(name, []).append(position)
            alias = export.aliases.get(position) or _REDCAP_LABELS.get(name, name)
            for each in {loose(name), loose(alias)}:
                self._loose.setdefault(each, []).append(position)
            for tail in self._tails(name):
                if not self._is_box(name):
                    self._ungrouped.setdefault(loose(tail), []).append(position)

    def find(self, column: str, codebook: Attribute | None = None) -> list[int]:
        """The columns that a name may mean. `Q1#2` is the second that is named `Q1`."""
        if found := self._exact.get(folded(column)):
            return [each for each in found if self.export.header[each].strip() == column] or found
        if nth := _NTH.fullmatch(column):
            return self._exact.get(folded(nth[1]), [])[int(nth[2]) - 1 :][:1]
        found = self._loose.get(loose(column)) or self._ungrouped.get(loose(column))
        if not found and self._has_labels and codebook and codebook.label:
            found = self._exact.get(folded(codebook.label))
        return found or []

    def places(self, column: str, codebook: Attribute | None) -> list[int]:
        """The columns that a name may mean, or else the boxes of a select-all question."""
        return self.find(column, codebook) or list(self.boxes(column, codebook))

    def position(self, column: str, codebook: Attribute | None = None) -> int:
        """The one column that a name means."""
        found = self.find(column, codebook)
        if len(found) == 1:
            return found[0]
        names = [self.export.header[each].strip() for each in found]
        if len(set(names)) == 1:
            aliases = [self.export.aliases.get(each) for each in found]
            nth = [f"{names[0]}#{n}" for n in range(1, len(found) + 1)]
            names = list(filter(None, aliases)) if len({*aliases, None}) > len(found) else nth
        raise Unreadable(
            f"columns {listing(each + 1 for each in found)} are all named `{column}`. In the "
            f"source's `columns`, or in `design`, write {' or '.join(f'`{n}`' for n in names[:9])}."
        )

    def boxes(self, column: str, codebook: Attribute | None) -> dict[int, str]:
        """For a select-all question with a column per box, each column's code."""
        if not codebook or codebook.type != "choices":
            return {}
        labels = {_spelt(label): code for code, label in codebook.values.items() if label}
        codes = labels | {_spelt(code): code for code in [*codebook.missing, *codebook.values]}
        # REDCap's `(choice=1)` holds a label, even where that is another choice's code.
        by_label = codes | labels
        stems = [column, codebook.label] if self._has_labels and codebook.label else [column]
        for stem in stems:
            found = {
                position: (by_label if _LABELLED_BOX.fullmatch(name) else codes).get(
                    _spelt(suffix), suffix
                )
                for position, name in enumerate(self.names)
                if (suffix := self._suffix(name, stem, codes))
            }
            if len(set(found.values())) < len(found):
                raise Unreadable(
                    f"more than one question has the boxes of `{column}`. In the source's "
                    "`columns`, give its name with its group, as the header does."
                )
            if found:
                return found
        return {}

    def siblings(self, position: int) -> list[int]:
        """All the boxes of the REDCap question that a column is a box of, if it is one."""
        stem = _redcap_stem(self.names[position])
        return [n for n, name in enumerate(self.names) if stem and _redcap_stem(name) == stem]

    def redcap_form(self, position: int) -> list[int]:
        """The columns of a column's REDCap form, which ends with its status."""
        ends = [n for n, name in enumerate(self.names) if is_form_status(name)]
        first = max((end + 1 for end in ends if end < position), default=1)
        last = min((end for end in ends if end > position), default=len(self.names) - 1)
        return [
            each
            for each in range(first, last + 1)
            if not _REDCAP_LABELS.get(self.names[each], self.names[each]).startswith("redcap_")
        ]

    def _tails(self, name: str) -> Iterator[str]:
        """A name without its outer groups. Elsewhere than in a form, `a.b` is just a name."""
        marks = "[/.:-]" if self.is_form or re.match("(group|grp)_", name) else "/"
        return (name[mark.end() :] for mark in re.finditer(marks, name))

    def _is_box(self, name: str) -> bool:
        return any(name[: mark.start()] in self._known for mark in re.finditer("[/.]", name))

    def _suffix(self, name: str, stem: str, codes: dict[str, str]) -> str | None:
        if box := _LABELLED_BOX.fullmatch(name):
            return box[2] if loose(box[1]) == loose(stem) else None
        start = loose(stem) + "_"
        for tail in (name, *self._tails(name)):
            if not loose(tail).startswith(start):
                continue
            mark, suffix = tail[len(start) - 1], tail[len(start) :]
            if mark == "_" and suffix.startswith("__"):
                return suffix[2:]
            is_marked = mark == "/" or (mark == "." and self.is_form)
            if is_marked or _spelt(suffix) in codes or re.fullmatch("_?[0-9]+", suffix):
                return suffix
        return None


def is_form_status(name: str) -> bool:
    """Whether a column is the status that REDCap adds to each form."""
    return folded(name).endswith("_complete") or folded(name) == "complete?"


def _redcap_stem(name: str) -> str | None:
    box = _LABELLED_BOX.fullmatch(name) or re.fullmatch(r"(.+?)___\w+", name)
    return box[1] if box else None


def _spelt(code: str) -> str:
    """A code as it is written in a column's name, where -99 is `_99`."""
    return re.sub(r"\W", "_", folded(code))
