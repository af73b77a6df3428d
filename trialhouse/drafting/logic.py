"""Translates the skip logic of REDCap and XLSForm into SQL."""

import re
from collections.abc import Mapping

from trialhouse.drafting.question import Question
from trialhouse.sql import literal

_VALUE = r"""(?:"[^"]*"|'[^']*'|-?[0-9]*\.?[0-9]+)"""
_FIELD = r"(?:\$\{[^{}]+\}|\[\w+\])"
_COMPARE = r"(?:<=|>=|<>|!=|=|<|>)"
_TOKEN = re.compile(
    rf"""\s*(?:
        \[(?P<boxes>\w+)\((?P<box>[^()]+)\)\]\s*(?P<box_is>=|<>|!=)\s*["']?(?P<box_state>[01])["']?
      | selected\(\s*(?P<among>{_FIELD})\s*,\s*(?P<choice>{_VALUE})\s*\)
      | count-selected\(\s*(?P<counted>{_FIELD})\s*\)
      | (?P<field>{_FIELD})(?!\[)(?:\s*(?P<sign>{_COMPARE})\s*(?P<value>{_VALUE}))?
      | (?P<constant>{_VALUE})
      | (?P<word>(?:and|or|not|div|mod|abs)\b|(?:true|false)\(\)|{_COMPARE}|[-+*/()])
    )""",
    re.VERBOSE | re.IGNORECASE,
)
_WORDS = {"div": "/", "mod": "%", "!=": "<>", "true()": "true", "false()": "false"}
_CONSENT = re.compile("consent|assent", re.IGNORECASE)
_NOTHING = re.compile(r"no|none|never|not at all|false", re.IGNORECASE)


class Untranslatable(Exception):
    """Why a condition has no SQL."""


def add_skip(question: Question, questions: Mapping[str, Question]) -> None:
    """Turn a question's logic into its `skip`, or into a remark. `questions` is by column."""
    if not question.shown_when:
        return
    original = " and ".join(question.shown_when)
    try:
        parts = [translate(each, questions) for each in question.shown_when]
    except Untranslatable as reason:
        question.remarks.append(f"NOT TRANSLATED: shown when {original} ({reason}).")
        return
    # Someone who did not consent has no answer to fill in.
    parts = [part for part in parts if not _CONSENT.search(part)]
    if not parts:
        question.remarks.append(f"Shown when {original}. No `skip`, as that is about consent.")
        return
    shown = parts[0] if len(parts) == 1 else " and ".join(f"({part})" for part in parts)
    when, value = f"not ({shown})", _value_when_skipped(question)
    if " null" in re.sub("'[^']*'", "", shown):
        question.remarks.append(f"Skipped when {when}. No `skip`, as a blank says nothing.")
    elif value is None:
        question.remarks.append(f"Skipped when {when}. To fill it in then, add a `skip`.")
    else:
        question.skip = when, value
        question.guess(f"a skipped answer means {value}. If it means nothing, remove `skip`.")


def _value_when_skipped(question: Question) -> str | None:
    if question.type == "choices":
        return None
    for code, label in question.values.items():
        if _NOTHING.fullmatch(label or code):
            return code
    is_amount = question.type in ("integer", "number") and not question.values
    return "0" if is_amount and float(question.min or 0) <= 0 <= float(question.max or 0) else None


def translate(condition: str, questions: Mapping[str, Question]) -> str:
    """A condition as SQL over the draft's items."""
    pieces, position, condition = [], 0, condition.strip()
    while position < len(condition):
        if not (token := _TOKEN.match(condition, position)):
            raise Untranslatable(f"`{condition[position:].split()[0]}` has no translation")
        pieces.append(_piece(token, questions))
        position = token.end()
    sql = ""
    for piece in pieces:
        sql += piece if sql.endswith("(") or piece == ")" else f" {piece}"
    return sql.strip()


def _piece(token: re.Match[str], questions: Mapping[str, Question]) -> str:
    def named(group: str) -> Question:
        column = token[group].strip("[]${} ")
        if (found := questions.get(column.casefold())) is None:
            raise Untranslatable(f"`{column}` is not in the plan")
        return found

    if token["boxes"]:
        is_ticked = (token["box_is"] == "=") == (token["box_state"] == "1")
        return ("" if is_ticked else "not ") + _has(named("boxes"), token["box"])
    if token["among"]:
        return _has(named("among"), _bare(token["choice"]))
    if token["counted"]:
        return f"len({named('counted').name})"
    if token["sign"]:
        return _comparison(named("field"), token["sign"].replace("!=", "<>"), token["value"])
    if token["field"]:
        return _as_number(named("field"))
    if token["constant"]:
        return _constant(_bare(token["constant"]))
    return _WORDS.get(token["word"].lower(), token["word"].lower())


def _has(question: Question, code: str) -> str:
    if question.type == "choices":
        return f"list_contains({question.name}, {literal(code)})"
    return _comparison(question, "=", code)


def _comparison(question: Question, sign: str, value: str) -> str:
    bare = _bare(value)
    if not bare and sign in ("=", "<>"):
        return f"{question.name} is {'null' if sign == '=' else 'not null'}"
    if bare in question.missing:
        raise Untranslatable(f"{bare} is a missing code, and a missing gate edits nothing")
    if question.type == "choices":
        return f"{question.name} {sign} [{literal(bare)}]"
    if question.type in ("category", "text") and sign in ("=", "<>"):
        return f"{question.name} {sign} {literal(bare)}"
    return f"{_as_number(question)} {sign} {_constant(bare)}"


def _as_number(question: Question) -> str:
    codes = question.values
    is_coded = question.type == "category" and codes and all(map(_is_number, codes))
    return f"cast({question.name} as double)" if is_coded else question.name


def _constant(text: str) -> str:
    return text if _is_number(text) else literal(text)


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?[0-9]*\.?[0-9]+", text))


def _bare(value: str) -> str:
    return value[1:-1] if value[0] in "\"'" else value
