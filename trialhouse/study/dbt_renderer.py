"""Renders the dbt project's SQL where dbt cannot run, so that no rule is written twice.

That is before anything may be written (intake and blinding), and on a warehouse that is open
read-only (`explain`). A test holds its output to dbt's own.
"""

import json
import re
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from pathlib import Path
from types import CodeType, SimpleNamespace
from typing import Any, NoReturn

from jinja2 import Environment, Template
from jinja2.environment import TemplateModule

from trialhouse.plan.dbt_input.annotations import annotations
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.study.warehouse import Connection

_MACRO = re.compile(r"({%-? macro (\w+).*?endmacro -?%})", re.DOTALL)


class _Return(Exception):
    """How dbt's `return` leaves a macro."""


def _return(value: object) -> NoReturn:
    raise _Return(value)


class Renderer:
    """Gives the models as much of dbt's context as cleaning needs."""

    def __init__(self, connection: Connection, resolved: ResolvedPlan | None = None) -> None:
        self.connection = connection
        self.project = Path(str(files("dbt_project")))
        self.jinja = Environment(extensions=["jinja2.ext.do"])
        self.module = cache(self._module)
        # Each macro is a template of its own, so that every call passes through `_macro`.
        for path in self.project.glob("macros/**/*.sql"):
            for source, name in _MACRO.findall(_read(path)):
                self.jinja.globals[name] = self._macro(source, name)
        self.plan: dict[str, Any] = {}
        for part in connection.execute("from raw.plan").fetchall()[0]:
            self.plan |= json.loads(part)
        if resolved:
            # Its lines may have moved since the run.
            self.plan |= annotations(resolved)
        self.jinja.globals |= {
            "get_plan": lambda: self.plan,
            "return": _return,
            "execute": True,
            "run_query": lambda query: connection.execute(query).fetchall(),
            "ref": self.relation,
            "flags": SimpleNamespace(WHICH="build"),
            "source": lambda schema, name: f"{schema}.{name}",
            "config": lambda **_: "",
            "fromjson": json.loads,
            "tojson": json.dumps,
            "modules": SimpleNamespace(re=re),
        }

    def model(self, name: str) -> str:
        """A model's SQL."""
        return str(self.module(_read(self._file(name))))

    def create_functions(self) -> None:
        """Define the `macros` schema, as dbt does before it builds."""
        self.connection.execute(self.macro("create_functions")).fetchall()

    def macro(self, name: str, *arguments: object) -> str:
        """The SQL that a macro gives."""
        call: Any = self.jinja.globals[name]
        return str(call(*arguments))

    def relation(self, model: str) -> str:
        """A model's schema and name."""
        if model == "own_measures":
            return "intermediate.own_measures"
        return f"{self._file(model).relative_to(self.project).parts[1]}.{model}"

    def reader(self, name: str) -> str:
        """The function that reads an attribute's or item's codes, or '' if it has none."""
        cell = self.plan["cells"].get(name, {})
        return self.macro("reader_function", cell) if cell.get("codes") else ""

    def _module(self, source: str) -> TemplateModule:
        code, shared = _compiled(source), self.jinja.make_globals(None)
        return Template.from_code(self.jinja, code, shared).module

    def _file(self, model: str) -> Path:
        return next(self.project.glob(f"models/**/{model}.sql"))

    def _macro(self, source: str, name: str) -> Callable[..., object]:
        def call(*arguments: object, **options: object) -> object:
            try:
                return getattr(self.module(source), name)(*arguments, **options)
            except _Return as returned:
                return returned.args[0]

        return call


@cache
def _compiled(source: str) -> CodeType:
    """Intake renders the same macros for each file."""
    return Environment(extensions=["jinja2.ext.do"]).compile(source)


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
