"""The evidence rating that attrition and equivalence imply."""

from trialhouse.report.content import Cell, Section, Table
from trialhouse.report.context import Context, grouped

WITHOUT, WITH, NOT_MET = "Meets without reservations", "Meets with reservations", "Does not meet"


def indicative_rating(attrition: list[str], equivalence: list[str | None]) -> str:
    """Low attrition at every level is enough. Otherwise equivalence must be shown."""
    if all(level == "low" for level in attrition):
        return WITHOUT
    is_shown = equivalence and all(each in ("met", "met_with_adjustment") for each in equivalence)
    return WITH if is_shown else NOT_MET


def rating_section(context: Context) -> Section:
    """A rating for each primary outcome, wave and treatment arm."""
    table = "cluster_attrition" if context.plan.design.cluster else "attrition"
    attrition = grouped(
        context.rows(f"from marts.{table}"), lambda row: (row["outcome"], row["wave"], row["arm"])
    )
    balance = grouped(
        context.rows("from results.balance where variant = 'benchmark'"),
        lambda row: (row["analysis"], row["outcome"], row["wave"], row["term"]),
    )
    records: list[dict[str, Cell]] = []
    for row in context.primary if context.plan.report.wwc else ():
        key = (row["outcome"], context.fit(row).wave, row["arm_treatment"])
        is_rated = row["contrast_kind"] == "control" and not row["part"]
        if row["status"] != "ok" or not is_rated or key not in attrition:
            continue
        equivalence = [each["rating"] for each in balance.get((row["analysis"], *key), [])]
        records.append(
            {
                "Analysis": context.primary_name(row),
                "Outcome": context.variable(row["outcome"]),
                "Wave": context.wave(row["wave"]),
                "Comparison": context.comparison(row),
                **{
                    f"{boundary.title()} boundary": "Not rated"
                    if row["is_endogenous"]
                    else indicative_rating(
                        [each[f"wwc_{boundary}"] for each in attrition[key]], equivalence
                    )
                    for boundary in ("cautious", "optimistic")
                },
            }
        )
    return Section(
        "Indicative rating",
        "What attrition and baseline equivalence alone imply under the What Works Clearinghouse's "
        "standards. It is indicative: a review also weighs confounds, the outcome measures and the "
        "randomisation, may count the plan's exclusions as attrition, and chooses which baseline "
        "variables must be equivalent. Here all of them must."
        + (
            " Questionnaires are still awaited, so it is provisional."
            if context.is_provisional
            else ""
        ),
        [Table.of("Indicative rating of the primary findings", records)],
    )
