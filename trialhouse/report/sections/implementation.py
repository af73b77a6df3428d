"""How the programme was delivered."""

from trialhouse.report import formats
from trialhouse.report.content import Cell, Section, Table
from trialhouse.report.context import Context, grouped
from trialhouse.study.warehouse import Row


def implementation_section(context: Context) -> Section:
    """A table for each of the plan's domains."""
    rows = context.rows("from marts.implementation order by row_order, rowid")
    return Section(
        "Implementation",
        "n counts participants, or the rows of a log such as sessions.",
        [
            Table.of(formats.words(domain or "Indicators"), [_record(context, row) for row in own])
            for domain, own in grouped(rows, lambda row: row["domain"]).items()
        ],
    )


def _record(context: Context, row: Row) -> dict[str, Cell]:
    masking, decimals = context.masking, formats.decimals_for(row["sd"])
    return {
        "Indicator": formats.words(row["label"] or row["indicator"]),
        "Of": row["category_label"] or row["category"],
        "Wave": context.wave(row["wave"]),
        "Arm": context.arm(row["arm"]) if context.plan.design.arm else None,
        "n": masking.count(row["n"]),
        "Mean or share": masking.mean(row["value"], row["n"], row["is_share"], decimals),
        "Standard deviation": None
        if row["is_share"]
        else masking.unless_small(formats.number(row["sd"], decimals), row["n"]),
        "Rating": masking.unless_small(formats.whole(row["rating"]), row["n"]),
    }
