"""The R script: the functions in refit.R, then a call for each benchmark model."""

import json
from collections.abc import Iterable
from importlib.resources import files

from trialhouse.export.benchmarks import Benchmarks, Model, Term


def r_script(benchmarks: Benchmarks, notices: list[str]) -> str:
    """The whole script."""
    lines = [f"# {notice}" for notice in notices]
    lines.append(files("trialhouse.export").joinpath("refit.R").read_text(encoding="utf-8"))
    for model in benchmarks.models:
        lines += [f"# {remark}" for remark in model.remarks]
        if not model.why_not:
            lines.append(_call(model))
    lines += [
        'write.csv(found, "refit_estimates.csv", row.names = FALSE, fileEncoding = "UTF-8")',
        "print(found)",
        "",
    ]
    return "\n".join(lines)


def _vector(values: Iterable[object]) -> str:
    """JSON's strings and numbers are R's too, and whatever a string holds stays inside it."""
    return f"c({', '.join(json.dumps(value, ensure_ascii=False) for value in values)})"


def _term(term: Term) -> str:
    numbers = [each for each in (term.treatment, term.control, term.threshold) if each is not None]
    return f"list({json.dumps(term.name, ensure_ascii=False)}, {_vector(numbers)})"


def _call(model: Model) -> str:
    fit = model.fit
    arguments = [
        _vector([fit.analysis, fit.outcome, fit.wave]),
        json.dumps(model.outcome),
        str(model.method.refit),
        f'se = "{fit.se}"',
        f"terms = list({', '.join(map(_term, model.terms))})",
        f"numbers = {_vector(model.numbers)}",
        f"categories = {_vector(model.categories)}",
        f"blocks = {str(model.has_blocks).upper()}",
        f"weighted = {str(model.method.blocks == 'weights').upper()}",
        f"pooled = {str(model.is_pooled).upper()}",
        *[f'other = "{model.other}"'] * bool(model.other),
    ]
    return f"refit({', '.join(arguments)})"
