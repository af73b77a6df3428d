"""The warnings of the data checks."""

from trialhouse.plan.resolved import ResolvedPlan
from trialhouse.report.content import Section, Table, text_columns
from trialhouse.study.warehouse import Connection, rows


def quality_section(connection: Connection, resolved: ResolvedPlan) -> Section:
    """Every warning, if there is any."""
    warnings = rows(connection, "from results.quality_checks where not passed order by rowid")
    cells = [[row["message"]] for row in warnings]
    return Section(
        "Data checks",
        "These findings did not stop the run.",
        [Table("Warnings", text_columns("Finding"), cells)] if cells else [],
    )
