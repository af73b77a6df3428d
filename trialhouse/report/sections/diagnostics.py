"""What the models give beside their estimates."""

from trialhouse.plan.model.analysis import BENCHMARK
from trialhouse.report import formats
from trialhouse.report.content import Block, Cell, Number, Table
from trialhouse.report.context import Context, grouped
from trialhouse.report.figures.quantiles import qq_plots
from trialhouse.report.masking import MASKED
from trialhouse.study.warehouse import Row

_PANELS_PER_FIGURE = 6
_TIMES = 4


def fit_tables(context: Context, analysis: str) -> list[Block]:
    """The comparison of an analysis's count models, if it has any."""
    counts = context.rows("from results.count_fit where analysis = ? order by rowid", analysis)
    fits = grouped(counts, lambda row: (row["variant"], row["outcome"], row["wave"]))
    criteria: list[dict[str, Cell]] = []
    shares: list[dict[str, Cell]] = []
    models = context.rows("from results.model_fit where analysis = ? order by rowid", analysis)
    for own in grouped(models, lambda row: (row["outcome"], row["wave"], row["n"])).values():
        own = [row for row in own if (row["variant"], row["outcome"], row["wave"]) in fits]
        for position, row in enumerate(own):
            names = {"Outcome": context.variable(row["outcome"]), "Wave": context.wave(row["wave"])}
            criteria.append(
                {
                    **names,
                    "Variant": context.variant(row),
                    "n": context.masking.count(row["n"]),
                    "Parameters": formats.whole(row["parameters"]),
                    "AIC": formats.number(row["aic"], 1),
                    "BIC": formats.number(row["bic"], 1),
                }
            )
            cells = fits[row["variant"], row["outcome"], row["wave"]]
            headings = [str(cell["count"]) + "+" * (cell is cells[-1]) for cell in cells]
            if not position:
                hidden = context.masking.hides([round(c["observed"] * row["n"]) for c in cells])
                seen = (
                    MASKED if is_hidden else context.masking.mean(c["observed"], row["n"], True, 1)
                    for c, is_hidden in zip(cells, hidden, strict=True)
                )
                shares.append(
                    {**names, "Model": "Observed", **dict(zip(headings, seen, strict=True))}
                )
            predicted = (formats.percent(cell["predicted"]) for cell in cells)
            shares.append(
                {
                    **names,
                    "Model": context.variant(row),
                    **dict(zip(headings, predicted, strict=True)),
                }
            )
    return [
        Table.of(
            "Fit of the count models", criteria, "Lower is better, among models with the same n."
        ),
        Table.of("Observed and predicted shares of each count", shares),
    ]


def qq_figures(context: Context, analysis: str) -> list[Block]:
    """The QQ plots of an analysis's paired tests. Their points are people: masking drops them."""
    if context.masking.minimum:
        return []
    points = context.rows(
        "from results.qq where analysis = ? and variant = 'benchmark' order by rowid", analysis
    )
    panels = [
        (
            f"{context.variable(outcome)}, {context.wave(wave)}",
            [(p["theoretical"], p["observed"]) for p in own],
        )
        for (outcome, wave), own in grouped(
            points, lambda row: (row["outcome"], row["wave"])
        ).items()
    ]
    caption = "Normal QQ plots of the changes. Points near the line are what a normal sample gives."
    return [
        qq_plots(caption, dict(panels[start : start + _PANELS_PER_FIGURE]), context.stamp)
        for start in range(0, len(panels), _PANELS_PER_FIGURE)
    ]


def variance_tables(context: Context, analysis: str, variant: str | None) -> list[Block]:
    """Of one variant's mixed models and GEEs, or with None, of all but the benchmark's."""
    rows = context.rows(
        "from results.variance_components where analysis = ? order by rowid", analysis
    )
    records: list[dict[str, Cell]] = [
        {
            "Variant": None if variant else context.variant(row),
            "Outcome": context.variable(row["outcome"]),
            "Wave": context.wave(row["wave"]),
            "Level": context.variable(row["level"]),
            "Variance": formats.number(row["variance"], formats.decimals_for(row["variance"]) + 1),
            "Share": formats.percent(row["share"]),
            "Correlation": formats.number(row["correlation"], 3),
        }
        for row in rows
        if row["variant"] == variant or (not variant and row["variant"] != BENCHMARK)
    ]
    return [Table.of(f"{context.analysis(analysis)}: variances and correlations", records)]


def survival_tables(context: Context, analysis: str) -> list[Block]:
    """Each arm's share without the event, at a few times. Masking drops it."""
    if context.masking.minimum:
        return []
    steps = context.rows(
        "from results.survival where analysis = ? and variant = ? order by rowid",
        analysis,
        BENCHMARK,
    )
    tables: list[Block] = []
    for (outcome, wave), own in grouped(steps, lambda row: (row["outcome"], row["wave"])).items():
        times = sorted({row["time"] for row in own})
        shown = dict.fromkeys(times[(len(times) - 1) * at // _TIMES] for at in range(1, _TIMES + 1))
        records = [
            {"Time": f"{time:g}", "Arm": context.arm(arm), **_survival_at(time, rows)}
            for time in shown
            for arm, rows in grouped(own, lambda row: row["arm"]).items()
        ]
        caption = f"Kaplan-Meier estimates: {context.variable(outcome)}, {context.wave(wave)}"
        tables.append(Table.of(caption, records))
    return tables


def _survival_at(time: float, steps: list[Row]) -> dict[str, Cell]:
    past = [row for row in steps if row["time"] <= time]
    last = past[-1] if past else {"survival": 1, "ci_low": None}
    ends = last["ci_low"] and f"{last['ci_low']:.1%} to {last['ci_high']:.1%}"
    return {
        "At risk": formats.whole(next((row["at_risk"] for row in steps if row["time"] >= time), 0)),
        "Events so far": formats.whole(sum(row["events"] for row in past)),
        "Without the event": formats.percent(last["survival"]),
        "Interval": Number(ends) if ends else None,
    }
