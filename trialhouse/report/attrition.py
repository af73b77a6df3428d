"""Who was randomised, and who was lost."""

from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report import formats
from trialhouse.report.content import Section, Table, number_columns, text_columns
from trialhouse.study.warehouse import Connection, rows


def attrition_section(connection: Connection, resolved: ResolvedPlan) -> Section:
    """Attrition at each wave, for the questionnaire and for each outcome."""
    plan = resolved.plan
    table = Table(
        "Attrition",
        text_columns("Wave", "Outcome", "Arm")
        + number_columns("Treatment assessed", "Control assessed", "Overall", "Differential")
        + text_columns("Cautious", "Optimistic"),
        [
            [
                plan.wave_label(row["wave"]),
                resolved.variables[row["outcome"]].label if row["outcome"] else "Questionnaire",
                plan.design.arm_label(row["arm"]),
                _of(row["assessed_treatment"], row["randomised_treatment"]),
                _of(row["assessed_control"], row["randomised_control"]),
                formats.percent(row["overall"]),
                formats.percent(row["differential"]),
                row["wwc_cautious"] or formats.BLANK,
                row["wwc_optimistic"] or formats.BLANK,
            ]
            for row in rows(connection, "from marts.attrition order by rowid")
        ],
    )
    return Section(
        "Attrition",
        "Each treatment arm is taken with control, and rated against the What Works "
        "Clearinghouse's cautious and optimistic boundaries.",
        [table],
    )


def _of(assessed: int | None, randomised: int | None) -> str:
    return formats.BLANK if randomised is None else f"{assessed:,} of {randomised:,}"
