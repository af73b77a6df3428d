"""The Stata do-file that refits the benchmark models."""

from collections.abc import Iterator

from trialhouse.export.benchmarks import Benchmarks, Model
from trialhouse.export.names import comment

_COMMANDS = {"logit": "logit", "poisson": "poisson", "negbin": "nbreg"}
_ERRORS = {
    "classical": "",
    "hc2": "vce(hc2)",
    "hc3": "vce(hc3)",
    "cluster": "vce(cluster cluster)",
    "cr2": "vce(hc2 cluster, dfadjust)",
}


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
            lines += ["replace arm = arm > 0"] * model.is_pooled
            lines += _commands(model)
    return "\n".join([*lines, ""])


def _commands(model: Model) -> Iterator[str]:
    fit, outcome = model.fit, model.outcome
    if model.method == "mcnemar":
        yield f"mcc {outcome} {model.other}"
        return
    if model.method == "signed_rank":
        yield (
            "* Stata's test keeps zero changes unless they are left out, and approximates "
            "differently."
        )
        yield f"signrank {outcome} = {model.other or 0} if {outcome} != {model.other or 0}"
        return
    errors = _ERRORS.get(fit.se, "vce(robust)")
    options = f", {errors}" * bool(errors)
    if model.method == "paired_t":
        yield f"generate double change = {outcome} - {model.other or 0}"
        yield f"regress change{options}"
        return
    if model.method == "lin" and model.has_blocks:
        yield "bysort block arm: generate byte sample = _n == 1"
        yield "by block: egen treated = total(sample)"
        yield "quietly tabulate arm"
        yield "keep if treated == r(r)"
    for name in model.numbers:
        yield f"generate byte _m_{name} = missing({name})"
    for name in (*model.numbers, *model.categories):
        yield f"replace {name} = 0 if missing({name})"
    terms = [f"c.{name} c._m_{name}" for name in model.numbers] + [
        f"i.{name}" for name in model.categories
    ]
    controls = " ".join([*terms, *["i.block"] * model.has_blocks])
    if fit.se == "hc0" and model.method != "iv":
        yield "* The plan asks for HC0, which is this without its small-sample factor."
    if model.method == "iv":
        small = (f"{options} small" if options else ", small") if fit.se == "hc1" else options
        for term in model.terms:
            yield "capture drop took"
            yield f"generate double took = {model.other}" + (
                f" >= {term.threshold:g}" if term.threshold is not None else ""
            )
            yield (
                f"ivregress 2sls {outcome} {controls} (took = {term.treatment}.arm) "
                f"if inlist(arm, {term.control}, {term.treatment}){small}"
            )
        return
    pairs = [term for term in model.terms if term.control]
    if model.method == "lin" and controls:
        yield f"regress {outcome} i.arm##({controls}){options}"
        yield "margins arm, pwcompare(effects)" if pairs else "margins, dydx(arm)"
        return
    if model.method == "iptw":
        yield "bysort block: generate double weight = _N"
        yield "bysort block arm: replace weight = weight / _N"
        yield f"regress {outcome} i.arm {controls} [aweight = weight]{options}"
    else:
        yield f"{_COMMANDS.get(model.method, 'regress')} {outcome} i.arm {controls}{options}"
    yield from (f"lincom {term.treatment}.arm - {term.control}.arm" for term in pairs)
