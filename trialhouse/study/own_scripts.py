"""Reads a study's estimation scripts, and the files that they use. It runs none of them."""

import ast
import re
import secrets
from contextlib import suppress
from pathlib import PurePosixPath

from trialhouse.errors import UsageError
from trialhouse.plan.fits import Fit, Script
from trialhouse.plan.methods import METHODS
from trialhouse.plan.model.plan import Plan
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.study.folder import StudyFolder
from trialhouse.text import nearest

OUTPUT = "script_output.txt"
"""In the workspace: what the last run's scripts printed, and their errors."""

_TEXT_OR_COMMENT = re.compile(r""""((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|#[^\n]*""")


def script_of(resolved: ResolvedPlan, fit: Fit) -> Script | None:
    """A fit's script, if it has one. It is read once, so that what is locked is what was run."""
    if not (written := fit.script):
        return None
    if written not in resolved.scripts:
        study, (file, _, function) = StudyFolder(resolved.folder), written.rpartition(":")
        run = next((each.run for each in resolved.scripts.values()), secrets.token_hex(16))
        resolved.scripts[written] = Script(
            file, function, _with_neighbours(study, file), run, study.workspace.absolute()
        )
    return resolved.scripts[written]


def read_scripts(resolved: ResolvedPlan) -> list[Script]:
    """Every fit's, read now, so that the plan can go where the study's folder is not."""
    return list(filter(None, (script_of(resolved, fit) for fit in resolved.fits)))


def require_scripts(study: StudyFolder, plan: Plan) -> None:
    """Raise unless each script that the plan uses is there."""
    for analysis in plan.analyses.values():
        for settings in analysis.all_variants().values():
            methods = vars(settings.method).values()
            if settings.script and any(METHODS[name].takes("script") for name in methods):
                _with_neighbours(study, settings.script.rpartition(":")[0])


def keep_output(resolved: ResolvedPlan, printed: list[str]) -> None:
    """It may quote answers, so it stays where only those who may see the data can read it."""
    workspace = StudyFolder(resolved.folder).workspace
    with suppress(OSError):
        workspace.mkdir(exist_ok=True)
        (workspace / OUTPUT).write_text("".join(printed), "utf-8", "backslashreplace")


def _with_neighbours(study: StudyFolder, file: str) -> dict[str, bytes]:
    """A script gets no other files than these, so one that was overlooked is an error."""
    present = [name for name in study.files("scripts/**/*") if "__pycache__" not in name]
    if file not in present:
        match = nearest(file, present)
        raise UsageError(
            f"{study.plan} names the script {file}, but there is no such file. "
            + (f"Did you mean `{match}`?" if match else "Write it there.")
        )
    found: dict[str, bytes] = {}
    waiting = [file]
    while waiting:
        if (name := waiting.pop()) in found:
            continue
        if not (study.root / name).resolve().is_relative_to(study.root.resolve()):
            raise UsageError(f"{study.root / name} is a link out of the study. Put a copy there.")
        found[name] = (study.root / name).read_bytes()
        named = _named_in(name, found[name])
        waiting += [each for each in present if not named.isdisjoint(_names_of(each))]
    return dict(sorted(found.items()))


def _names_of(file: str) -> set[str]:
    path = PurePosixPath(file)
    module = path.parent.name if path.stem == "__init__" else path.stem
    return {path.name, f"import {module}"} if path.suffix == ".py" else {path.name}


def _named_in(file: str, content: bytes) -> set[str]:
    """The files that its strings name, and the modules that it imports."""
    texts, modules = [], []
    if file.lower().endswith(".r"):
        texts = [a or b for a, b in _TEXT_OR_COMMENT.findall(content.decode(errors="replace"))]
    elif file.endswith(".py"):
        with suppress(SyntaxError, ValueError, RecursionError):
            for node in ast.walk(ast.parse(content)):
                match node:
                    case ast.Constant(value=str(text)):
                        texts.append(text)
                    case ast.alias(name=name) | ast.ImportFrom(module=str(name)):
                        modules += name.split(".")
                    case ast.Call(args=[ast.Constant(value=str(name)), *_]) if (
                        "import" in ast.unparse(node.func)
                    ):
                        modules += name.split(".")
    return {re.split(r"[/\\]", text)[-1] for text in texts} | {f"import {m}" for m in modules}
