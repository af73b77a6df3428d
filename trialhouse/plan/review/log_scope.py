"""Vets the expressions that read one row of a log."""

import re

from trialhouse.plan.expressions.binder import bind
from trialhouse.plan.expressions.parser import Expression, ExpressionError, Parser
from trialhouse.plan.fieldwork import ROW_COLUMNS
from trialhouse.plan.mistakes import Location
from trialhouse.plan.model.logs import SCREENING
from trialhouse.plan.review.context import Review


def stored_type(found: str) -> str | None:
    """The type in which a result is kept. A condition is kept as 1 or 0."""
    if re.fullmatch(r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?", found):
        return "BIGINT"
    if re.fullmatch(r"DOUBLE|FLOAT|DECIMAL\(.*\)", found):
        return "DOUBLE"
    return {"BOOLEAN": "INTEGER", "VARCHAR": "VARCHAR", "DATE": "DATE", "TIMESTAMP": "DATE"}.get(
        found
    )


class LogScope:
    """The names in a row of one log."""

    def __init__(self, review: Review, name: str) -> None:
        self.review, self.name = review, name
        self.log = review.plan.all_logs[name]
        self.at: Location = (SCREENING,) if name == SCREENING else ("logs", name)
        self.own = review.resolved.fieldwork.columns.setdefault(name, {})
        # What rests on a part that was pruned is not judged again.
        self.is_damaged = self.at in review.damaged
        absent = {
            "logged_on": not self.log.date,
            "wave": not self.log.wave_column,
            "design_enrolled": not review.plan.design.enrolled,
        }
        self.fixed = {each: kind for each, kind in ROW_COLUMNS.items() if not absent.get(each)}
        self.codes = {each: review.codes[each] for each in ROW_COLUMNS if each in review.codes}
        self.codes |= {n: f.values for n, f in self.log.fields.items() if not f.is_numeric}
        self.parser = Parser(
            review.connection,
            [*self.fixed, *self.log.fields, *self.log.scores, "is_eligible"],
            [],
            {n: codes for n, codes in self.codes.items() if not self._is_date(n)},
            select_all=[n for n, each in self.log.fields.items() if each.type == "choices"],
        )
        reasons = [why for each in self.log.fields.values() for why in each.missing.values()]
        self.parser.statuses = dict.fromkeys(["observed", "nonresponse", "invalid", *reasons])

    def _is_date(self, name: str) -> bool:
        return name in self.log.fields and self.log.fields[name].type == "date"

    def add(self, location: Location, cause: str) -> None:
        """Record a mistake, unless it may follow from another."""
        if not self.is_damaged:
            self.review.add(location, cause)

    def typed(self, location: Location, text: str) -> tuple[Expression, str] | None:
        """The vetted expression and its SQL type, or None after recording what is wrong."""
        known = self.fixed | self.own
        try:
            expression = self.parser.parse(text)
            if expression.has_window:
                raise ExpressionError("a window function is allowed only in a measure.")
            if early := [each.name for each in expression.references if each.name not in known]:
                raise ExpressionError(f"`{early[0]}` is not known here. Work it out before this.")
            if bare := [r.name for r in expression.statuses if r.name not in self.log.fields]:
                raise ExpressionError(f"`{bare[0]}` has no status. Test for `is null`.")
            return expression, bind(self.review.connection, expression, known)
        except ExpressionError as error:
            for cause in error.args:
                what = f"a field or score of `{self.name}`"
                self.add(location, cause.replace("an attribute, item or measure", what))
            return None

    def condition(self, location: Location, text: str | None) -> Expression | None:
        """A vetted expression that is true or false."""
        if not text or not (typed := self.typed(location, text)):
            return None
        if typed[1] != "BOOLEAN":
            cause = f"a condition must be true or false, but this is {typed[1]}."
            self.add(location, f"{cause} Compare it with something.")
            return None
        return typed[0]
