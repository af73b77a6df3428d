"""The Stata do-file that refits the benchmark models."""

from collections.abc import Iterator

from trialhouse.export.benchmarks import Benchmarks, Model
from trialhouse.export.names import comment

_ERRORS = {
    "classical": "",
    "hc2": "vce(hc2)",
    "hc3": "vce(hc3)",
    "cluster": "vce(cluster cluster)",
    "cr2": "vce(hc2 cluster, dfadjust)",
}
_NO_CR2 = "* The plan asks for CR2, which this command lacks. These errors are smaller."


def do_file(benchmarks: Benchmarks, notices: list[str]) -> str:
    """The whole file."""
    arms = ", ".join(f"{number} is {comment(arm)}" for number, arm in enumerate(benchmarks.arms))
    lines = [f"* {notice}" for notice in notices]
    lines += [
        "* Refits the benchmark models from benchmark.dta. Run it in this folder.",
        f"* Arms: {arms}.",
        "* A missing covariate is filled and flagged. Beside the flag, the constant "
        "changes no effect.",
    ]
    for model in benchmarks.models:
        lines += ["", *(f"* {remark}" for remark in model.remarks)]
        if not model.why_not:
            lines.append(f"* {model.name}")
            lines.append(f"use if !missing({model.outcome}) using benchmark.dta, clear")
            lines += [_NO_CR2] * _lacks_cr2(model)
            lines += ["replace arm = arm > 0"] * model.is_pooled
            lines += _WRITERS[str(model.method.refit)](model)
    return "\n".join([*lines, ""])


def _lacks_cr2(model: Model) -> bool:
    return model.fit.se == "cr2" and model.method.stata not in ("regress", "ttest")


def _options(model: Model) -> str:
    # Only `regress` has CR2.
    se = model.fit.se.replace("cr2", "cluster") if _lacks_cr2(model) else model.fit.se
    errors = _ERRORS.get(se, "vce(robust)")
    return f", {errors}" * bool(errors)


def _filled(model: Model) -> Iterator[str]:
    for name in model.numbers:
        yield f"generate byte _m_{name} = missing({name})"
    for name in (*model.numbers, *model.categories):
        yield f"replace {name} = 0 if missing({name})"


def _controls(model: Model) -> str:
    terms = [f"c.{name} c._m_{name}" for name in model.numbers]
    terms += [f"i.{name}" for name in model.categories]
    return " ".join([*terms, *["i.block"] * model.has_blocks])


def _prepared(model: Model) -> Iterator[str]:
    yield from _filled(model)
    if model.fit.se == "hc0":
        yield "* The plan asks for HC0, which is this without its small-sample factor."
    if model.method.blocks == "weights":
        yield "bysort block: generate double weight = _N"
        yield "bysort block arm: replace weight = weight / _N"


def _weights(model: Model) -> str:
    return " [aweight = weight]" * (model.method.blocks == "weights")


def _regression(model: Model) -> Iterator[str]:
    yield from _prepared(model)
    yield (
        f"{model.method.stata} {model.outcome} i.arm {_controls(model)}"
        f"{_weights(model)}{_options(model)}"
    )
    yield from (f"lincom {t.treatment}.arm - {t.control}.arm" for t in model.terms if t.control)


def _interacted(model: Model) -> Iterator[str]:
    if not _controls(model):
        yield from _regression(model)
        return
    yield from _prepared(model)
    yield f"regress {model.outcome} i.arm##({_controls(model)}){_weights(model)}{_options(model)}"
    has_pairs = any(term.control for term in model.terms)
    yield "margins arm, pwcompare(effects)" if has_pairs else "margins, dydx(arm)"


def _conditional(model: Model) -> Iterator[str]:
    yield from _filled(model)
    controls = _controls(model).removesuffix("i.block")
    errors = " vce(robust)" * (model.fit.se != "classical")
    yield f"clogit {model.outcome} i.arm {controls}, group(block){errors}"


def _two_stage(model: Model) -> Iterator[str]:
    yield from _filled(model)
    options = _options(model) + " small" * (model.fit.se == "hc1")
    for term in model.terms:
        yield "capture drop took"
        yield f"generate double took = {model.other}" + (
            f" >= {term.threshold:g}" if term.threshold is not None else ""
        )
        yield (
            f"ivregress 2sls {model.outcome} {_controls(model)} (took = {term.treatment}.arm) "
            f"if inlist(arm, {term.control}, {term.treatment}){options}"
        )


def _mean_change(model: Model) -> Iterator[str]:
    yield f"generate double change = {model.outcome} - {model.other or 0}"
    yield f"regress change{_options(model)}"


def _median_change(model: Model) -> Iterator[str]:
    outcome, earlier = model.outcome, model.other or 0
    yield (
        "* Stata's test keeps zero changes unless they are left out, and approximates differently."
    )
    yield f"signrank {outcome} = {earlier} if {outcome} != {earlier}"


def _share_change(model: Model) -> Iterator[str]:
    yield f"mcc {model.outcome} {model.other}"


_WRITERS = {
    **dict.fromkeys(("least_squares", "logistic", "log_linear", "negative_binomial"), _regression),
    "interacted": _interacted,
    "conditional": _conditional,
    "two_stage": _two_stage,
    "mean_change": _mean_change,
    "median_change": _median_change,
    "share_change": _share_change,
}
"""By the `refit` of a method's record."""
