"""Disposition and safety."""

from trialhouse.report.content import Block, Cell, Group, Section, Table
from trialhouse.report.context import Context, grouped
from trialhouse.report.formats import words
from trialhouse.study.warehouse import Row

_BREAKDOWNS = {
    "all": "Any event",
    "grade": "Grade",
    "worst_grade": "Worst grade",
    "relationship": "Relationship",
    "action": "Action",
    "withdrawn": "Withdrawn",
}


def disposition_section(context: Context) -> Section:
    """Each step from screening to the last visit, and the safety events."""
    blocks: list[Block] = []
    if {"disposition", "populations"} & context.plan.model_fields_set:
        steps = grouped(
            context.rows("from marts.disposition order by row_order, label"),
            lambda row: (row["row_order"], _step(context, row)),
        )
        records: list[dict[str, Cell]] = [
            {
                "Step": step,
                **{
                    context.arm(r["arm"]): context.masking.count(r["n"])
                    for r in _in_order(context, own)
                },
            }
            for (_, step), own in steps.items()
        ]
        blocks.append(Table.of("Disposition", records))
    summary = context.rows("from marts.safety_summary") if context.plan.safety else []
    for population, rows in grouped(summary, lambda row: row["population"]).items():
        who = context.population(population)
        tables: list[Block] = [
            _safety(
                context, f"Safety events: {who}", [row for row in rows if row["event"] is None]
            ),
            _safety(
                context,
                f"Safety events by kind: {who}",
                [r for r in rows if r["event"] and r["breakdown"] in ("all", "worst_grade")],
            ),
        ]
        blocks += [Group(f"Safety: {who}", tables)] if population else tables
    return Section(
        "Disposition and safety" if summary else "Disposition",
        "Numbers of people at each step."
        + " The listing of events is in a file of its own." * bool(summary),
        blocks,
    )


def _step(context: Context, row: Row) -> str:
    heading = {
        "excluded": "Excluded",
        "left": f"Left before {context.wave(row['wave'])}",
        "discontinued": "Discontinued",
        "population": "Population",
    }.get(row["stage"])
    label = words(row["label"])
    return f"{heading}: {label}" if heading and heading != label else label


def _in_order(context: Context, rows: list[Row]) -> list[Row]:
    by_arm = {row["arm"]: row for row in rows}
    return [by_arm[arm] for arm in context.columns_of_arms(by_arm) if arm in by_arm]


def _safety(context: Context, caption: str, rows: list[Row]) -> Table:
    masking, order = context.masking, list(_BREAKDOWNS)
    rows = sorted(
        rows,
        key=lambda row: (row["event"] or "", order.index(row["breakdown"]), row["level"] or ""),
    )
    records = []
    for (event, breakdown, level), own in grouped(
        rows, lambda r: (r["event"], r["breakdown"], r["level"])
    ).items():
        record: dict[str, Cell] = {
            "Event": event and words(event),
            "By": _BREAKDOWNS[breakdown],
            "Level": level and words(level),
        }
        for row in _in_order(context, own):
            arm = f": {context.arm(row['arm'])}" * bool(context.plan.design.arm)
            record[f"Participants{arm}"] = masking.shares(
                [row["n_participants"]], row["n_at_risk"]
            )[0]
            record[f"Events{arm}"] = masking.unless_small(
                masking.count(row["n_events"]), row["n_participants"]
            )
        records.append(record)
    return Table.of(caption, records)
