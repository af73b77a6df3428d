"""SQL that reads a select-all question which an export has split into a column per box."""

from itertools import compress

from trialhouse.intake.header import Header, is_form_status
from trialhouse.intake.readers.export import STAGED
from trialhouse.plan.model.reading import FileOptions
from trialhouse.plan.model.variables import Attribute
from trialhouse.sql import literal
from trialhouse.study.warehouse import Connection

NONE_TICKED = "(none ticked)"
"""The cell that stands for "none of these". The `ticked` dbt macro knows it."""

_BLANK = "'', 'na', '.'"
_UNTICKED = "'0', '0.0', 'unchecked', 'false', 'no'"
_TICKED = "'1', '1.0', 'checked', 'true', 'yes'"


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

    def joined(self, boxes: dict[int, str], codebook: Attribute) -> str:
        """The codes that are ticked, with commas between. Any other entry is passed on."""
        parts = [self._entry(position, code, codebook) for position, code in boxes.items()]
        # Qualtrics puts one missing code in every box of a question that was seen and passed.
        entries = f"list_sort(list_distinct([{', '.join(parts)}]))"
        return (
            f"coalesce(nullif(array_to_string({entries}, ','), ''), "
            f"case when {self._means_none(list(boxes))} then {literal(NONE_TICKED)} else '' end)"
        )

    def _entry(self, position: int, code: str, codebook: Attribute) -> str:
        cell, label = self._cell(position), codebook.values.get(code) or code
        # Qualtrics fills a ticked box with its text, which may be `No`, or with its code.
        ticks = [] if label.isdigit() else [label]
        if position not in self._with_plain_ticks and code != "0":
            ticks += [code, f"{code}.0", *([label] if label != "0" else [])]
        # Where 2 means no, passing it on would tick the choice whose code is 2.
        choices = [
            word
            for each, text in codebook.values.items()
            for word in filter(None, (each, f"{each}.0", text))
        ]
        mark = literal(f"box_{code}=")
        return (
            f"case when {cell} in ({_lower(['1', *ticks])}, {_TICKED}) then {literal(code)} "
            f"when {cell} in ({_BLANK}, {_UNTICKED}) then null "
            f"when {cell} in ({_lower(choices)}) then {mark} || trim(c{position}) "
            f"else trim(c{position}) end"
        )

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
        self.positions.add(position)
        return f"lower(trim(c{position}))"


def _lower(words: list[str]) -> str:
    return ", ".join(f"lower({literal(word)})" for word in words)
