"""Which of a study's own files each result rests on. It reads their text, and runs nothing."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from trialhouse.plan.canonical import canonical
from trialhouse.plan.dbt_input.parts import Json
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.study.folder import StudyFolder
from trialhouse.study.own_models import may_write, reads_results, writing_models
from trialhouse.study.own_scripts import read_scripts

_JINJA_COMMENT = re.compile(r"\{#.*?#\}", re.DOTALL)
_JINJA = re.compile(r"\{\{.*?\}\}|\{%.*?%\}", re.DOTALL)
_TEXT_OR_COMMENT = re.compile(r"('[^'\n]*')|--[^\n]*|/\*.*?\*/", re.DOTALL)
_MACRO = re.compile(r"\{%[-+]?\s*(?:macro|materialization)\s+(?:\w+?__)?(\w+)")
_REF = re.compile(r"""\bref\s*\(\s*(?:["']\w+["']\s*,\s*)?(?:["']([\w.-]+)["']\s*[,)])?""")
_TABLE = re.compile(r"""\bsource\s*\(\s*["']study["']\s*,\s*(?:["'](\w+)["']\s*\))?""")
_BY_SCHEMA = re.compile(r"""\bstudy"?\."?(\w+)""", re.IGNORECASE)
_OTHER_DATA = re.compile(
    r"""\b(marts|intermediate|staging|raw)"?\.|\bsource\s*\(\s*["'](?!study["'])""", re.IGNORECASE
)
# A star that selects, a pattern of columns, or a name that Jinja puts together.
_ANY_COLUMN = re.compile(
    r"(\bselect|\bdistinct|[,.])\s*\*|\)\s*\*\s*(from|exclude|replace|,)|\bcolumns\s*\("
    r"|\bunpivot\b|\w\{\{|\}\}\w|\{\{[^}]*~|get_plan|get_columns",
    re.IGNORECASE,
)
_ONLY_DESCRIBES = ("tags", "meta", "docs", "persist_docs")


@dataclass(frozen=True)
class Reads:
    """What a model reads, itself or through other models and macros."""

    files: frozenset[str]
    tables: frozenset[str]
    """Of the plan's `tables`."""
    answers: bool
    log_rows: bool
    words: frozenset[str] | None
    """Those of its text, in lower case. None if it may read a column without naming it."""

    def names(self, name: str) -> bool:
        """Whether it may read a column."""
        return self.words is None or name.lower() in self.words


class OwnCode:
    """A study's scripts, models, macros and seeds, by their paths in the study."""

    def __init__(self, study: StudyFolder, resolved: ResolvedPlan) -> None:
        self.study, self.resolved = study, resolved
        self._reads: dict[str, Reads] = {}

    def with_plan(self) -> Json:
        """What a lock hashes."""
        return canonical(self.resolved, self.writers, self.hashes)

    @cached_property
    def contents(self) -> dict[str, bytes]:
        """Of the files that the plan names, and all that those use."""
        plan = self.resolved.plan
        models = (*plan.source_models, *plan.measure_models)
        found = {file: self.content(file) for each in models for file in self.reads(each).files}
        for script in read_scripts(self.resolved):
            found |= {file: _plain(content) for file, content in script.files.items()}
        return dict(sorted(found.items()))

    @cached_property
    def hashes(self) -> dict[str, str]:
        """The SHA-256 of each of those."""
        return {file: hashlib.sha256(each).hexdigest() for file, each in self.contents.items()}

    @cached_property
    def writers(self) -> dict[str, str]:
        """The same for the models that may write to the marts, with their macros and seeds.

        The models that they only select from are left out, as released locks do not hold them.
        """
        found = writing_models(self.study)
        for model in (file for file in self._nodes.values() if file.startswith("models/")):
            used = [file for file in self._used_by([model]) if not file.startswith("models/")]
            macros = (self._text(file) for file in used if file.startswith("macros/"))
            if model in found or any(may_write("sql", text) for text in macros):
                for file in (model, *used):
                    found.setdefault(file, hashlib.sha256(self.content(file)).hexdigest())
        return found

    def content(self, file: str) -> bytes:
        """A dbt file, followed by any `config` that a YAML file gives it."""
        content, name = _plain((self.study.root / file).read_bytes()), _stem(file)
        if self._nodes.get(name) == file and (config := self._configs.get(name)):
            content += f"\n\nconfig: {config}\n".encode()
        return content

    def reads(self, model: str) -> Reads:
        """Of a model, by its name."""
        if model not in self._reads:
            files = self._used_by(filter(None, [self._nodes.get(model)]))
            text = "\n".join(self._text(file) for file in files if not file.startswith("seeds/"))
            sql = _TEXT_OR_COMMENT.sub(lambda found: found[1] or " ", text)
            built_in = set(_REF.findall(text)) - self._nodes.keys()
            reads_more = bool(built_in - {"cleaned", "log_rows"} or _OTHER_DATA.search(sql))
            tables = set(_TABLE.findall(text))
            # Seeds can list the columns to read, and Python has no star to look for.
            seeds = " ".join(self._text(file) for file in files if file.startswith("seeds/"))
            is_open = _ANY_COLUMN.search(sql) or any(file.endswith(".py") for file in files)
            words = re.findall(r"\w+", f"{sql} {seeds if 'run_query' in text else ''}".lower())
            self._reads[model] = Reads(
                frozenset(files),
                frozenset(self.resolved.plan.tables if "" in tables else tables),
                answers=reads_more or "cleaned" in built_in,
                log_rows=reads_more or "log_rows" in built_in,
                words=None if is_open else frozenset(words),
            )
        return self._reads[model]

    def _used_by(self, files: Iterable[str]) -> set[str]:
        found, waiting = set(), list(files)
        while waiting:
            if (file := waiting.pop()) not in found:
                found.add(file)
                waiting += self._named_in(file)
        return found

    def _named_in(self, file: str) -> Iterator[str]:
        text = self._configs.get(_stem(file), "")
        text += "" if file.startswith("seeds/") else self._text(file)
        names = {*_REF.findall(text), *_BY_SCHEMA.findall(text)}
        yield from (self._nodes[name] for name in names & self._nodes.keys())
        if "" in names:
            # What it refers to is worked out as it runs, so it may be anything upstream.
            yield from (f for f in self._nodes.values() if not reads_results(self._text(f)))
        called = set(re.findall(r"\w+", " ".join(_JINJA.findall(text))))
        yield from (macro for macro, defined in self._macros.items() if defined & called)

    def _text(self, file: str) -> str:
        return _JINJA_COMMENT.sub("", (self.study.root / file).read_text("utf-8-sig", "replace"))

    @cached_property
    def _nodes(self) -> dict[str, str]:
        """The file of each model and seed, by the name that `ref` takes."""
        patterns = ("seeds/**/*.csv", "models/**/*.py", "models/**/*.sql")
        return {_stem(file): file for each in patterns for file in self.study.files(each)}

    @cached_property
    def _macros(self) -> dict[str, set[str]]:
        """The names that each file defines."""
        files = self.study.files("macros/**/*.sql")
        return {file: set(_MACRO.findall(self._text(file))) for file in files}

    @cached_property
    def _configs(self) -> dict[str, str]:
        """By model or seed. Descriptions and tests change no result, so they are left out."""
        found = {}
        for file in (*self.study.files("models/**/*.y*ml"), *self.study.files("seeds/**/*.y*ml")):
            try:
                written = YAML(typ="safe", pure=True).load(self._text(file))
                for entry in (*(written.get("models") or ()), *(written.get("seeds") or ())):
                    config = (entry.get("config") or {}).items()
                    if kept := {key: each for key, each in config if key not in _ONLY_DESCRIBES}:
                        found[entry["name"]] = str(dict(sorted(kept.items())))
            except (YAMLError, AttributeError, KeyError, TypeError):
                # dbt refuses such a file, and says why.
                continue
        return found


def _stem(file: str) -> str:
    return PurePosixPath(file).stem


def _plain(content: bytes) -> bytes:
    """A checkout's line endings, or an editor's byte order mark, change no lock."""
    is_binary = b"\0" in content
    return content if is_binary else content.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n")
