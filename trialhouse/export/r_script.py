"""The R script: the functions in refit.R, then a call for each benchmark model."""

import json
from collections.abc import Iterable
from importlib.resources import files

from trialhouse.export.benchmarks import Benchmarks, Model
from trialhouse.export.names import comment


def r_script(benchmarks: Benchmarks, notices: list[str]) -> str:
    """The whole script."""
    lines = [f"# {notice}" for notice in notices]
    lines.append(files("trialhouse.export").joinpath("refit.R").read_text(encoding="utf-8"))
    lines.append(f"arms <- {_vector(benchmarks.arms)}")
    for model in benchmarks.models:
        fit = model.fit
        if model.why_not:
            lines.append(
                f"# Not refitted, as {model.why_not}: "
                f"{comment(fit.analysis, fit.outcome, fit.wave)}"
            )
        else:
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


def _call(model: Model) -> str:
    fit, settings = model.fit, model.fit.settings
    is_iv = model.method == "iv"
    arguments = [
        _vector([fit.analysis, fit.outcome, fit.wave, *[settings.received] * is_iv]),
        *map(json.dumps, (model.outcome, model.method, fit.se)),
        f"numbers = {_vector(model.numbers)}",
        f"categories = {_vector(model.categories)}",
        f"blocks = {str(model.has_blocks).upper()}",
        f"pooled = {str('pooled' in settings.contrasts).upper()}",
        *[f'other = "{model.other}"'] * bool(model.other),
        *[f"thresholds = {_vector(settings.thresholds)}"] * bool(is_iv and settings.thresholds),
    ]
    return f"refit({', '.join(arguments)})"
