"""The participants at baseline, by arm."""

from trialhouse.plan.variables import Variable
from trialhouse.report import formats
from trialhouse.report.content import Cell, Indented, Number, Prose, Section, Strong, Table
from trialhouse.report.context import Context
from trialhouse.report.estimate_table import digits_of_means
from trialhouse.report.traces import trace
from trialhouse.sql import quoted
from trialhouse.study.warehouse import Row
from trialhouse.text import natural_order

_MOST_LINES, _MOST_LEVELS = 60, 10


def baseline_section(context: Context) -> Section:
    """What the primary analyses adjust for or compare, and then the other attributes."""
    variables = _variables(context)
    if not variables:
        return Section("Baseline", "", ["The plan names nothing that was measured at baseline."])
    summaries = (
        f"histogram({name}::varchar) as {name}"
        if each.is_binary or not each.is_numeric
        else f"[count({name}), avg({name}), stddev_samp({name})]::double[] as {name}"
        for each in variables
        for name in [quoted(each.name)]
    )
    found = context.rows(
        f'select arm, count(*) as ":n", {", ".join(summaries)} from marts.analysis '
        "where wave_order = 1 group by rollup (arm)"
    )
    by_arm = {row["arm"]: row for row in found}
    columns = {
        f"{context.arm(arm)} (n = {context.masking.count(by_arm[arm][':n'])})": by_arm[arm]
        for arm in context.columns_of_arms(by_arm)
    }
    lines: list[dict[str, Cell]] = []
    is_whole = True
    for variable in variables:
        own = _lines(context, variable, columns)
        is_whole &= (fits := len(lines) + len(own) <= _MOST_LINES)
        lines += (
            [each | {"Trace": trace("explain", "--measure", variable.name)} for each in own]
            if fits
            else []
        )
    who = "randomised" if context.plan.design.arm else "enrolled"
    table = Table.of(
        "Characteristics at baseline",
        lines,
        "Figures are mean ± SD, or number (% of those with a value), as observed.",
    )
    more = "the other variables, and " if not is_whole else ""
    text = f" describes everyone {who}. The supplement has {more}each analytic sample."
    return Section("Baseline", "", [Prose([table, text]), table] if lines else [])


def _variables(context: Context) -> list[Variable]:
    plan, known = context.plan, context.resolved.variables
    fits = [context.fit(row) for row in context.primary]
    used = [name for fit in fits for name in (*fit.covariates, *fit.balance)]
    used += [fit.outcome for fit in fits if known[fit.outcome].kind != "attribute"]
    described = plan.descriptives.variables or [
        name for name in plan.attributes if known[name].is_numeric or known[name].codes
    ]
    groups = {
        each.name
        for fit in context.resolved.fits
        for role, each in fit.extras.items()
        if " " in role or role == "cluster_by"
    }
    outcomes = {
        fit.outcome for fit in context.resolved.fits if known[fit.outcome].kind == "attribute"
    }
    names = [
        *(n for n in plan.attributes if n in used),
        *used,
        *(n for n in described if n not in groups | outcomes),
    ]
    return [
        each
        for each in map(known.__getitem__, dict.fromkeys(names))
        if plan.baseline in each.waves
        and (each.is_numeric or each.type == "category")
        and not any(known[n].follows_randomisation for n in (each.name, *each.inputs) if n in known)
    ]


def _lines(context: Context, variable: Variable, columns: dict[str, Row]) -> list[dict[str, Cell]]:
    masking, name, label = context.masking, variable.name, context.variable(variable.name)
    first = "Characteristic"
    if variable.is_numeric and not variable.is_binary:
        figures = {heading: row[name] for heading, row in columns.items()}
        seen = {heading: int(n) for heading, (n, _, _) in figures.items()}
        decimals = digits_of_means(*figures.values())
        line: dict[str, Cell] = {first: label}
        for heading, (n, mean, sd) in figures.items():
            text = " ± ".join(str(formats.number(x, decimals)) for x in (mean, sd) if x is not None)
            line[heading] = masking.unless_small(Number(text), n) if n else None
        lines = [line]
    else:
        counts = {heading: row[name] or {} for heading, row in columns.items()}
        seen = {heading: sum(own.values()) for heading, own in counts.items()}
        given = sorted({level for own in counts.values() for level in own}, key=natural_order)
        levels = ["1"] if variable.is_binary else list(dict.fromkeys([*variable.codes, *given]))
        if len(levels) > _MOST_LEVELS:
            return []
        shares = {
            h: masking.shares([own.get(level, 0) for level in levels], seen[h])
            for h, own in counts.items()
        }
        lines = [] if variable.is_binary else [{first: Strong(label)}]
        for at, level in enumerate(levels):
            named = f"{label}: {variable.codes['1']}" if variable.codes.get("1") else label
            own = named if variable.is_binary else Indented(context.level(name, level))
            lines.append({first: own, **{heading: cells[at] for heading, cells in shares.items()}})
    if not any(seen.values()):
        return []
    missing = {heading: row[":n"] - seen[heading] for heading, row in columns.items()}
    if any(missing.values()) and not masking.minimum:
        lines.append(
            {first: Indented("No value"), **{h: formats.whole(n) for h, n in missing.items()}}
        )
    return lines
