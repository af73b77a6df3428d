"""A source's `where`. No codebook types its columns, so their use in the condition does."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import duckdb

from trialhouse.plan.expressions.binder import bind
from trialhouse.plan.expressions.keywords import quote_names
from trialhouse.plan.expressions.parser import ExpressionError, Parser, Syntax, children
from trialhouse.sql import literal
from trialhouse.text import plain

SQL_TYPES = {"truth": "BOOLEAN", "number": "DOUBLE", "date": "DATE", "text": "VARCHAR"}

_STRING = r"'((?:[^']|'')*)'"
_QUOTED_OR_DOTTED = re.compile(rf"""{_STRING}|"[^"]*"|([^\W\d]\w*(?:\.\w+)+)""")
_SYNTAX = {"null", "true", "false", "not", "case", "when", "cast", "interval", "distinct"}
_TAKE_NUMBERS = {"+", "-", "*", "/", "//", "%", "abs", "round", "floor", "ceil", "mod"}
_TAKE_DATES = {"year", "month", "day", "quarter", "week", "date_diff", "datediff", "date_sub"}


@dataclass
class RowCondition:
    """A vetted condition."""

    sql: str
    kinds: dict[str, str]
    """How each column is read: one of SQL_TYPES."""
    named: dict[str, list[str]]
    """The constants that it compares each column with."""


def row_condition(connection: duckdb.DuckDBPyConnection, text: str) -> RowCondition:
    """Vet a condition, or raise ExpressionError."""
    text = _QUOTED_OR_DOTTED.sub(lambda each: f'"{each[2]}"' if each[2] else each[0], text)
    reader = Parser(connection, [], [], {})
    try:
        syntax = reader.syntax_of(text)
    except ExpressionError:
        # A column may be named like a keyword, as `Group` is.
        words = Parser(connection, re.findall(r"\w+", text), [], {}).keyword_names
        syntax = reader.syntax_of(text := quote_names(text, words - _SYNTAX))
    uses = list(_uses(syntax, "truth"))
    expression = Parser(connection, [name for name, _ in uses], [], {}).parse(text)
    if expression.has_window or not expression.references:
        raise ExpressionError("write a condition on one row's columns, such as `in_trial = 1`.")
    kinds = {}
    for reference in expression.references:
        own = {kind for name, kind in uses if name.lower() == reference.name.lower()}
        kinds[reference.name] = next((k for k in ("number", "date", "truth") if k in own), "text")
    found = bind(connection, expression, {name: SQL_TYPES[kind] for name, kind in kinds.items()})
    if found != "BOOLEAN":
        raise ExpressionError(
            f"a condition must be true or false, but this is {found}. Compare it with something."
        )
    sql = re.sub(_STRING, lambda each: literal(plain(each[1].replace("''", "'"))), expression.sql)
    named: dict[str, list[str]] = {name: [] for name in kinds}
    for comparison in _comparisons(syntax):
        parts = list(_nodes(comparison))
        columns = {each["column_names"][-1].lower() for each in parts if "column_names" in each}
        constants = [each["literal"] for each in parts if "literal" in each]
        for name in named:
            if name.lower() in columns:
                named[name] += [plain(c["text"]) for c in constants if c["kind"] != "NULL_LITERAL"]
    return RowCondition(sql, kinds, named)


def _nodes(node: Syntax) -> Iterator[Syntax]:
    """Every node of a syntax tree."""
    yield node
    for child in children(node):
        yield from _nodes(child)


def _comparisons(node: Syntax) -> Iterator[Syntax]:
    """The parts of a condition that `and`, `or`, `not` and `case` hold together."""
    if node["class"] in ("CONJUNCTION", "CASE") or node["type"] == "OPERATOR_NOT":
        for child in children(node):
            yield from _comparisons(child)
    else:
        yield node


def _uses(node: Syntax, kind: str) -> Iterator[tuple[str, str]]:
    """Each column in a syntax tree, with the kind of value that its place calls for."""
    if node["class"] == "COLUMN_REF":
        yield node["column_names"][-1], kind
    wanted = _wanted(node, kind)
    for child in children(node):
        yield from _uses(child, wanted)


def _wanted(node: Syntax, inherited: str) -> str:
    """The kind of a node's operands."""
    name = node.get("function_name", "").lower()
    if node["class"] == "CONJUNCTION" or node["type"] == "OPERATOR_NOT":
        return "truth"
    if node["type"].startswith("COMPARE"):
        sides = [node[k] for k in ("left", "right", "input", "lower", "upper") if k in node]
        given = filter(None, map(_given, sides or node["children"]))
        # As text, 10 would come before 9.
        return next(given, "number" if re.search("THAN|BETWEEN", node["type"]) else "text")
    if node["type"] == "OPERATOR_COALESCE":
        return inherited
    return "number" if name in _TAKE_NUMBERS else "date" if name in _TAKE_DATES else "text"


def _given(node: Syntax) -> str | None:
    """The kind of a value that the condition spells out."""
    if node["class"] == "CAST":
        return "date" if _given(node["child"]) == "date" else None
    if node.get("function_name") in _TAKE_NUMBERS:
        return "number"
    constant = node.get("literal", {})
    if constant.get("kind") == "STRING":
        return "date" if re.fullmatch(r"[0-9]{4}(-[0-9]{2}){2}", constant["text"]) else "text"
    return {"INTEGER": "number", "NUMERIC": "number", "BOOLEAN": "truth"}.get(constant.get("kind"))
