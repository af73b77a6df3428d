"""Turns the text of an expression into SQL that is safe to place in a dbt model.

DuckDB parses the text. Only what survives a walk over the syntax tree is written back, so a
statement, a subquery or a comment never reaches a model.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import duckdb

from trialhouse.plan.expressions import functions
from trialhouse.plan.expressions.keywords import quote_names
from trialhouse.plan.variables import FIXED_COLUMNS
from trialhouse.sql import literal
from trialhouse.text import as_code, nearest, plain, suggestion

Syntax = dict[str, Any]

_MOST_DEPTH = 200
"""Keeps the walks within Python's stack. DuckDB itself writes back only some 80 calls."""
_PLAIN = {"BETWEEN", "CASE", "CAST", "COMPARISON", "CONJUNCTION", "CONSTANT", "OPERATOR", "TYPE"}
_EQUALITY = {"COMPARE_EQUAL", "COMPARE_NOTEQUAL", "COMPARE_DISTINCT_FROM"}
_EQUALITY |= {"COMPARE_NOT_DISTINCT_FROM"}
_ORDERING = re.compile("COMPARE_(LESSTHAN|GREATERTHAN|BETWEEN|NOT_BETWEEN)")
_MEMBERSHIP = {"list_contains", "array_contains", "list_has", "contains"}
_SEVERAL_MEMBERS = {"list_has_any", "list_has_all", "list_intersect"}
_ONE_EXPRESSION = "write one SQL expression: no statement, subquery, alias or clause is allowed."
_TOO_DEEP = (
    "the expression is nested too deeply. The limit is about 80 levels, and each operator in a "
    "chain is one. Split it into several measures, or add items with a `sum` measure."
)


class ExpressionError(Exception):
    """What is wrong with an expression: one cause or several."""


@dataclass(frozen=True)
class Reference:
    """A variable that an expression reads: at the row's own wave, or at a named one."""

    name: str
    wave: str | None = None

    @property
    def column(self) -> str:
        """The column that holds it while the expression is evaluated."""
        return f"{self.name}@{self.wave}" if self.wave else self.name

    @property
    def status_column(self) -> str:
        """The column that holds its status."""
        return f"{self.column}:status"


@dataclass
class Expression:
    """A vetted expression."""

    sql: str = ""
    references: list[Reference] = field(default_factory=list)
    statuses: list[Reference] = field(default_factory=list)
    """Those of the references whose status it reads."""
    has_window: bool = False
    needs_every_input: bool = True
    """Whether any missing input makes it missing, as in plain arithmetic."""


class Parser:
    """Parses expressions over one plan's names."""

    def __init__(
        self,
        connection: duckdb.DuckDBPyConnection,
        names: Iterable[str],
        waves: Iterable[str],
        codes: Mapping[str, Mapping[str, str | None]],
        select_all: Iterable[str] = (),
    ) -> None:
        """`codes` holds every textual variable, with its codes and their labels where known."""
        self.connection = connection
        self.names = {name.lower(): name for name in names}
        self.waves = {wave.lower(): wave for wave in waves}
        self.codes = codes
        self.select_all = set(select_all)
        self.statuses: dict[str, str | None] = {}
        """Every status that a value can have. Empty while the cleaning rules are vetted."""
        keywords = connection.execute(
            "select keyword_name from duckdb_keywords() where keyword_category <> 'unreserved'"
        ).fetchall()
        self.keyword_names = {word for (word,) in keywords} & {*self.names, *self.waves}
        self._template = self._statement("1")

    def parse(self, text: str) -> Expression:
        """Vet `text`, or raise ExpressionError."""
        statement = self._statement(quote_names(text, self.keyword_names))
        node = statement["statements"][0]["node"]
        selected = node.get("select_list", [])
        is_bare = _clauses(node) == _clauses(self._template["statements"][0]["node"])
        if len(statement["statements"]) > 1 or not is_bare or len(selected) != 1:
            raise ExpressionError(_ONE_EXPRESSION)
        if selected[0]["alias"]:
            raise ExpressionError(
                f"an operator is missing before `{selected[0]['alias']}`, or else "
                + _ONE_EXPRESSION
            )
        walk = _Walk(self)
        walk.visit(selected[0], frozenset())
        if walk.causes:
            raise ExpressionError(*walk.causes)
        try:
            sql = self._call("json_deserialize_sql", json.dumps(statement))
        except (RecursionError, duckdb.SerializationException):
            raise ExpressionError(_TOO_DEEP) from None
        walk.expression.sql = sql.removeprefix("SELECT ")
        return walk.expression

    def syntax_of(self, sql: str) -> Syntax:
        """The syntax tree of trusted SQL."""
        node: Syntax = self._statement(sql)["statements"][0]["node"]["select_list"][0]
        return node

    def _statement(self, sql: str) -> Syntax:
        try:
            statement: Syntax = json.loads(self._call("json_serialize_sql", f"select {sql}"))
        except RecursionError:
            raise ExpressionError(_TOO_DEEP) from None
        is_too_deep = "max_expression_depth" in statement.get("error_message", "")
        if is_too_deep or _depth(statement) > _MOST_DEPTH:
            raise ExpressionError(_TOO_DEEP)
        if statement["error"] and statement["error_type"] == "parser":
            raise ExpressionError(f"the SQL has a {statement['error_message']}.")
        if statement["error"]:
            raise ExpressionError(_ONE_EXPRESSION)
        return statement

    def _call(self, function: str, argument: str) -> str:
        return str(self.connection.execute(f"select {function}(?)", [argument]).fetchall()[0][0])


