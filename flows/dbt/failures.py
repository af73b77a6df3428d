"""Words dbt's failures without the data that DuckDB's messages may hold, quoted or not."""

import re

from flows.redaction import withheld
from trialhouse.errors import DataError, TrialhouseError, UsageError
from trialhouse.study.folder import StudyFolder
from trialhouse.study.publishing import NO_ROOM
from trialhouse.text import listing

PARSING = "the project"
"""In place of a node's name, for a failure from before any data was open."""

_MODELS_WITH_PLAN_SQL = ("int_consistent", "int_edited", "int_measured", "sample_members")
_DUCKDB_ERROR = re.compile(r"^\s*([A-Z][A-Za-z]*(?: [A-Za-z]+){0,2} Error): (.*)", re.MULTILINE)
_BEFORE_ANY_ROW = ("Parser Error", "Binder Error", "Catalog Error")
_FAILED_TEST = re.compile(r"Got \d+ results?, configured to fail if [<>=! \d]+")
_WORDED = re.compile(r"<(plan|data)>(The model `.*?)</\1>", re.DOTALL)
_CYCLE = re.compile("Found a cycle: .*", re.DOTALL)
_MADE_FOR_A_STUDY = ("cleaned", "own_measures")


def raise_failures(study: StudyFolder, failures: list[tuple[str, str]]) -> None:
    """Raise dbt's failures, if it had any. Each is a node's name and a message."""
    if not failures:
        return
    where = withheld(study, "\n\n".join(f"{node}: {message}" for node, message in failures))
    lines, is_whole = [], True
    for node, message in failures:
        if worded := _WORDED.search(message):
            error = UsageError if worded[1] == "plan" else DataError
            raise error(" ".join(worded[2].split()))
        if cycle := _CYCLE.search(message):
            names = re.findall(r"\bmodel\.study\.(\w+)", cycle[0])
            own = listing(f"`{n}`" for n in dict.fromkeys(names) if n not in _MADE_FOR_A_STUDY)
            raise UsageError(
                f"There is a cycle through the study's {own}: a model reads what is made from it. "
                "A source's model may read tables and seeds. A measure's may also read `cleaned` "
                "and `log_rows`."
            )
        cause, is_all = _cause(node, message)
        if node in _MODELS_WITH_PLAN_SQL and cause == "Conversion Error":
            raise UsageError(
                f"plan.yml: a condition failed on the data ({cause}). Compare text with text, or "
                f"use try_cast. {where}"
            )
        lines.append(f"dbt failed at {node}: {cause}")
        is_whole &= is_all
    raise TrialhouseError("\n".join(lines if is_whole else [*lines, where]))


def _cause(node: str, message: str) -> tuple[str, bool]:
    """What is known to be safe to show, and whether that is all there is to say."""
    if node == PARSING or _FAILED_TEST.fullmatch(message):
        return " ".join(message.split()), True
    if full := NO_ROOM.search(message):
        return full[0], True
    if not (error := _DUCKDB_ERROR.search(message)):
        return "its Jinja or Python raised an error", False
    if error[1] in _BEFORE_ANY_ROW and not re.search("Compilation Error|Python model", message):
        # The lines that follow offer other columns, which a pivot names after values.
        return f"{error[1]}: {error[2]}", False
    return error[1], False
