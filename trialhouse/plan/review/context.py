"""What the checks of one plan share."""

from collections.abc import Iterable
from typing import Literal

import duckdb

from trialhouse.plan.expressions.binder import bind
from trialhouse.plan.expressions.parser import Expression, ExpressionError, Parser
from trialhouse.plan.mistakes import Location, Mistake
from trialhouse.plan.model.plan import Plan
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.plan.variables import FIXED_COLUMNS, Variable
from trialhouse.text import suggestion

Stage = Literal["cleaning", "measures", "analyses"]
"""When an expression is evaluated, which decides what it can read."""

_VARIABLE_SECTIONS = ("attributes", "items", "measures")


class Review:
    """Collects mistakes while the resolved plan is filled in."""

    def __init__(
        self, plan: Plan, damaged: set[Location], connection: duckdb.DuckDBPyConnection
    ) -> None:
        self.plan = plan
        self.damaged = damaged
        self.connection = connection
        self.resolved = ResolvedPlan(plan)
        self.mistakes: list[Mistake] = []
        self.faulty = {
            str(place[1]) for place in damaged if place[1:] and place[0] in _VARIABLE_SECTIONS
        }
        """Variables with a mistake of their own. Their uses are not judged."""
        self.sql_types = dict(FIXED_COLUMNS)
        self.codes: dict[str, dict[str, str | None]] = {
            "wave": dict.fromkeys(plan.waves),
            "arm": {code: arm.label for code, arm in plan.design.arms.items()},
            **{name: {} for name in ("participant_id", "design_block", "design_cluster")},
        }
        codebook = self.resolved.codebook
        self.parser = Parser(
            connection,
            [*FIXED_COLUMNS, *codebook, *plan.measures, *self.faulty],
            plan.waves,
            self.codes,
            select_all=[name for name, each in codebook.items() if each.type == "choices"],
        )

    def add(self, location: Location, cause: str) -> None:
        """Record a mistake."""
        self.mistakes.append(Mistake(location, cause))

    def warn(self, location: Location, cause: str) -> None:
        """Record what is allowed, but is probably not what was meant."""
        self.resolved.warnings.append(Mistake(location, cause))

    def declare(self, variable: Variable) -> None:
        """Make a variable known to expressions and analyses."""
        self.resolved.variables[variable.name] = variable
        self.sql_types.setdefault(variable.name, variable.sql_type)
        if variable.sql_type.startswith("VARCHAR"):
            self.codes.setdefault(variable.name, variable.codes)

    def is_among(self, location: Location, name: str, valid: Iterable[str], what: str) -> bool:
        """Whether `name` is valid. If not, that is a mistake, unless it follows from another."""
        if name in valid:
            return True
        if name not in self.faulty and ("waves", name) not in self.damaged:
            self.add((*location, name), f"`{name}` is not {what}. {suggestion(name, valid)}")
        return False

    def waves(self, location: Location, names: Iterable[str]) -> list[str]:
        """Those of `names` that are waves."""
        return [name for name in names if self.is_among(location, name, self.plan.waves, "a wave")]

    def variables(self, location: Location, names: Iterable[str]) -> list[Variable]:
        """Those of `names` that are sound variables."""
        known = self.resolved.variables
        return [
            known[name]
            for name in names
            if name not in self.faulty
            and self.is_among(location, name, known, "an attribute, item or measure")
        ]

    def parse(self, location: Location, text: str, stage: Stage) -> Expression | None:
        """The vetted expression, or None after recording what is wrong with it."""
        try:
            expression = self.parser.parse(text)
        except ExpressionError as error:
            for cause in error.args:
                self.add(location, cause)
            return None
        before = len(self.mistakes)
        if expression.has_window and stage != "measures":
            self.add(location, "a window function is allowed only in a measure.")
        for reference in expression.references:
            name, item = reference.name, self.plan.items.get(reference.name)
            if name == "is_unreliable" and stage != "analyses":
                self.add(location, "`is_unreliable` is known only to an analysis's `where`.")
            if name in self.plan.measures and stage == "cleaning":
                self.add(
                    location,
                    f"`{name}` is a measure, and measures are built after cleaning. "
                    "Write the condition on items.",
                )
            if item and reference.wave and reference.wave not in self.plan.waves_of_item(item):
                self.add(location, f"`{name}` is not asked at `{reference.wave}`.")
        return expression if len(self.mistakes) == before else None

    def type_of(self, location: Location, expression: Expression) -> str | None:
        """The expression's SQL type, or None if it has none."""
        if any(reference.name in self.faulty for reference in expression.references):
            return None
        try:
            return bind(self.connection, expression, self.sql_types)
        except ExpressionError as error:
            self.add(location, str(error))
            return None

    def condition(self, location: Location, text: str, stage: Stage) -> Expression | None:
        """A vetted expression that is true or false."""
        expression = self.parse(location, text, stage)
        sql_type = self.type_of(location, expression) if expression else None
        if not expression or not sql_type:
            return None
        read = [each for each in expression.references if each.name in self.resolved.variables]
        is_flag = len(read) == 1 and self.resolved.variables[read[0].name].is_binary
        if sql_type != "BOOLEAN" and not (is_flag and expression.sql.strip('"') == read[0].column):
            self.add(
                location,
                f"a condition must be true or false, but this is {sql_type}. "
                "Compare it with something.",
            )
            return None
        return expression
