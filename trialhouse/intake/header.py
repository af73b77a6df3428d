"""Finds a column of the plan in a header, as each survey platform spells it."""

import re
from collections.abc import Iterator

from trialhouse.intake.boxes import LABELLED_BOX, Box, marked_box
from trialhouse.intake.readers.export import Export, Unreadable, folded, loose, squeezed
from trialhouse.intake.readers.surveymonkey import is_surveymonkey_header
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
_LIME_COLUMNS = {"submitdate", "lastpage", "startlanguage", "datesubmitted"}
_LIME_CODE = re.compile(r"(\w+(?:\[\w+\])*)\. ")
_NTH = re.compile(r"(.+)#([1-9][0-9]{0,4})")


class Header:
    """The names that each column of an export answers to."""

    def __init__(self, export: Export) -> None:
        self.export = export
        self.names = [folded(name) for name in export.header]
        self._known = set(self.names)
        self.is_form = any(loose(name) in _FORM_COLUMNS for name in self.names)
        """Whether it comes from ODK, SurveyCTO or Kobo."""
        self.is_survey_solutions = bool(self._known & {"interview__key", "interview__id"})
        self.is_limesurvey = (
            len(_LIME_COLUMNS & {squeezed(n.split(". ")[0]) for n in self.names}) > 1
        )
        self._has_labels = (
            "_uuid" in self._known
            or self.is_limesurvey
            or is_surveymonkey_header(export.header)
            or any(
                name in ("complete?", "record id", "event name") or LABELLED_BOX.fullmatch(name)
                for name in self.names
            )
        )
        self._marked = list(map(marked_box, self.names))
        # From the surest way of matching to the least sure.
        self._exact: dict[str, list[int]] = {}
        self._loose: dict[str, list[int]] = {}
        self._ungrouped: dict[str, list[int]] = {}
        self._parts: dict[str, list[int]] = {}
        for position, name in enumerate(self.names):
            self._exact.setdefault(name, []).append(position)
            alias = export.aliases.get(position) or _REDCAP_LABELS.get(name, name)
            if self.is_limesurvey and (coded := _LIME_CODE.match(name)):
                alias = coded[1]
            for each in {squeezed(text) for text in (name, alias) if text.endswith("]")}:
                self._parts.setdefault(each, []).append(position)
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
        found = found or self._parts.get(squeezed(column))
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

    def boxes(self, column: str, codebook: Attribute | None) -> dict[int, Box]:
        """For a select-all question with a column per box, what each column stands for."""
        if not codebook or codebook.type != "choices":
            return {}
        for stem in [column, codebook.label] if self._has_labels and codebook.label else [column]:
            found: dict[str, tuple[int, Box]] = {}
            named = [
                (n, box) for n in range(len(self.names)) if (box := self._box(n, stem, codebook))
            ]
            # The text under "Other" may have a column beside that of its box.
            for position, box in sorted(named, key=lambda each: each[1].is_write_in):
                choice = box.choice(codebook) or box.option
                if choice in found and not box.is_write_in:
                    raise Unreadable(
                        f"more than one question has the boxes of `{column}`. In the source's "
                        "`columns`, give its name with its group, as the header does."
                    )
                found.setdefault(choice, (position, box))
            if not all(box.is_write_in for _, box in named):
                return dict(sorted(found.values(), key=lambda each: each[0]))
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

    def _box(self, position: int, stem: str, codebook: Attribute) -> Box | None:
        name, box, start = self.names[position], self._marked[position], loose(stem)
        if box and loose(box.question) == start:
            # SurveyCTO's `x__5` is the code -5, and Survey Solutions' is 5.
            if name == f"{box.question}__{box.code}" and not self.is_survey_solutions:
                negative = Box(stem, f"_{box.code}")
                return negative if self.is_form or negative.choice(codebook) else box
            return None if self.is_limesurvey and (box.code or "").endswith("comment") else box
        for tail in () if LABELLED_BOX.fullmatch(name) else (name, *self._tails(name)):
            if not loose(tail).startswith(start) or len(tail) <= len(start):
                continue
            mark, suffix = tail[len(start)], tail[len(start) + 1 :]
            if loose(tail)[len(start)] != "_":
                # Stata drops the marks of `Q1[SQ001]` and `symptoms#Cough`.
                box = Box(stem, mark + suffix)
                is_word = mark.isalpha() and len(suffix) > 1 and not box.is_write_in
                if is_word and box.choice(codebook) in codebook.values:
                    return box
            elif mark == "_" and suffix.startswith("__"):
                return Box(stem, suffix[2:])
            elif suffix:
                is_marked = mark == "/" or (mark == "." and self.is_form)
                box = Box(stem, suffix)
                if is_marked or box.choice(codebook) or re.fullmatch("_?[0-9]+|sq[0-9]+", suffix):
                    return box
        return None


def is_form_status(name: str) -> bool:
    """Whether a column is the status that REDCap adds to each form."""
    return folded(name).endswith("_complete") or folded(name) == "complete?"


def _redcap_stem(name: str) -> str | None:
    box = LABELLED_BOX.fullmatch(name) or re.fullmatch(r"(.+?)___\w+", name)
    return box[1] if box else None
