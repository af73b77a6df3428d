"""How well the scales hang together."""

from trialhouse.report import formats
from trialhouse.report.content import Block, Cell, Group, Section, Table, folded_if_long
from trialhouse.report.context import Context, grouped
from trialhouse.study.warehouse import Row


def scales_section(context: Context) -> Section:
    """Reliability at each wave, and the items of each fitted model."""
    reversed_items = grouped(
        context.rows("from results.item_reliability where looks_reversed order by rowid"),
        lambda row: (row["scale"], row["wave"]),
    )
    reliability: list[dict[str, Cell]] = []
    for row in context.rows("from results.reliability order by rowid"):
        suspects = reversed_items.get((row["scale"], row["wave"]), [])
        notes = [
            context.labelled(row["note"]),
            *(f"{context.variable(each['item'])} looks reversed." for each in suspects),
        ]
        reliability.append(
            {
                "Scale": context.variable(row["scale"]),
                "Wave": context.wave(row["wave"]),
                "Items": formats.whole(row["items"]),
                "n": context.masking.count(row["n"]),
                "Alpha": formats.number(row["alpha"]),
                "Mean correlation": formats.number(row["mean_correlation"]),
                "Eigenvalues above 1": formats.whole(row["dimensions"]),
                "Note": " ".join(filter(None, notes)) or None,
            }
        )
    items = grouped(
        context.rows("from results.scale_items order by rowid"), lambda row: row["scale"]
    )
    models: list[Block] = [
        _model(context, model, items.get(model["scale"], []))
        for model in context.rows("from results.scale_models order by rowid")
    ]
    return Section(
        "Scales",
        "Reliability is over all arms, among those who answered every item.",
        [
            folded_if_long(Table.of("Reliability", reliability)),
            Group("Factor and item-response models", models),
            folded_if_long(_indices(context)),
        ],
    )


def _indices(context: Context) -> Table:
    has_index = any(measure.index for measure in context.plan.measures.values())
    records: list[dict[str, Cell]] = [
        {
            "Index": context.variable(row["measure"]),
            "Wave": context.wave(row["wave"]),
            "Part": context.variable(row["part"]),
            "Weight": formats.number(row["weight"]),
            "Note": context.labelled(row["note"]),
        }
        for row in (context.rows("from results.index_parts order by rowid") if has_index else [])
    ]
    note = "Each part is first standardised on the control arm at that wave."
    return Table.of("Weights of the indices", records, note)


def _model(context: Context, model: Row, rows: list[Row]) -> Table:
    records: list[dict[str, Cell]] = [
        {
            "Item": context.variable(item),
            **{f"Loading {row['factor']}": formats.number(row["loading"]) for row in own},
            "Discrimination": formats.number(own[0]["discrimination"]),
            "Its standard error": formats.number(own[0]["discrimination_se"]),
            "Difficulty": formats.number(own[0]["difficulty"]),
            "Kept": "Yes" if own[0]["kept"] else f"No: {own[0]['reason'].replace('_', ' ')}",
        }
        for item, own in grouped(rows, lambda row: row["item"]).items()
    ]
    note = (
        f"Fitted on {context.masking.count(model['n'])} questionnaires. "
        f"{context.labelled(model['note']) or ''}"
    )
    return Table.of(context.variable(model["scale"]), records, note.strip())
