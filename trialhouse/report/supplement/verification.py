"""What `run --verify` found. Without it, nothing is said."""

from collections import Counter
from operator import itemgetter

from trialhouse.report import formats
from trialhouse.report.content import Cell, Section, Table, folded_if_long
from trialhouse.report.context import Context, grouped
from trialhouse.report.estimate_table import is_masked, scale_of
from trialhouse.report.masking import MASKED
from trialhouse.report.traces import trace, trace_of
from trialhouse.study.warehouse import Row, has_table
from trialhouse.text import counted

_KEY = itemgetter("analysis", "variant", "outcome", "wave", "term", "subgroup")
_FIGURES = {
    "Estimate": "estimate",
    "Independent estimate": "independent_estimate",
    "Standard error": "std_error",
    "Independent error": "independent_std_error",
}
_RESULTS = {True: "Confirmed", False: "Disagrees", None: "Not checked"}


def verification_sentence(context: Context) -> str:
    """How many estimates were confirmed."""
    if (rows := _rows(context)) is None:
        return ""
    if not rows:
        return "There was no benchmark estimate to verify."
    counts = Counter(row["agrees"] for row in rows)
    text = (
        f"An independent refit from the marts confirmed {counts[True]:,} of "
        f"{counted(len(rows), 'benchmark estimate')}"
    )
    if partly := sum(map(_is_confirmed_in_part, rows)):
        text += f" ({partly:,} without checking a standard error)"
    text += f", and disagreed with {counts[False]:,}." if counts[False] else "."
    return text + (f" It could not check {counts[None]:,}." if counts[None] else "")


def disagreement(context: Context) -> str:
    """The warning, if an independent fit differs."""
    rows = [row for row in _rows(context) or [] if row["agrees"] is False]
    if not rows:
        return ""
    primary = sum(context.is_primary(row) and not row["subgroup"] for row in rows)
    return (
        f"An independent refit disagrees with {counted(len(rows), 'estimate')}"
        + (f" ({primary:,} primary)" if primary else "")
        + f". Do not rely on {'it' if len(rows) == 1 else 'them'} until the difference is "
        "explained. See Verification in the supplement."
    )


def verification_section(context: Context) -> Section:
    """Both figures for disagreements and primary estimates, and counts for the rest."""
    if not (rows := _rows(context)):
        return Section("Verification", "", [])
    differing = [row for row in rows if row["agrees"] is False]
    primary = [row for row in rows if context.is_primary(row) and not row["subgroup"]]
    return Section(
        "Verification",
        f"{verification_sentence(context)} The refit uses statsmodels and SciPy, and none of the "
        "code that made the estimates. It does not check the cleaning, the variants, intervals, "
        "corrections for multiple tests, or p-values other than those of classical tests.",
        [
            _side_by_side(
                context, "Estimates that the independent refit disagrees with", differing
            ),
            _counts(context, rows),
            folded_if_long(
                _side_by_side(context, "Verification of the primary estimates", primary)
            ),
        ],
    )


def _rows(context: Context) -> list[Row] | None:
    if not has_table(context.connection, "results.verification"):
        return None
    return context.rows("from results.verification order by rowid")


def _is_confirmed_in_part(row: Row) -> bool:
    return bool(row["agrees"]) and row["std_error"] is not None and not row["independent_std_error"]


def _counts(context: Context, rows: list[Row]) -> Table:
    kinds = grouped(rows, itemgetter("analysis", "agrees", "checked_by", "reason"))
    records: list[dict[str, Cell]] = [
        {
            "Analysis": context.analysis(analysis),
            "Result": _RESULTS[agrees],
            "Estimates": formats.whole(len(own)),
            "Checked by": checked_by,
            "Reason": reason and reason.replace("`", ""),
            "Trace": trace("sql", "from results.verification"),
        }
        for (analysis, agrees, checked_by, reason), own in kinds.items()
    ]
    return Table.of("Verification of the benchmark estimates, by analysis", records)


def _side_by_side(context: Context, caption: str, rows: list[Row]) -> Table:
    estimates = {_KEY(row): row for row in context.estimates}
    return Table.of(caption, [_record(context, row, estimates[_KEY(row)]) for row in rows])


def _record(context: Context, row: Row, estimate: Row) -> dict[str, Cell]:
    # Enough digits to show any difference that is beyond the tolerance.
    decimals = formats.decimals_for(row["std_error"]) + (4 if row["agrees"] is False else 1)
    figures = {name: formats.number(row[column], decimals) for name, column in _FIGURES.items()}
    if row["independent_p_value"] is not None:
        figures["p"] = formats.p_value(row["p_value"], estimate["alpha"])
        figures["Independent p"] = formats.p_value(row["independent_p_value"], estimate["alpha"])
    if is_masked(context, estimate):
        figures = {name: figure and MASKED for name, figure in figures.items()}
    comparison = [context.comparison(estimate), context.part(estimate), context.subgroup(estimate)]
    return {
        "Analysis": context.analysis(row["analysis"]),
        "Outcome": f"{context.outcome(estimate)}, {context.wave(row['wave'])}",
        "Comparison": "; ".join(filter(None, comparison)),
        "Scale": formats.words(scale_of(context, estimate)),
        **figures,
        "Result": _RESULTS[row["agrees"]],
        "Note": row["reason"] and row["reason"].replace("`", ""),
        "Trace": trace_of(estimate),
    }
