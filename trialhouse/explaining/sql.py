"""Picks the SQL that makes one variable out of the compiled models."""

import re
import textwrap
from collections.abc import Callable, Iterable, Iterator

from trialhouse.explaining.pieces import Piece, steps
from trialhouse.explaining.value import find_variable
from trialhouse.plan.dbt_input.comments import one_line
from trialhouse.plan.expressions.parser import Expression
from trialhouse.plan.lineage import direct_inputs
from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report.context import Context
from trialhouse.sql import quoted
from trialhouse.study.folder import StudyFolder
from trialhouse.text import listing

_MODELS = (
    "stg_answers",
    "int_received",
    "int_coded",
    "int_consistent",
    "int_edited",
    "int_measured",
)
_SCREEN = 60


def explain_sql(
    context: Context, written: str, model: Callable[[str], str], reader: Callable[[str], str]
) -> list[str]:
    """Lines of SQL and comments. `model` renders a model, and `reader` a variable's codes."""
    resolved = context.resolved
    name = find_variable(resolved, written).name
    recipe = _Recipe(context, name, model)
    chain = _made_from(resolved, name)
    codes = reader(name).splitlines()
    lines = recipe.lines(chain)
    # A long chain loses its far end, and names what it left out.
    while len(lines) + len(codes) > _SCREEN and len(chain) > 1:
        chain = chain[:-1]
        lines = recipe.lines(chain)
    label = resolved.variables[name].label
    return [
        *_comment(name if label == name else f"{name}: {label}"),
        *lines,
        "",
        *(["-- How its codes and labels are read:", *codes, ""] if codes else []),
        "-- Each macros.NAME is stored in the warehouse. See dbt_project/macros/functions.",
    ]


def own_model_sql(study: StudyFolder, resolved: ResolvedPlan, written: str) -> Iterator[str]:
    """The study's own models that a variable's measures come from, as they are written."""
    measures = resolved.plan.measures
    chain = _made_from(resolved, find_variable(resolved, written).name)
    for model in dict.fromkeys(measures[name].model for name in chain if name in measures):
        for file in study.files(f"models/**/{model}.sql") if model else []:
            yield f'\n-- {file}, the study\'s own. Its column for a measure is "NAME:own" above.'
            yield (study.root / file).read_text("utf-8-sig", "replace").rstrip()


def _comment(text: str) -> list[str]:
    return textwrap.wrap(one_line(text), 110, initial_indent="-- ", subsequent_indent="--   ")


def _names(expressions: Iterable[Expression | None]) -> list[str]:
    return [each.name for expression in expressions if expression for each in expression.references]


def _inputs(resolved: ResolvedPlan, name: str) -> list[str]:
    """The variables that a measure or a pattern is computed from."""
    plan, found = resolved.plan, []
    if measure := plan.measures.get(name):
        found = [*measure.parts, *_names([resolved.measures[name]]), measure.factor_of or ""]
    elif pattern := plan.patterns.get(name):
        found = pattern.items
    return [each for each in found if each in resolved.variables]


def _made_from(resolved: ResolvedPlan, name: str) -> list[str]:
    """The variable and all that it is computed from, nearest first."""
    chain = [name]
    for each in chain:
        chain += [new for new in dict.fromkeys(_inputs(resolved, each)) if new not in chain]
    return chain


class _Recipe:
    def __init__(self, context: Context, target: str, model: Callable[[str], str]) -> None:
        self.context, self.resolved, self.plan = context, context.resolved, context.plan
        self.logs = [piece for piece in steps(model("int_log_rows")) if piece.column]
        self.pieces = [(name, piece) for name in _MODELS for piece in steps(model(name))]
        self.corrected = {
            piece.owner for _, piece in self.pieces if (piece.column or "").endswith(":correction")
        } - {target}
        self.files: dict[str, list[str]] = {}

    def lines(self, chain: list[str]) -> list[str]:
        """The steps of some variables. Those that differ only in name are shown once."""
        alike: dict[tuple[str, ...], list[str]] = {}
        for name in chain:
            own = re.compile(f"""(?<=["']){re.escape(name)}(?=["':])""")
            shape = tuple(own.sub("", piece.sql) for _, piece in self._pieces_of({name}))
            alike.setdefault(shape, []).append(name)
        shown = [first for first, *_ in alike.values()]
        lines = [line for origin in self._origins(shown) for line in _comment(origin)]
        for first, *others in alike.values():
            if others:
                lines += _comment(f"The steps of {first} also make {listing(others, len(others))}.")
        if corrected := [name for name in chain if name in self.corrected]:
            lines += _comment(
                f"Corrections, not shown here, first replace entries of {listing(corrected)}."
            )
        if unopened := self._unopened(chain):
            lines += _comment(f"Also read, and explained by their own names: {unopened}.")
        heading, said = None, set()
        for model, piece in [*self._log_pieces(shown), *self._pieces_of(set(shown))]:
            if model != heading:
                lines += ["", f"-- {(heading := model)}"]
            lines += [] if piece.comment in said else piece.comment.splitlines()
            lines += piece.sql.splitlines()
            said.add(piece.comment)
        return lines

    def _pieces_of(self, names: set[str]) -> Iterator[tuple[str, Piece]]:
        rules = {rule for rule, check in self.plan.checks.items() if names & set(check.items)}
        for model, piece in self.pieces:
            is_rule = (piece.column or "").endswith(":holds")
            is_plain_step = not piece.column and ":" not in piece.step
            if model == "int_received" and piece.owner in self.corrected:
                continue
            if not is_plain_step and piece.owner in (rules if is_rule else names):
                yield model, piece

    def _log_pieces(self, names: list[str]) -> Iterator[tuple[str, Piece]]:
        """The fields and scores that the summaries among `names` read."""
        fieldwork, wanted = self.resolved.fieldwork, set()
        for summary in filter(None, map(fieldwork.summaries.get, names)):
            scores, read = self.plan.all_logs[summary.log].scores, []
            read += _names([summary.value, summary.where])
            for each in read:
                if each in scores:
                    read += [
                        *scores[each].mean,
                        *_names([fieldwork.scores.get((summary.log, each))]),
                    ]
            wanted |= {(summary.log, each) for each in read}
        for piece in self.logs:
            if (piece.step.rpartition(":")[0], piece.owner) in wanted:
                yield "int_log_rows", piece

    def _origins(self, names: list[str]) -> Iterator[str]:
        by_files: dict[str, list[str]] = {}
        for name in names:
            if summary := self.resolved.fieldwork.summaries.get(name):
                by_files.setdefault(self.plan.all_logs[summary.log].file, ["`cells`"])
            elif name in self.resolved.codebook:
                files = listing(self._files(name), most=4) or "no export"
                by_files.setdefault(files, []).append(quoted(f"{name}:text"))
        for files, landed in by_files.items():
            yield f"As received in {files}: {listing(landed, len(landed))}."

    def _files(self, name: str) -> list[str]:
        if name not in self.files:
            held = f"{quoted(f'{name}:text')} is not null"
            found = self.context.rows(f"select distinct file from raw.answers where {held}")
            self.files[name] = sorted(row["file"] for row in found)
        return self.files[name]

    def _unopened(self, chain: list[str]) -> str:
        known = self.resolved.variables
        read = {
            each
            for name in chain
            for wave in known[name].waves
            for each, _ in direct_inputs(self.resolved, name, wave)
        }
        names = [name for name in known if name in read and name not in chain]
        return listing(names, len(names))
