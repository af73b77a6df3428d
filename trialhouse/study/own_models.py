"""A study's own dbt models run before the estimates, so one that writes to the marts is plan."""

import hashlib
import re

from trialhouse.study.folder import StudyFolder

_COMMENT_OR_TEXT = re.compile(r"\{#.*?#\}|'[^']*'|--[^\n]*|/\*.*?\*/", re.DOTALL)
_WRITES = re.compile(
    r"(pre|post)[-_]hook|sql_header|run_query|\bstatement\s*\(|\badapter\s*\."
    r"""|\b(alias|schema|database)["']?\s*[=:]"""
)


def writing_models(study: StudyFolder) -> dict[str, str]:
    """The hash of each file that does more than select into the schema `study`."""
    found = {}
    for name in study.files("models/**/*"):
        # Read as text, so that a checkout's line endings change no lock.
        text = (study.root / name).read_text("utf-8-sig", "replace")
        if _may_write(name.rpartition(".")[2].lower(), text):
            found[name] = hashlib.sha256(text.encode()).hexdigest()
    return found


def _may_write(ending: str, text: str) -> bool:
    if ending == "sql" and ";" in _COMMENT_OR_TEXT.sub("", text):
        return True
    return ending == "py" or (ending in ("sql", "yml", "yaml") and bool(_WRITES.search(text)))
