"""A study's own dbt models run before the estimates, so one that writes to the marts is plan."""

import hashlib
import re
from pathlib import PurePath

from trialhouse.errors import UsageError
from trialhouse.plan.model.plan import Plan
from trialhouse.study.folder import DBT_FOLDERS, StudyFolder
from trialhouse.study.own_scripts import require_scripts
from trialhouse.text import nearest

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
        if may_write(name.rpartition(".")[2].lower(), text):
            found[name] = hashlib.sha256(text.encode()).hexdigest()
    return found


def may_write(ending: str, text: str) -> bool:
    """Whether a file of some type does more than select."""
    if ending == "sql" and ";" in _COMMENT_OR_TEXT.sub("", text):
        return True
    return ending == "py" or (ending in ("sql", "yml", "yaml") and bool(_WRITES.search(text)))


def reads_results(sql: str) -> bool:
    """Whether a model's text names a table of `results`, as a source or directly."""
    code = re.sub(r"\{#.*?#\}|--[^\n]*|/\*.*?\*/", "", sql, flags=re.DOTALL)
    names = r"""source\s*\(\s*["']results["']|\b(from|join)\s+"?results"?\."""
    return bool(re.search(names, code, re.IGNORECASE))


def has_downstream_code(study: StudyFolder) -> bool:
    """Whether some of a study's dbt code must wait for the estimates."""
    names = [name for folder in DBT_FOLDERS for name in study.files(f"{folder}/**/*.sql")]
    return any(reads_results((study.root / name).read_text("utf-8", "replace")) for name in names)


def require_models(study: StudyFolder, plan: Plan) -> None:
    """Raise unless each model and script that the plan names is there. It runs none of them."""
    require_scripts(study, plan)
    present = [PurePath(name).stem for name in study.files("models/**/*")]
    absent = [name for name in plan.source_models if not study.files(f"models/{name}.sql")]
    absent += [name for name in plan.measure_models if name not in present]
    problems = []
    for name in absent:
        match = nearest(name, set(present) - {name})
        problems.append(
            f"{study.plan} names the model `{name}`, but there is no models/{name}.sql. "
            + (f"Did you mean `{match}`?" if match else "Write it there.")
        )
    if problems:
        raise UsageError("\n".join(problems))
