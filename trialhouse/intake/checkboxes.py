"""SQL that reads a select-all question which an export has split into a column per box."""

from itertools import compress

from trialhouse.intake.boxes import Box
from trialhouse.intake.header import Header, is_form_status
from trialhouse.intake.readers.export import STAGED, Labels, folded
from trialhouse.plan.model.reading import FileOptions
from trialhouse.plan.model.variables import Attribute
from trialhouse.sql import literal
from trialhouse.study.warehouse import Connection
from trialhouse.text import plain

NONE_TICKED = "(none ticked)"
"""The cell that stands for "none of these". The `ticked` dbt macro knows it."""

_BLANK = "'', 'na', '.'"
TICKS = ("1", "1.0", "checked", "true", "yes", "y", "selected", "ja", "oui", "sí")
NO_TICKS = ("0", "0.0", "unchecked", "false", "no", "n", "not selected", "nein", "non")
_TICKED, _UNTICKED = (", ".join(map(literal, words)) for words in (TICKS, NO_TICKS))


class Checkboxes:
    """Writes expressions over the staged table, and collects the columns that they read."""

    def __init__(self, header: Header, options: FileOptions) -> None:
        self.header = header
        self.options = options
        self.positions: set[int] = set()
        self._with_plain_ticks: set[int] = set()

    def want(self, boxes: list[int]) -> None:
        """Collect the columns that `joined` will read, once they are staged."""
        self.positions.update(boxes)
        self._means_none(boxes)

    def joined(self, boxes: dict[int, Box], codebook: Attribute) -> str:
        """The codes that are ticked, with commas between. Any other entry is passed on."""
        parts = [self._entry(position, box, codebook) for position, box in boxes.items()]
        # Qualtrics puts one missing code in every box of a question that was seen and passed.
        entries = f"list_sort(list_distinct([{', '.join(parts)}]))"
        return (
            f"coalesce(nullif(array_to_string({entries}, ','), ''), "
            f"case when {self._means_none(list(boxes))} then {literal(NONE_TICKED)} else '' end)"
        )

    def _entry(self, position: int, box: Box, codebook: Attribute) -> str:
        known = box.choice(codebook)
        code = known or box.option
        cell, label = self._cell(position), codebook.values.get(code) or code
        # Qualtrics fills a ticked box with its text, which may be `No`, or with its code.
        ticks = [text for text in (label, box.label) if text and not text.isdigit()]
        if position not in self._with_plain_ticks and code != "0":
            ticks += [code, f"{code}.0", *([label] if label != "0" else [])]
        # Where 2 means no, passing it on would tick the choice whose code is 2.
        choices = [
            word
            for each, text in codebook.values.items()
            for word in filter(None, (each, f"{each}.0", text))
        ]
        # What starts with `box_` is no answer, not even one that was written under "Other".
        mark = f"box_{code}="
        ticked = literal(code if known or not codebook.other else f"{mark}1")
        branches = {
            f"{cell} in ({_lower(['1', *ticks])}, {_TICKED})": ticked,
            f"{cell} in ({_BLANK}, {_UNTICKED})": "null",
            f"{cell} in ({_lower(['.', *codebook.missing])})": f"trim(c{position})",
            **self._declared_missing(position, codebook),
        }
        if self.header.is_limesurvey:
            branches[f"{cell} = 'n/a'"] = "null"
        if self.header.is_survey_solutions:
            # Where the order of ticking was recorded, a box holds its rank.
            branches[f"regexp_full_match({cell}, '[1-9][0-9]?')"] = ticked
            branches[f"{cell} = '-999999999'"] = "null"
        if box.is_write_in:
            branches[f"not regexp_full_match({cell}, '-?[0-9.]+')"] = ticked
        is_marked = "true" if codebook.other else f"{cell} in ({_lower(choices)})"
        branches[is_marked] = f"{literal(mark)} || trim(c{position})"
        cases = " ".join(f"when {test} then {result}" for test, result in branches.items())
        return f"case {cases} else trim(c{position}) end"

    def _declared_missing(self, position: int, codebook: Attribute) -> dict[str, str]:
        """A labelled code is the plan's missing code of that name, or blank if the file says so."""
        labels = self.header.export.labels.get(position, Labels())
        declared = {folded(code): code for code in codebook.missing}
        return {
            f"c{position} = {literal(code)}": literal(declared.get(folded(label)))
            for code, label in labels.values.items()
            if folded(label) in declared or labels.is_missing(code)
        }

    def notice_ticks(self, connection: Connection, boxes: list[int]) -> None:
        """Find the staged boxes that are ticked with 1 or the like, and so not with their code."""
        tests = ", ".join(f"bool_or({self._cell(each)} in ({_TICKED}))" for each in boxes)
        (found,) = connection.execute(f"select {tests} from {STAGED}").fetchall()
        self._with_plain_ticks.update(compress(boxes, found))

    def single(self, position: int, boxes: list[int]) -> str:
        """One REDCap box, read as an item of its own. Its 0 is blank where nothing was answered."""
        answered = f"{self._any_filled(boxes)} or {self._means_none(boxes)}"
        return f"case when {answered} then c{position} else '' end"

    def _means_none(self, boxes: list[int]) -> str:
        """A lone box has no other way of saying no."""
        if self.options.unticked == "no_answer" and len(boxes) > 1:
            return "false"
        was_shown = " or ".join(f"{self._cell(each)} in ({_UNTICKED})" for each in boxes)
        if not self.header.siblings(boxes[0]):
            return f"({was_shown})"
        signs = [self._shows_touch(each) for each in self.header.redcap_form(boxes[0])]
        return f"(({was_shown}) and ({' or '.join(signs) or 'false'}))"

    def _shows_touch(self, position: int) -> str:
        if self.header.siblings(position):
            return self._any_filled([position])
        untouched = ", '0', 'incomplete'" if is_form_status(self.header.names[position]) else ""
        return f"{self._cell(position)} not in ({_BLANK}{untouched})"

    def _any_filled(self, boxes: list[int]) -> str:
        return " or ".join(f"{self._cell(each)} not in ({_BLANK}, {_UNTICKED})" for each in boxes)

    def _cell(self, position: int) -> str:
        """A box in lower case. A value label such as `No` counts for more than its code."""
        self.positions.add(position)
        labels = self.header.export.labels.get(position, Labels()).values
        cases = "".join(
            f"when {literal(code)} then {literal(folded(label))} "
            for code, label in labels.items()
            if folded(label) in (*TICKS, *NO_TICKS)
        )
        cell = f"lower(trim(c{position}))"
        return f"case c{position} {cases} else {cell} end" if cases else cell


def _lower(words: list[str]) -> str:
    return ", ".join(f"lower({literal(plain(word))})" for word in words)