def children(tree: Any) -> Iterator[Syntax]:
    """The expressions directly within a node or a list, in order."""
    waiting = [*reversed(tree.values() if isinstance(tree, dict) else tree)]
    while waiting:
        part = waiting.pop()
        if isinstance(part, dict) and "class" in part:
            yield part
        elif isinstance(part, dict | list):
            waiting += reversed(part.values() if isinstance(part, dict) else part)


def _depth(tree: Syntax) -> int:
    depth, level = 0, [tree]
    while level := [child for node in level for child in children(node)]:
        depth += 1
    return depth


def _clauses(node: Syntax) -> Syntax:
    return {key: value for key, value in node.items() if key != "select_list"}


def _arguments(node: Syntax) -> list[Syntax]:
    return [argument["expression"] for argument in node.get("arguments", [])]


class _Walk:
    """One pass over a syntax tree that checks each node and rewrites it in place."""

    def __init__(self, parser: Parser) -> None:
        self.parser = parser
        self.expression = Expression()
        self.causes: list[str] = []

    def visit(self, node: Syntax, lambda_names: frozenset[str]) -> None:
        kind = node["class"]
        if kind == "COLUMN_REF":
            if node["column_names"][0].lower() not in lambda_names:
                self._column(node)
            return
        if kind == "LAMBDA":
            parameters = _arguments(node["lhs"]) or [node["lhs"]]
            names = {each.get("column_names", [""])[0].lower() for each in parameters}
            self.visit(node["expr"], lambda_names | names)
            return
        if kind == "FUNCTION" and node["function_name"].lower() == "status":
            self._status(node)
            return
        if kind not in {*_PLAIN, "FUNCTION", "WINDOW"}:
            self.causes.append(_ONE_EXPRESSION)
            return
        for child in children(node):
            self.visit(child, lambda_names)
        is_arithmetic = kind in ("CONSTANT", "CAST", "TYPE") or node.get("is_operator")
        if not is_arithmetic and (kind != "COMPARISON" or "DISTINCT" in node["type"]):
            self.expression.needs_every_input = False
        if kind == "FUNCTION":
            self._function(node)
        elif kind == "WINDOW":
            self._window(node)
        elif node["type"] in _EQUALITY:
            self._compared(node["left"], [node["right"]])
            self._compared(node["right"], [node["left"]])
        elif node["type"] in ("COMPARE_IN", "COMPARE_NOT_IN"):
            self._compared(node["children"][0], node["children"][1:])
        elif _ORDERING.match(node["type"]):
            self._ordered(
                [node[k] for k in ("left", "right", "input", "lower", "upper") if k in node]
            )

    def _status(self, node: Syntax) -> None:
        """`status(x)` is the column "x:status"."""
        self.expression.needs_every_input = False
        arguments = _arguments(node)
        if not self.parser.statuses:
            self.causes.append("`status` is known only after cleaning. Test for `is null` here.")
        elif [each["class"] for each in arguments] != ["COLUMN_REF"]:
            self.causes.append("`status` takes one variable, as in `status(baseline.score)`.")
        elif reference := self._column(column := arguments[0]):
            if reference.name in FIXED_COLUMNS:
                self.causes.append(f"`{reference.name}` has no status. Test for `is null`.")
            if reference not in self.expression.statuses:
                self.expression.statuses.append(reference)
            node.clear()
            node.update(column, column_names=[reference.status_column])

    def _column(self, node: Syntax) -> Reference | None:
        *qualifiers, written = node["column_names"]
        name = self.parser.names.get(written.lower())
        wave = self.parser.waves.get(".".join(qualifiers).lower())
        if qualifiers and not wave:
            advice = suggestion(qualifiers[0], self.parser.waves.values())
            self.causes.append(f"`{'.'.join(qualifiers)}` is not a wave. {advice}")
        elif not name:
            match = nearest(written, self.parser.names.values())
            advice = f"Did you mean `{match}`?" if match else "Declare it, or put text in 'quotes'."
            self.causes.append(f"`{written}` is not an attribute, item or measure. {advice}")
        else:
            reference = Reference(name, wave)
            node["column_names"] = [reference.column]
            if reference not in self.expression.references:
                self.expression.references.append(reference)
            return reference
        return None

    def _function(self, node: Syntax) -> None:
        name, arguments = node["function_name"].lower(), _arguments(node)
        if name in ("/", "//", "%") and len(arguments) == 2:
            # DuckDB's 0/0 is NaN, which compares as greater than every number.
            guarded = self.parser.syntax_of("nullif(1, 0)")
            guarded["arguments"][0]["expression"] = arguments[1]
            node["arguments"][1]["expression"] = guarded
        elif name in _MEMBERSHIP | _SEVERAL_MEMBERS and len(arguments) == 2:
            if self._variable(arguments[0]) in self.parser.select_all:
                self._compared(arguments[0], _arguments(arguments[1]) or arguments[1:])
        elif name in ("greatest", "least"):
            self._ordered(arguments)
        elif name in functions.ELAPSED:
            self._elapsed(node, name, arguments)
            return
        elif name in functions.WINDOW:
            self.causes.append(
                f"`{name}` works across rows. For a row's items use a `sum` or `mean` measure, "
                "`greatest` or `least`; for a wave's participants add `over (partition by wave)`."
            )
        elif name not in functions.SCALAR and re.search(r"\w", name):
            match = nearest(name, functions.SCALAR)
            advice = f"Did you mean `{match}`?" if match else "The plan reference lists them."
            self.causes.append(f"`{name}` is not a function that a plan may call. {advice}")
        if node["schema"]:
            self.causes.append(f"write `{name}(...)` with nothing before its name.")

    def _elapsed(self, node: Syntax, name: str, dates: list[Syntax]) -> None:
        if len(dates) != 2:
            self.causes.append(f"`{name}` takes two dates, as in `{name}(born, wave_completed)`.")
            return
        unit = functions.ELAPSED[name]
        elapsed = self.parser.syntax_of(f"case when 1 <= 2 then date_sub('{unit}', 1, 2) end")
        (branch,) = elapsed["case_checks"]
        branch["when_expr"]["left"], branch["when_expr"]["right"] = dates
        for argument, date in zip(branch["then_expr"]["arguments"][1:], dates, strict=True):
            argument["expression"] = date
        node.clear()
        node.update(elapsed)

    def _window(self, node: Syntax) -> None:
        self.expression.has_window = True
        name = node["function_name"].lower()
        if name not in functions.WINDOW or node["schema"]:
            advice = suggestion(name, sorted(functions.WINDOW))
            self.causes.append(f"`{name}` is not a window function that a plan may call. {advice}")
        if not any(part.get("column_names") == ["wave"] for part in node["partitions"]):
            self.causes.append(
                "a window must be partitioned by `wave`. To read another wave, write `wave.name`, "
                "such as `baseline.score`."
            )

    def _variable(self, node: Syntax) -> str:
        return str(node["column_names"][0]).split("@")[0] if node["class"] == "COLUMN_REF" else ""

    def _ordered(self, operands: list[Syntax]) -> None:
        """Text sorts by the alphabet, in which 10 is below 2 and `month12` before `month3`."""
        constants = [each.get("literal", {}) for each in operands]
        limits = [each["text"] for each in constants if each.get("kind") == "STRING"]
        for name in dict.fromkeys(map(self._variable, operands)):
            if not (codes := list(self.parser.codes.get(name, {}))):
                continue
            if all(re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", each) for each in codes + limits):
                codes = sorted({*codes, *limits}, key=float)
                remedy = f"Write `cast({name} as double)`, or give it `type: integer`."
            elif name == "wave":
                remedy = "Use `wave_order`, which is 1 at the baseline."
            else:
                remedy = "List the codes that are meant, with `in`."
            if codes != sorted(codes):
                self.causes.append(
                    f"`{name}` is text, so it would be put in alphabetical order. {remedy}"
                )

    def _compared(self, column: Syntax, others: list[Syntax]) -> None:
        """A category's codes are text, and comparing with one that cannot occur is a slip."""
        name = self._variable(column)
        codes = self.parser.codes.get(name)
        if name and column["column_names"][0].endswith(":status"):
            name, codes = f"status({name.removesuffix(':status')})", self.parser.statuses
        if codes is None:
            return
        for other in others:
            constant = other.get("literal", {})
            if constant.get("kind") not in ("STRING", "INTEGER", "NUMERIC"):
                continue
            # Cells are read in plain characters, unless a codebook spells them otherwise.
            code = as_code(constant["text"] if codes else plain(constant["text"]))
            if codes and code not in codes:
                labelled = [each for each, label in codes.items() if label == code]
                advice = f"Use its code, `{labelled[0]}`." if labelled else suggestion(code, codes)
                self.causes.append(f"`{name}` is never `{code}`. {advice}")
            other.update(self.parser.syntax_of(literal(code)))
