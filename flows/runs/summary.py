"""What is shown of a finished run, as plain text that can be kept and shown again."""

from collections.abc import Iterator

from expectations.findings import Finding, messages
from flows.runs.receipt import PlainTable, Summary
from trialhouse.report import content
from trialhouse.report.context import Context, grouped
from trialhouse.report.estimate_table import EXTRAS, MEANS, estimate_table, is_masked
from trialhouse.report.supplement.attrition import attrition_tables
from trialhouse.report.supplement.verification import disagreement, verification_sentence
from trialhouse.study.notices import notices
from trialhouse.text import counted

_DETAIL = (
    *MEANS,
    *EXTRAS,
    "Standard error",
    "Effect size",
    "Marginal effect",
    "Exact p",
    "ICC",
    "Note",
    "Plan notes",
)
_MOST_SHOWN = 6


def summarise(context: Context, findings: list[Finding]) -> Summary:
    """Small counts are masked as in the report."""
    checks = grouped(map(vars, findings), lambda row: (row["name"], row["severity"]))
    return Summary(
        warnings=[
            *filter(None, [disagreement(context)]),
            *messages(findings, "warn", most=3),
            *_warnings(context),
        ],
        notices=notices(context.connection),
        estimates=[
            _plain(estimate_table(context, context.analysis(name), primary, without=_DETAIL))
            for name, primary in grouped(context.primary, lambda row: row["analysis"]).items()
        ],
        failed=sum(row["status"] in ("no_data", "not_estimable") for row in context.estimates),
        attrition=list(map(_plain, attrition_tables(context))),
        checks=[
            (name, severity, sum(not row["passed"] for row in own))
            for (name, severity), own in checks.items()
        ],
        verification=verification_sentence(context),
    )


def _warnings(context: Context) -> Iterator[str]:
    """The warnings on the first primary verdicts in full, and a count of all others."""
    warned = [row for row in context.estimates if row["warning"] and not is_masked(context, row)]
    shown = [row for row in warned if context.is_primary(row) and not row["subgroup"]][:_MOST_SHOWN]
    for row in shown:
        names = (
            context.variable(row["outcome"]),
            context.wave(row["wave"]),
            context.comparison(row),
        )
        yield f"{', '.join(map(str, names))}: {context.notes(row, only_warnings=True)}"
    if rest := len(warned) - len(shown):
        which = counted(rest, "more estimate" if shown else "estimate")
        yield f"The report gives a caution beside {which}. See `warning` in results.estimates."


def _plain(table: content.Table) -> PlainTable:
    return table.caption, table.headings, table.texts, table.is_numeric
