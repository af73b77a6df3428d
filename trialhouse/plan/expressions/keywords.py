"""Quotes the names in an expression that are also SQL keywords, so that `order > 3` just works."""

import re
from collections.abc import Container

_TOKEN = re.compile(
    r"""--[^\n]* | /\*.*?\*/ | '(?:[^']|'')*' | "(?:[^"]|"")*" | \w+ | \S""", re.VERBOSE | re.DOTALL
)
# After one of these words an operand must come.
_INFIX = {"and", "or", "when", "then", "else", "in", "like", "ilike", "between", "from", "by"}
# These words start an operand, when one follows.
_PREFIX = {"not", "case", "interval", "distinct", "lambda", "date", "array"}
_ENDS_OPERAND = {"is", "end", "as", "not", *_INFIX}


def quote_names(sql: str, keyword_names: Container[str]) -> str:
    """Quote each of `keyword_names` (in lower case) where it stands as an operand."""
    tokens = [token for token in _TOKEN.finditer(sql) if not token[0].startswith(("--", "/*"))]
    words = [token[0].lower() for token in tokens]
    pieces, copied, wants_operand, last_syntax = [], 0, True, ""
    for token, word, following in zip(tokens, words, [*words[1:], ""], strict=True):
        is_syntax = (word in _PREFIX and _opens_operand(word, following, keyword_names)) or (
            (last_syntax, word) == ("case", "when")
        )
        is_name = wants_operand and not is_syntax and word in keyword_names and following != "("
        if is_name:
            pieces += [sql[copied : token.start()], f'"{token[0]}"']
            copied = token.end()
        last_syntax = "" if is_name else word
        if is_name or not is_syntax:
            is_operator = not _is_atom(word) and word not in ")]"
            wants_operand = not is_name and (word in _INFIX or is_operator)
    return "".join([*pieces, sql[copied:]])


def _is_atom(word: str) -> bool:
    return word[:1].isalnum() or word.startswith(("_", "'", '"'))


def _opens_operand(word: str, following: str, keyword_names: Container[str]) -> bool:
    if (word, following) == ("case", "when") or (word == "not" and word not in keyword_names):
        return True
    is_operand = following not in _ENDS_OPERAND or following in keyword_names
    return following in ("(", "[") or (_is_atom(following) and is_operand)
